"""The output that the inputs in place could produce."""

from collections.abc import Sequence

from factordemand.model.block import Block
from factordemand.model.expression import Equation, log, total
from factordemand.model.host_series import INPUT_RATIO, InputInPlace
from factordemand.model.tree import coefficients_of


def production_function(block: Block, inputs: Sequence[InputInPlace]) -> Sequence[Equation]:
    """Π (v/v*)^(κδ), relative to output."""
    coefficients = coefficients_of(block.equations)
    mean = total(coefficients[f"share:{one.name}"] * log(one.ratio) for one in inputs)
    return [Equation(INPUT_RATIO, "log", coefficients.get("kappa", 1.0) * mean)]
