"""What the rest of a macro model reads from its factor block, added to any block."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from factordemand.model import roles
from factordemand.model.block import Block, inputs_of
from factordemand.model.expression import Equation, Expression, Variable, exp, log, substituted, total
from factordemand.model.history import evaluate
from factordemand.model.tree import variables_of, variables_read

INPUT_RATIO = Variable("input_ratio")
"""The output that the inputs in place could produce, over actual output."""
NEAR_ONE, NEAR_ZERO = 1e-6, 0.1


def use_per_output(item: str) -> Variable:
    return Variable("use_per_output", item)


@dataclass(frozen=True, eq=False)
class Valuation:
    """One industry's series in money, in the last year of its data.

    `fixed_price` has the money for one unit of a series, by key. `unit` has each input's cost over its price
    times its quantity. `others` are the industry's inputs that the block does not solve for. They count as
    exogenous, and `series` has what the block's data lack for that.
    """

    fixed_price: Mapping[str, float]
    unit: Mapping[str, float]
    primary: Collection[str]
    others: Sequence[str]
    series: pd.DataFrame

    def cost(self, item: str, quantity: Expression) -> Expression:
        cost = roles.price(item) * quantity
        return cost if self.unit[item] == 1 else self.unit[item] * cost


@dataclass(frozen=True)
class InputInPlace:
    """`ratio` is its quantity over its long-run level, and `cost` what that level costs."""

    name: str
    ratio: Expression
    cost: Expression


Technology = Callable[[Block, Sequence[InputInPlace]], Sequence[Equation]]
"""Equations that end in one for INPUT_RATIO: the production function, measured from the long-run inputs."""


def by_cost(block: Block, inputs: Sequence[InputInPlace], *, scale: float = 1.0) -> Sequence[Equation]:
    """(cost / long-run cost)^scale: an upper bound for any technology, and right to the first order."""
    ratio = total(one.cost * one.ratio for one in inputs) / total(one.cost for one in inputs)
    return [Equation(INPUT_RATIO, "level", ratio if scale == 1 else ratio**scale)]


def ces_mean(parts: Sequence[tuple[Expression, Expression]], sigma: float) -> Expression:
    """[Σ s r^ρ]^(1/ρ) for pairs of a ratio r and a cost, with s the cost shares and ρ = 1 - 1/σ."""
    costs = total(cost for _, cost in parts)
    if abs(sigma - 1) < NEAR_ONE:
        return exp(total(cost * log(ratio) for ratio, cost in parts) / costs)
    least = parts[0][0]
    for ratio, _ in parts[1:]:
        # Not all tools have min and abs.
        least = (least + ratio - ((least - ratio) ** 2) ** 0.5) / 2
    if sigma < NEAR_ONE:
        return least
    rho = 1 - 1 / sigma
    if sigma < NEAR_ZERO:
        # The power is so large that a ratio below 1 would overflow.
        return least * (total(cost * (ratio / least) ** rho for ratio, cost in parts) / costs) ** (1 / rho)
    return (total(cost * ratio**rho for ratio, cost in parts) / costs) ** (1 / rho)


def with_host_series(block: Block, valuation: Valuation, technology: Technology) -> Block:
    """The block with unit costs, capacity and value added. One that has no scale stays as it is.

    Where there is a budget and no output, the budget over its price index stands for output.
    """
    known = variables_of(block.equations)
    if roles.OUTPUT.key not in known and roles.BUDGET.key not in known:
        return block
    output = roles.OUTPUT if roles.OUTPUT.key in known else roles.BUDGET / roles.price_index("budget")
    block = _with_desired_levels(block)
    items = [item for item in inputs_of(block) if roles.price(item).key in known]
    free = list(_with_all_inputs_adjusted(block))
    level = {item: roles.desired(item) for item in items} | {e.variable.item: e.variable for e in free}
    inputs = [InputInPlace(i, roles.quantity(i) / level[i], valuation.cost(i, level[i])) for i in items]
    others = {item: use_per_output(item) * output for item in valuation.others}
    given = [valuation.cost(item, quantity) for item, quantity in others.items()]
    actual = [valuation.cost(item, roles.quantity(item)) for item in items]
    equations = (
        *block.equations,
        *free,
        Equation(roles.UNIT_COST, "level", total([*actual, *given]) / output),
        Equation(roles.LONG_RUN_UNIT_COST, "level", total([*(one.cost for one in inputs), *given]) / output),
        *technology(block, inputs),
        Equation(roles.CAPACITY, "level", INPUT_RATIO * output),
    )
    block = replace(block, equations=equations, data=pd.concat([block.data, valuation.series], axis=1))
    if output != roles.OUTPUT or not valuation.primary:
        return block
    return _with_value_added(block, valuation, {item: roles.quantity(item) for item in items} | others)


def _with_desired_levels(block: Block) -> Block:
    """A static equation is its own long run. The copy stays in force where the input is exogenised."""
    solved = {equation.variable for equation in block.equations}
    static = {
        e.variable: e
        for e in block.equations
        if e.variable.role == "quantity" and roles.desired(e.variable.item) not in solved
    }
    copies = tuple(
        replace(e, variable=roles.desired(quantity.item), right=_at_desired(e.right, static))
        for quantity, e in static.items()
    )
    data = block.data.assign(**{roles.desired(v.item).key: block.data[v.key] for v in static})
    return replace(block, equations=block.equations + copies, data=data)


def _at_desired(expression: Expression, quantities: Collection[Variable]) -> Expression:
    return substituted(expression, lambda v: roles.desired(v.item) if v in quantities else v)


def _with_all_inputs_adjusted(block: Block) -> Iterator[Equation]:
    """A variable input's desired level takes capital as it is. In the long run capital is desired too."""
    quantities = [roles.quantity(item) for item in inputs_of(block)]
    for equation in block.equations:
        if equation.variable.role == "desired" and set(variables_read(equation)) & set(quantities):
            variable = Variable("long_run", equation.variable.item)
            yield Equation(variable, equation.form, _at_desired(equation.right, quantities))


def _with_value_added(block: Block, valuation: Valuation, quantities: Mapping[str, Expression]) -> Block:
    """Output less intermediate inputs, at fixed prices. It is behavioural, so that a path can replace it.

    A published series of it is kept as its data, and sets its unit.
    """
    price, key = valuation.fixed_price, roles.VALUE_ADDED.key
    right = price[roles.OUTPUT.key] * roles.OUTPUT
    for item in (item for item in quantities if item not in valuation.primary):
        right = right - price[roles.quantity(item).key] * quantities[item]
    if key in block.data:
        right = right / price[key]
    else:
        block = replace(block, data=pd.concat([block.data, evaluate(right, block.data).rename(key)], axis=1))
    return replace(block, equations=(*block.equations, Equation(roles.VALUE_ADDED, "level", right, True)))
