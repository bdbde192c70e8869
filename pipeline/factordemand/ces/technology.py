"""The output that the inputs in place could produce."""

from collections.abc import Sequence

from factordemand.model.block import Block
from factordemand.model.expression import Equation, Variable
from factordemand.model.host_series import INPUT_RATIO, InputInPlace, ces_mean
from factordemand.model.tree import coefficients_of


def production_function(block: Block, inputs: Sequence[InputInPlace]) -> Sequence[Equation]:
    """Each nest's quantity over its long-run level, from the innermost outwards."""
    coefficients, equations = coefficients_of(block.equations), []
    ratio, cost = inputs[0].ratio, inputs[0].cost
    for one in inputs[1:]:
        nest = INPUT_RATIO if one is inputs[-1] else Variable(INPUT_RATIO.role, one.name)
        mean = ces_mean([(ratio, cost), (one.ratio, one.cost)], coefficients[f"sigma:{one.name}"])
        equations.append(Equation(nest, "level", mean))
        ratio, cost = nest, cost + one.cost
    return equations
