"""An error-correction equation with given terms, estimated by least squares."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Literal

import numpy as np

from factordemand.cobb_douglas.gaps import FIRST_ROW, InputPaths
from factordemand.cobb_douglas.sur import Floats
from factordemand.cobb_douglas.terms import CONST, ECM, LEVEL_KINDS, Term
from factordemand.errors import EstimationError
from factordemand.estimation.equation import FittedEquation, embedded
from factordemand.estimation.recursive import Recursion
from factordemand.gets.regression import Fit, least_squares

Fallback = Literal[
    "none", "bound", "fixed_adjustment", "short_sample", "no_lag", "fixed_coefficient", "exact_relation"
]
NO_FALLBACK: tuple[Fallback, ...] = ("none", "bound", "fixed_coefficient")
"""A coefficient that is held at a bound is routine, and a fixed coefficient is what the accounts say."""
EXACT: tuple[Fallback, ...] = ("fixed_coefficient", "exact_relation")
"""The accounts follow a formula, and so have nothing to learn from other industries or to teach them."""

RIGHT_SIGNS: dict[str, int] = {"dx": 1, "dp": -1, "dtarget": 1}
_SPARE_ROWS = 3
_LEAST_SPREAD = 1e-9
_POSITION = attrgetter("position")
_FIRST_LAG, _SECOND_LAG = Term("dv", 1), Term("dv", 2)
# The margin keeps a root of exactly one, as with β = 0, from passing by rounding.
_RADIUS = 1 - 1e-9


def largest_root(beta: float, a1: float = 0.0, a2: float = 0.0) -> float:
    """The largest modulus among the roots of z³ - (1 + β + a₁)z² - (a₂ - a₁)z + a₂."""
    companion = np.array([[1 + beta + a1, a2 - a1, -a2], [1, 0, 0], [0, 1, 0]])
    return float(np.abs(np.linalg.eigvals(companion)).max())


def is_stable(beta: float, a1: float, a2: float) -> bool:
    """Whether those roots all lie inside the unit circle, by Jury's criterion."""
    a, b, c = -(1 + beta + a1) / _RADIUS, (a1 - a2) / _RADIUS**2, a2 / _RADIUS**3
    return abs(a + c) < 1 + b and abs(b - a * c) < 1 - c * c


@dataclass(frozen=True, eq=False)
class EstimatedEquation:
    """`terms` are the estimated ones, in the order of `fit` and of writing. The `fixed` ones are not among
    them, nor are those that are held at their `bounds`.

    `skipped` counts the rows dropped from the start of the sample.
    """

    paths: InputPaths
    terms: tuple[Term, ...]
    y: Floats
    x: Floats
    fit: Fit
    fixed: Mapping[Term, float]
    bounds: Mapping[Term, float]
    skipped: int

    @cached_property
    def coefficients(self) -> dict[Term, float]:
        """All of them, estimated or not, in the order in which they are written."""
        values = dict(zip(self.terms, self.fit.params.tolist(), strict=True))
        if not (self.bounds or self.fixed):
            return values
        values |= {**self.bounds, **self.fixed}
        return {term: values[term] for term in sorted(values, key=_POSITION)}

    @property
    def fixed_adjustment(self) -> float | None:
        return self.fixed.get(ECM)

    @cached_property
    def long_run_effects(self) -> dict[Term, float]:
        """Those of its lagged regressors and steps on the log of the desired level."""
        beta = self.coefficients[ECM]
        return {term: -c / beta for term, c in self.coefficients.items() if term.kind in LEVEL_KINDS}

    @cached_property
    def gap(self) -> Floats:
        """From the desired level that has those effects."""
        paths, effects = self.paths, self.long_run_effects
        return paths.gap - paths.own.shift(effects, paths.periods) if effects else paths.gap

    @property
    def last_gap(self) -> float:
        return self.paths.in_last_year(self.gap)

    @cached_property
    def std_errors(self) -> dict[Term, float]:
        return dict(zip(self.terms, self.fit.bse.tolist(), strict=True))

    @cached_property
    def p_values(self) -> dict[Term, float]:
        return dict(zip(self.terms, self.fit.pvalues.tolist(), strict=True))

    @cached_property
    def largest_root(self) -> float:
        return largest_root(*self._dynamics)

    @property
    def _dynamics(self) -> tuple[float, float, float]:
        coefficients = self.coefficients
        return coefficients[ECM], coefficients.get(_FIRST_LAG, 0.0), coefficients.get(_SECOND_LAG, 0.0)

    @cached_property
    def is_stable(self) -> bool:
        return is_stable(*self._dynamics)

    def status(self, term: Term) -> str:
        return "estimated" if term in self.terms else "at_bound" if term in self.bounds else "fixed"

    @property
    def impulses(self) -> int:
        return sum(term.kind == "impulse" for term in self.terms)

    @cached_property
    def wrong_signs(self) -> tuple[str, ...]:
        """The effects that have the wrong sign, at their shortest lag or summed over their lags."""
        effects: dict[str, list[float]] = {}
        for term, value in self.coefficients.items():
            if term.kind in RIGHT_SIGNS:
                effects.setdefault(term.kind, []).append(RIGHT_SIGNS[term.kind] * value)
        return tuple([kind for kind, own in effects.items() if own[0] < 0 or sum(own) < 0])

    @property
    def right_signs(self) -> int:
        """How many of output and the relative price act at once and rightly. Δ target carries both."""
        kinds = {term.kind for term in self.coefficients} - set(self.wrong_signs)
        return 2 if "dtarget" in kinds else len(kinds & {"dx", "dp"})

    def holding(self, term: Term, bound: float) -> "EstimatedEquation":
        """The equation with one more coefficient at its bound, and the others estimated again."""
        column = self.terms.index(term)
        y, x = self.y - bound * self.x[:, column], np.delete(self.x, column, axis=1)
        terms = tuple(other for other in self.terms if other != term)
        return replace(
            self, terms=terms, y=y, x=x, fit=least_squares(y, x), bounds={**self.bounds, term: bound}
        )


