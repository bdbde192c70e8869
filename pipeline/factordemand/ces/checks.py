"""How well each estimated equation holds up."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from factordemand.ces.equation import ALPHA, GAMMA, MU, PHI
from factordemand.ces.nest_fit import Estimate
from factordemand.ces.recursion import Fit
from factordemand.gets.diagnostics import Diagnostic, diagnose
from factordemand.indices.formulas import Array

FIRST_RECURSIVE_SHARE = 0.4


@dataclass(frozen=True, eq=False)
class Checks:
    """One equation's tests, and how far the Paasche model is from it at worst, in logs."""

    diagnostics: tuple[Diagnostic, ...]
    desired_gap: float
    fitted_gap: float

    @classmethod
    def of(cls, fit: Fit, i: int) -> Self:
        estimate = fit.estimates[i]
        params = estimate.params
        desired = fit.model_ratio[:, i] - estimate.desired_ratio
        fitted = params[PHI] * np.diff(desired) + params[GAMMA] * desired[:-1]
        diagnostics = _diagnostics(estimate, ar_order=max(2, fit.sample.periods_per_year))
        return cls(diagnostics, float(np.abs(desired).max()), float(np.abs(fitted).max()))


def _diagnostics(estimate: Estimate, ar_order: int) -> tuple[Diagnostic, ...]:
    """The tests of the regression that is linearised at the estimate."""
    regressors = estimate.equation.jacobian(estimate.params)[:, estimate.estimated]
    if not regressors.size:
        return ()
    return diagnose(
        regressors @ estimate.params[estimate.estimated] + estimate.residuals, regressors, ar_order=ar_order
    )


def recursive_adjustment(estimate: Estimate) -> tuple[Array, Array]:
    """-γ and its standard error on samples that grow to the whole, by OLS with the long run held.

    A constant, and those of φ, μ and the seasonals that were estimated, are estimated again. γ is unbounded.
    """
    equation, params = estimate.equation, estimate.params
    jacobian = equation.jacobian(params)
    short_run = [PHI, MU, *range(ALPHA + 1 + len(equation.trend_powers), len(params))]
    others = jacobian[:, [position for position in short_run if estimate.estimated[position]]]
    lagged_gap = -jacobian[:, GAMMA]
    regressors = np.column_stack([lagged_gap, np.ones(len(others)), others])
    periods, width = regressors.shape
    first = max(width + 3, int(FIRST_RECURSIVE_SHARE * periods))
    moments = (regressors[:, :, None] * regressors[:, None, :]).cumsum(axis=0)[first - 1 :]
    scores = (regressors * estimate.residuals[:, None]).cumsum(axis=0)[first - 1 :]
    # A ridge far below the data's precision keeps a regressor that has not yet moved from stopping the rest.
    inverse = np.linalg.inv(moments * (1 + 1e-12 * np.eye(width)) + 1e-20 * np.eye(width))
    revisions = (inverse @ scores[:, :, None])[:, :, 0]
    squares = (estimate.residuals**2).cumsum()[first - 1 :] - (revisions * scores).sum(axis=1)
    variance = np.maximum(squares, 0) / (np.arange(first, periods + 1) - width)
    return revisions[:, 0] - params[GAMMA], np.sqrt(variance * inverse[:, 0, 0])
