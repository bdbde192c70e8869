"""One input's error-correction equation, as a function of its parameters."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from factordemand.estimation import terms
from factordemand.estimation.terms import IMPULSE, LONG_RUN, SEASON, SHORT_RUN, STEP, Kind
from factordemand.indices.formulas import Array

PRIOR_DEGREES = 4

SIGMA, PHI, MU, GAMMA, ALPHA = range(5)
"""Positions among the parameters. The trend's coefficients follow α, then the seasonals, then own terms."""
LONG_RUN_KINDS = ("long_run", "step")


class Term(terms.Term):
    kinds = {
        "sigma": Kind("Substitution (σ)"),
        "phi": Kind("Δlog desired ratio (φ)"),
        "mu": Kind("Δlog output (μ)"),
        "gamma": Kind("Adjustment speed (γ)"),
        "alpha": Kind("Long-run constant (α)", slope=False),
        "trend": Kind("Trend, power {}", "number"),
        "season": SEASON,
        **SHORT_RUN,
        "long_run": LONG_RUN,
        "step": STEP,
        "impulse": IMPULSE,
    }


def terms_of(trend_powers: tuple[int, ...], seasons: tuple[int, ...]) -> tuple[Term, ...]:
    trend = (Term("trend", power) for power in trend_powers)
    return (
        *map(Term, ("sigma", "phi", "mu", "gamma", "alpha")),
        *trend,
        *(Term("season", quarter) for quarter in seasons),
    )


def prior_loss(surprise: Array) -> Array:
    """Minus the log density of Student's t, whose heavy tails give way where the data contradict a prior."""
    loss: Array = (PRIOR_DEGREES + 1) / 2 * np.log1p(surprise**2 / PRIOR_DEGREES)
    return loss


def prior_pull(surprise: Array) -> Array:
    """The precision of the normal prior that pulls as hard as Student's t does at this distance."""
    return (PRIOR_DEGREES + 1) / (PRIOR_DEGREES + surprise**2)


def centred(values: Array) -> Array:
    result: Array = values - values.mean(axis=0)
    return result


@dataclass(frozen=True, eq=False)
class ErrorCorrection:
    """Δlog x = φ Δw + μ Δlog X + g - γ (log x - log X - w)₋₁ + seasonals

    g = (1-φ) mean(Δw) + (1-μ) mean(Δlog X), and w = known + σ·substitution + α + τ(t). `long_run` has the
    derivative of w by each parameter, and `short_run` the regressors of μ and the seasonals, centred. The
    bounds and priors have an entry a parameter; `prior_weight` is one over a standard deviation.
    `gap_weight` is the same for the prior that the gap is 0 in the first and the last period. The study's
    `own` terms have their columns in `long_run` or in `short_run`.
    """

    input: str
    log_quantity: Array
    log_output: Array
    known: Array
    long_run: Array
    short_run: Array
    trend_powers: tuple[int, ...]
    seasons: tuple[int, ...]
    lower: Array
    upper: Array
    prior_mean: Array
    prior_weight: Array
    gap_weight: float
    own: tuple[Term, ...] = ()

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        return terms_of(self.trend_powers, self.seasons) + self.own

    @property
    def observations(self) -> int:
        return len(self.known) - 1

    @cached_property
    def log_ratio(self) -> Array:
        return self.log_quantity - self.log_output

    @cached_property
    def change(self) -> Array:
        """Δlog x - mean(Δlog X)."""
        return np.diff(self.log_quantity) - float(np.diff(self.log_output).mean())

    @cached_property
    def long_run_change(self) -> Array:
        return np.diff(self.long_run, axis=0)

    @cached_property
    def long_run_surprise(self) -> Array:
        return centred(self.long_run_change)

    @cached_property
    def gap_prior(self) -> tuple[Array, Array]:
        """R and r, such that r - Rθ are the first and the last gap in their prior's standard deviations."""
        ends = [0, -1]
        return self.gap_weight * self.long_run[ends], self.gap_weight * (self.log_ratio - self.known)[ends]

    def desired_ratio(self, params: Array) -> Array:
        """w = log x* - log X."""
        return self.known + self.long_run @ params

    def residuals(self, params: Array) -> Array:
        w = self.desired_ratio(params)
        mean_growth = (w[-1] - w[0]) / self.observations
        explained = params[PHI] * (w[1:] - w[:-1]) + (1 - params[PHI]) * mean_growth + self.short_run @ params
        residuals: Array = self.change - explained + params[GAMMA] * (self.log_ratio - w)[:-1]
        return residuals

    def jacobian(self, params: Array) -> Array:
        """The derivative of the fitted change by each parameter."""
        w = self.desired_ratio(params)
        columns: Array = (
            self.long_run_change
            - (1 - params[PHI]) * self.long_run_surprise
            + params[GAMMA] * self.long_run[:-1]
            + self.short_run
        )
        columns[:, PHI] = w[1:] - w[:-1] - (w[-1] - w[0]) / self.observations
        columns[:, GAMMA] = (w - self.log_ratio)[:-1]
        return columns

    def curvature(self, residuals: Array) -> Array:
        """Σₜ residualₜ · ∂²fittedₜ/∂θ∂θ'. Only φ and γ multiply other parameters."""
        half = np.zeros((len(self.terms),) * 2)
        half[PHI] = residuals @ self.long_run_surprise
        half[GAMMA] = residuals @ self.long_run[:-1]
        return half + half.T

    def growth_correction(self, params: Array) -> float:
        w, x = self.desired_ratio(params), self.log_output
        total = (1 - params[PHI]) * (w[-1] - w[0]) + (1 - params[MU]) * (x[-1] - x[0])
        return float(total / self.observations)

    def holding(self, position: int, value: float) -> Self:
        """The equation with one more parameter fixed."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[position] = upper[position] = value
        return replace(self, lower=lower, upper=upper)
