"""A solved block in the forms that the rest of ADAM expects of its factor block. The paths stay the same."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import pandas as pd

from factordemand.model import roles
from factordemand.model.block import inputs_of
from factordemand.model.expression import (
    Equation,
    Expression,
    Number,
    Operation,
    Variable,
    dlog,
    exp,
    lag,
    log,
    substituted,
)
from factordemand.model.history import evaluate
from factordemand.model.run import Paths
from factordemand.model.tree import chain, leaves, variables_read

_GROWTH_ROLES = (*roles.NORMAL_ROLES, "index_inflation")
PRODUCTION_TAXES = Variable("production_taxes")


def in_adam_forms(paths: Paths, letters: Mapping[str, str]) -> Paths:
    """`letters` stand for the inputs in the names of the nests' price indices."""
    forms = _Forms(paths)
    equations = [new for equation in paths.block.equations for new in forms.of(equation)]
    inputs = inputs_of(paths.block)
    nests = {
        roles.price_index(item).key: roles.price_index("".join(letters[name] for name in inputs[: i + 1]))
        for i, item in enumerate(inputs)
        if letters.keys() >= set(inputs[: i + 1])
    }

    def renamed(variable: Variable) -> Variable:
        return replace(nests[variable.key], lag=variable.lag) if variable.key in nests else variable

    equations = [
        replace(e, variable=renamed(e.variable), right=substituted(e.right, renamed)) for e in equations
    ]
    kept = paths.reference.drop(columns=list(forms.columns), errors="ignore")
    reference = pd.concat([kept, pd.DataFrame(forms.columns, kept.index)], axis=1)
    return replace(
        paths,
        block=replace(paths.block, equations=tuple(equations)),
        reference=reference.rename(columns={key: index.key for key, index in nests.items()}),
    )


def _price_part(item: str) -> Variable:
    return Variable("desired_ratio", item)


class _Forms:
    """Rewrites equations, and gathers the series that are new or changed."""

    def __init__(self, paths: Paths) -> None:
        self.path = paths.reference
        self.equations = {equation.variable: equation for equation in paths.block.equations}
        self.columns: dict[str, pd.Series | float] = {}
        self.long_runs = {item: parts for item in inputs_of(paths.block) if (parts := self._long_run(item))}

    def _long_run(self, item: str) -> tuple[Expression, Expression] | None:
        """The constant and the rest of log(desired / output)."""
        desired, ratio = (self.equations.get(v) for v in (roles.desired(item), _price_part(item)))
        if desired and ratio and ratio.form == "log" and desired.right == ratio.variable * roles.OUTPUT:
            return _split(ratio.right, lambda variable: False)
        if desired and not ratio and desired.form == "log" and roles.OUTPUT.key in self.path:
            return _split(desired.right - log(roles.OUTPUT), lambda variable: False)
        return None

    def of(self, equation: Equation) -> Iterator[Equation]:
        variable, item = equation.variable, equation.variable.item
        if self._is_normal(variable) or (item in self.long_runs and variable == _price_part(item)):
            return
        if item in self.long_runs and variable == roles.desired(item):
            constant, rest = self.long_runs[item]
            self.columns[_price_part(item).key] = evaluate(exp(rest), self.path)
            self.columns[roles.addfactor(variable).key] = 0.0
            yield Equation(_price_part(item), "log", rest)
            yield Equation(variable, "log", constant + log(_price_part(item)) + log(roles.OUTPUT), True)
            return
        right = self._with_constants_back(equation.right)
        if equation.behavioural and equation.form == "dlog":
            right = self._with_one_growth_correction(item, right)
        elif variable.role == "investment":
            price, factor = Variable("stock_price", item), Variable("investment_factor", item)
            self.columns |= {price.key: self.path[roles.investment_price(item).key], factor.key: 1.0}
            right = right * lag(price / roles.investment_price(item)) * factor
        elif variable in (roles.UNIT_COST, roles.LONG_RUN_UNIT_COST) and isinstance(right, Operation):
            self.columns[PRODUCTION_TAXES.key] = 0.0
            right = (right.left + PRODUCTION_TAXES) / right.right
        yield replace(equation, right=right)

    def _is_normal(self, variable: Variable) -> bool:
        """Whether it is a normal growth rate, or follows from such rates alone."""
        if variable not in self.equations:
            return variable.role in roles.NORMAL_ROLES
        reads = variables_read(self.equations[variable])
        return bool(reads) and all(read.role in _GROWTH_ROLES for read in reads)

    def _with_constants_back(self, node: Expression) -> Expression:
        """Where the level of a price part is read. Its growth needs no constant."""
        if any(node == dlog(_price_part(item)) for item in self.long_runs):
            return node
        if isinstance(node, Operation):
            return Operation(node.operator, *map(self._with_constants_back, (node.left, node.right)))
        parts = {_price_part(item).key: constant for item, (constant, _) in self.long_runs.items()}
        return substituted(node, lambda v: exp(parts[v.key]) * v if v.key in parts else v)

    def _with_one_growth_correction(self, item: str, right: Expression) -> Expression:
        """It takes in the constant and all terms in normal growth."""
        terms, rest = _split(right, self._is_normal)
        correction = Variable("growth_correction", item)
        self.columns[correction.key] = evaluate(terms, self.path)
        return rest + correction


def _split(expression: Expression, belongs: Callable[[Variable], bool]) -> tuple[Expression, Expression]:
    """The sum of the terms whose variables all belong, and that of the other terms."""
    is_sum = isinstance(expression, Operation) and expression.operator in "+-"
    first, links = chain(expression) if isinstance(expression, Operation) and is_sum else (expression, [])
    sums: dict[bool, Expression] = {}
    for sign, term in [("+", first), *links]:
        side = all(belongs(leaf) for leaf in leaves(term) if isinstance(leaf, Variable))
        if side in sums:
            sums[side] = sums[side] + term if sign == "+" else sums[side] - term
        else:
            sums[side] = term if sign == "+" else Number(-1.0) * term
    return sums.get(True, Number(0.0)), sums.get(False, Number(0.0))