def estimate_equation(
    paths: InputPaths,
    terms: Iterable[Term],
    *,
    fixed_adjustment: float | None = None,
    fixed: Mapping[Term, float] | None = None,
    skipped: int = 0,
) -> EstimatedEquation | None:
    """Δv on a constant, the lagged gap, `terms`, and what the study forces or fixes.

    None where they are collinear or the rows too few.
    """
    fixed = {
        **(fixed or {}),
        **({} if fixed_adjustment is None else {ECM: fixed_adjustment}),
        **paths.own.fixed,
    }
    ordered = _in_order(*terms, *paths.own.forced)
    y = paths.dependent[skipped:]
    for term, value in fixed.items():
        ordered = tuple(other for other in ordered if other != term)
        y = y - value * paths.column(term)[skipped:]
    if len(y) < len(ordered) + _SPARE_ROWS:
        return None
    x = paths.columns(ordered)[skipped:]
    try:
        fit = least_squares(y, x)
    except EstimationError:
        return None
    # The regressors are logs and dummies, so a spread this small is rounding error whatever their units.
    slopes = fit.root[1:].ravel()
    if slopes.dot(slopes) >= _LEAST_SPREAD**-2:
        return None
    return EstimatedEquation(paths, ordered, y, x, fit, fixed, {}, skipped)


@lru_cache(maxsize=4096)
def _in_order(*terms: Term) -> tuple[Term, ...]:
    return tuple(sorted({CONST, ECM, *terms}, key=_POSITION))


@dataclass(frozen=True, eq=False)
class ChosenEquation:
    """The equation that goes into the model, and how it came to be chosen and bounded."""

    equation: EstimatedEquation
    gum: str
    reason: str
    fallback: Fallback = "none"
    bounding: str = ""

    def fitted(self, gap: Floats | None = None) -> FittedEquation:
        """`gap` is that from the model's desired level. By default it averages zero."""
        equation, paths = self.equation, self.equation.paths
        terms, first = list(equation.coefficients), FIRST_ROW + equation.skipped
        free = (ECM, *(term for term in terms if term != ECM and term not in equation.fixed))
        desired = paths.v - equation.gap + equation.gap.mean() if gap is None else paths.v - gap
        fitted = FittedEquation(
            input=paths.name,
            terms=terms,
            estimates=np.array(list(equation.coefficients.values())),
            statuses=[equation.status(term) for term in terms],
            covariance=embedded(equation.fit.covariance, [term in equation.terms for term in terms]),
            periods=paths.periods[first:],
            dependent=paths.dependent[equation.skipped :],
            residuals=equation.fit.resid,
            df_resid=equation.fit.df_resid,
            actual=paths.v[first:],
            desired=desired[first:],
            largest_root=equation.largest_root,
            linearised=(equation.y, equation.x),
            recursion=None
            if ECM in equation.fixed
            else Recursion(
                equation.coefficients[ECM], paths.columns(free)[equation.skipped :], equation.fit.resid
            ),
            term_details={"p_value": [equation.p_values.get(term, np.nan) for term in terms]},
            details={
                "gum": self.gum,
                "fallback": self.fallback,
                "reason": f"{self.reason} {self.bounding}".strip(),
                "schwarz": equation.fit.schwarz,
            },
        )
        return _with_long_run_effects(fitted, equation)


def _with_long_run_effects(fitted: FittedEquation, equation: EstimatedEquation) -> FittedEquation:
    """Each own regressor's as a further coefficient: as given, or -c/β with the delta method's error."""
    effects = {term: value for term, value in equation.long_run_effects.items() if term.series}
    values = {**effects, **equation.paths.own.long_run}
    if not values:
        return fitted
    terms, beta = list(fitted.terms), equation.coefficients[ECM]
    gradients = np.eye(len(terms) + len(values), len(terms))
    for row, (term, effect) in enumerate(effects.items(), start=len(terms)):
        gradients[row, [terms.index(term), terms.index(ECM)]] = -1 / beta, -effect / beta
    covariance = gradients @ fitted.covariance @ gradients.T
    longer = replace(
        fitted,
        terms=[*terms, *(Term("long_run", series=term.series) for term in values)],
        estimates=np.append(fitted.estimates, list(values.values())),
        statuses=[
            *fitted.statuses,
            *("estimated" if v else "fixed" for v in covariance.diagonal()[len(terms) :]),
        ],
        covariance=covariance,
    )
    return replace(longer, term_details={"p_value": longer.p_values})
