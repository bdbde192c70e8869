"""A block compiled to Python functions on arrays.

The functions are closures over slot numbers, so no name from the data is ever read as code. They take
`rows`, in which rows[lag][slot] is a series' value: an array, so that one call serves many variants of a
period (shocks, or the columns of a Jacobian), or all periods at once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from factordemand.errors import InputError
from factordemand.model import roles
from factordemand.model.block import Block, Equation
from factordemand.model.expression import Call, Coefficient, Expression, Number, Operation, Variable, exp, lag
from factordemand.model.ordering import Group, solution_order
from factordemand.model.tree import chain, variables_of, variables_read

Array = NDArray[np.float64]
Rows = Sequence[Array]
Function = Callable[[Rows], Array]

_OPERATORS: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
}


@dataclass(frozen=True, eq=False)
class Program:
    """Equation i gives the series in slot i. `levels[i]` computes it, add-factor included."""

    industry: str
    equations: tuple[Equation, ...]
    variables: tuple[Variable, ...]
    slots: dict[str, int]
    reads: tuple[list[Variable], ...]
    levels: tuple[Function, ...]
    longest_lag: int
    _orders: dict[frozenset[int], list[Group]] = field(default_factory=dict)

    @property
    def keys(self) -> list[str]:
        return list(self.slots)

    @property
    def endogenous_keys(self) -> list[str]:
        return self.keys[: len(self.equations)]

    @property
    def exogenous(self) -> tuple[Variable, ...]:
        """The series without an equation, add-factors included."""
        return self.variables[len(self.equations) :]

    def order(self, exogenised: frozenset[int] = frozenset()) -> list[Group]:
        """The equations in force, in the order in which they can be solved."""
        if exogenised not in self._orders:
            active = [slot for slot in range(len(self.equations)) if slot not in exogenised]
            needs = {
                slot: sorted({self.slots[read.key] for read in self.reads[slot] if not read.lag} & {*active})
                for slot in active
            }
            in_logs = {slot for slot in active if self.equations[slot].form != "level"}
            self._orders[exogenised] = solution_order(needs, preferred=in_logs)
        return self._orders[exogenised]


_PROGRAMS: WeakKeyDictionary[Block, Program] = WeakKeyDictionary()


def program_of(block: Block) -> Program:
    """The block's program, which is compiled once."""
    if block not in _PROGRAMS:
        _PROGRAMS[block] = _compile_block(block)
    return _PROGRAMS[block]


def level_of(equation: Equation) -> Expression:
    """The equation solved for its variable, with the add-factor of a behavioural one."""
    right = equation.right + roles.addfactor(equation.variable) if equation.behavioural else equation.right
    if equation.form == "level":
        return right
    return exp(right) if equation.form == "log" else lag(equation.variable) * exp(right)


def _compile_block(block: Block) -> Program:
    equations = block.equations
    keys = [equation.variable.key for equation in equations]
    if twice := sorted({key for key in keys if keys.count(key) > 1}):
        raise InputError(f"Industry {block.industry} has more than one equation for {twice[0]}.")
    reads = tuple(variables_read(equation) for equation in equations)
    lags = [read.lag for of_one in reads for read in of_one]
    if min(lags, default=0) < 0:
        raise InputError(f"Industry {block.industry} has an equation with a lead; only lags can be solved.")
    addfactors = [roles.addfactor(equation.variable) for equation in equations if equation.behavioural]
    variables = variables_of(equations) | {addfactor.key: addfactor for addfactor in addfactors}
    slots = {key: slot for slot, key in enumerate(variables)}
    levels = tuple(_compile(level_of(equation), slots) for equation in equations)
    return Program(block.industry, equations, (*variables.values(),), slots, reads, levels, max([1, *lags]))


def _compile(expression: Expression, slots: dict[str, int]) -> Function:
    match expression:
        case Variable():
            back, slot = expression.lag, slots[expression.key]
            return lambda rows: rows[back][slot]
        case Number() | Coefficient():
            constant = np.array(expression.value, dtype=float)
            return lambda rows: constant
        case Call(name, argument):
            function, inner = np.log if name == "log" else np.exp, _compile(argument, slots)
            return lambda rows: function(inner(rows))
        case Operation():
            first, links = chain(expression)
            return _fold(_compile(first, slots), [(_OPERATORS[o], _compile(e, slots)) for o, e in links])
    raise TypeError(f"{expression!r} is not an expression.")


def _fold(first: Function, links: list[tuple[np.ufunc, Function]]) -> Function:
    def folded(rows: Rows) -> Array:
        result = first(rows)
        for operator, operand in links:
            result = operator(result, operand(rows))
        return result

    return folded
