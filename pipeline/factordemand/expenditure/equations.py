"""The system as equations for the simulator and the exporters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from factordemand.expenditure.system import ExpenditureSystem, own_coefficients
from factordemand.expenditure.terms import Term
from factordemand.model import roles
from factordemand.model.block import Block, Equation
from factordemand.model.expression import Coefficient, Expression, Variable, dlog, exp, lag, log, total
from factordemand.model.host_series import INPUT_RATIO, InputInPlace, ces_mean
from factordemand.model.tree import coefficient_name, coefficients_of

Closure = Literal["none", "scale", "residual"]
CLOSURES: tuple[Closure, ...] = ("none", "scale", "residual")
INDEX = roles.price_index("budget")


def weight(good: str) -> Variable:
    """aᵢ, through which add-factors and extra variables reach both the demand and the index."""
    return Variable("weight", good)


def long_run_factor(good: str) -> Variable:
    """Jᵢ, the long run's add-factor. It multiplies, so 1 is neutral."""
    return Variable("long_run_factor", good)


def unscaled(good: str) -> Variable:
    """The quantity before all goods are scaled to the budget."""
    return Variable("unscaled", good)


@dataclass(frozen=True, eq=False)
class Units:
    """The base levels by which prices and extra variables are divided. A cost is unit·price·quantity."""

    unit: pd.Series
    price: pd.Series
    extra: pd.Series


@dataclass(frozen=True, eq=False)
class Formulas:
    """The equations of `ExpenditureSystem` in the user's own units."""

    system: ExpenditureSystem
    units: Units

    def equations(self, closure: Closure) -> tuple[Equation, ...]:
        return (*self._long_run(), *self._short_run(closure))

    def _long_run(self) -> Iterator[Equation]:
        system, sigma = self.system, self._common("sigma")
        for good in system.goods:
            level = exp(Coefficient(coefficient_name(good, "alpha"), float(system.alpha[good])))
            level *= long_run_factor(good)
            for term, beta in self._own(good, "long_run"):
                level *= _over(roles.extra(term.series), self.units.extra[term.series]) ** beta
            yield Equation(weight(good), "level", level)
        terms = (weight(g) * (self._price(g) / roles.efficiency(g)) ** (1 - sigma) for g in system.goods)
        yield Equation(INDEX, "level", total(terms) ** (1 / (1 - sigma)))
        for good in system.goods:
            yield Equation(
                roles.desired(good),
                "log",
                log(_over(roles.BUDGET / INDEX, self.units.unit[good] * self.units.price[good]))
                - sigma * log(self._price(good) / INDEX)
                - (1 - sigma) * log(roles.efficiency(good))
                + log(weight(good)),
            )

    def _short_run(self, closure: Closure) -> Iterator[Equation]:
        *others, last = goods = self.system.goods
        for good in others if closure == "residual" else goods:
            yield self._demand(good, unscaled(good) if closure == "scale" else roles.quantity(good))
        if closure == "residual":
            left = roles.BUDGET - total(self._unit_cost(good) * roles.quantity(good) for good in others)
            yield Equation(roles.quantity(last), "level", left / self._unit_cost(last))
        if closure == "scale":
            spent = total(self._unit_cost(good) * unscaled(good) for good in goods)
            for good in goods:
                yield Equation(roles.quantity(good), "level", unscaled(good) * roles.BUDGET / spent)

    def _demand(self, good: str, quantity: Variable) -> Equation:
        system = self.system
        seasons = [s * (roles.season(term.index) - roles.season(4)) for term, s in self._own(good, "season")]
        if system.speed is None:
            return Equation(quantity, "log", total([log(roles.desired(good)), *seasons]), behavioural=True)
        speed = self._common("speed")
        change = dlog(roles.BUDGET / INDEX) + self._common("short_price") * dlog(roles.price(good) / INDEX)
        efficiency = speed * (1 - self._common("sigma")) * dlog(roles.efficiency(good))
        change = change + efficiency if system.efficiency_sign > 0 else change - efficiency
        impacts = [kappa * dlog(roles.extra(term.series)) for term, kappa in self._own(good, "short_run")]
        right = total([change, *impacts, *seasons]) - speed * lag(log(quantity / roles.desired(good)))
        return Equation(quantity, "dlog", right, behavioural=True)

    def _common(self, term: str) -> Coefficient:
        return Coefficient(term, float(getattr(self.system, term)))

    def _own(self, good: str, kind: str) -> Iterator[tuple[Term, Coefficient]]:
        for term, by_good in own_coefficients(self.system).items():
            if term.kind == kind:
                yield term, Coefficient(coefficient_name(good, term.name), float(by_good[good]))

    def _price(self, good: str) -> Expression:
        return _over(roles.price(good), self.units.price[good])

    def _unit_cost(self, good: str) -> Expression:
        unit = float(self.units.unit[good])
        return roles.price(good) if unit == 1 else unit * roles.price(good)


def _over(expression: Expression, level: float) -> Expression:
    return expression if level == 1 else expression / float(level)


def utility_function(block: Block, goods: Sequence[InputInPlace]) -> Sequence[Equation]:
    """The CES aggregate of the goods that are bought, over that of their desired levels."""
    sigma = coefficients_of(block.equations)["sigma"]
    return [Equation(INPUT_RATIO, "level", ces_mean([(good.ratio, good.cost) for good in goods], sigma))]
