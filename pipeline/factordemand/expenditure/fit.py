"""Least squares on all equations together, and its covariance."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from factordemand.errors import EstimationError
from factordemand.expenditure.linear import linear_estimate
from factordemand.expenditure.problem import SHORT_PRICE, SIGMA, SPEED, Problem
from factordemand.expenditure.sample import Sample
from factordemand.expenditure.settings import ExpenditureSettings
from factordemand.indices.formulas import Array

SPARE_PERIODS = 3
MAX_EVALUATIONS = 300
OTHER_STARTS = (0.5, 1.5)
"""With trends the CES index has a pole at σ = 1, which no search crosses. One starts on each side."""
AT_BOUND = 1e-7


@dataclass(frozen=True, eq=False)
class JointFit:
    """A parameter is `fixed` by the settings, `at_bound`, or estimated.

    `jacobian` is that of the weighted residuals, and `linear_sigma` is σ with the Törnqvist index.
    """

    problem: Problem
    vector: Array
    fixed: NDArray[np.bool_]
    at_bound: NDArray[np.bool_]
    jacobian: Array
    converged: bool
    linear_sigma: float

    @property
    def estimated(self) -> NDArray[np.bool_]:
        return ~(self.fixed | self.at_bound)

    @property
    def covariance(self) -> Array:
        """Of the estimated parameters, with the others held."""
        residuals = self.problem.weighted(self.vector).reshape(len(self.problem.sample.periods), -1)
        return sandwich(self.jacobian[:, self.estimated], residuals)


def fit_system(sample: Sample, settings: ExpenditureSettings) -> JointFit:
    """Minimise Σₜ Σᵢ s̄ᵢ εᵢₜ², which does not depend on the order of the goods."""
    _check_length(sample)
    problem = Problem(sample, ces=False)
    lower, upper = _bounds(problem, settings)
    vector, converged = linear_estimate(problem, lower, upper), True
    linear_sigma = float(vector[SIGMA])
    if settings.index == "ces":
        alpha = problem.unpack(vector).alpha
        relative = problem.unbiased.T @ (alpha - sample.base_shares @ alpha)
        start = np.concatenate([vector[: SPEED + 1], relative, vector[problem.places[0].stop :]])
        problem = Problem(sample, ces=True)
        lower, upper = _bounds(problem, settings)
        vector, converged = _joint_estimate(problem, start, lower, upper)
    vector = np.select([vector - lower < AT_BOUND, upper - vector < AT_BOUND], [lower, upper], vector)
    if abs(vector[SIGMA] - 1) < 1e-4:
        raise EstimationError(
            "sigma is 1, where neither the CES index nor efficiency is defined. Bound it away from 1."
        )
    at_bound = (lower < upper) & ((vector == lower) | (vector == upper))
    jacobian = derivatives(problem.weighted, vector)
    return JointFit(problem, vector, lower == upper, at_bound, jacobian, converged, linear_sigma)


def sandwich(jacobian: Array, residuals: Array) -> Array:
    """(J'J)⁻¹ J'(I ⊗ Σ)J (J'J)⁻¹, for residuals with a row a period.

    The budget makes Σ all but singular, so it is never inverted, and n goods count as n - 1 equations.
    """
    periods, goods = residuals.shape
    covariance = residuals.T @ residuals / (periods - jacobian.shape[1] / (goods - 1))
    lengths = np.linalg.norm(jacobian, axis=0)
    if lengths.min() == 0 or np.linalg.cond(jacobian / lengths) > 1e9:
        raise EstimationError(
            "the parameters are not identified at the estimate. Fix sigma, or lower trend_degree."
        )
    influence = (np.linalg.pinv(jacobian / lengths) / lengths[:, None]).reshape(-1, periods, goods)
    return np.asarray(np.tensordot(influence @ covariance, influence, axes=([1, 2], [1, 2])))


def derivatives(function: Callable[[Array], Array], vector: Array) -> Array:
    """The Jacobian, by central differences."""
    steps = np.diag(1e-6 * np.maximum(np.abs(vector), 0.01))
    return np.column_stack([(function(vector + h) - function(vector - h)) / (2 * h.sum()) for h in steps])


def _check_length(sample: Sample) -> None:
    needed = 2 + 2 * sample.lags + sample.shifters.shape[1] + sample.impacts.shape[1] + SPARE_PERIODS
    if len(sample.periods) < needed:
        raise EstimationError(
            f"the regression has {len(sample.periods)} periods, and these equations need {needed}. "
            "Lengthen the sample, lower trend_degree, or use fewer extra variables."
        )


def _bounds(problem: Problem, settings: ExpenditureSettings) -> tuple[Array, Array]:
    limits = np.tile([-np.inf, np.inf], (problem.size, 1))
    limits[SIGMA] = settings.bounds("sigma")
    limits[SHORT_PRICE] = settings.bounds("short_price") if settings.dynamic else 0.0
    limits[SPEED] = settings.bounds("speed") if settings.dynamic else 1.0
    goods = problem.sample.goods
    for extra, by_good in settings.impact.items():
        for good, value in by_good.items():
            if good not in goods:
                raise EstimationError(f"`impact` fixes a coefficient of {good}, which is not a good here.")
            place = goods.index(good) * problem.sample.impacts.shape[1] + settings.short_run.index(extra)
            limits[problem.places[2].start + place] = value
    return limits[:, 0], limits[:, 1]


def _joint_estimate(problem: Problem, start: Array, lower: Array, upper: Array) -> tuple[Array, bool]:
    from scipy.optimize import least_squares

    free = lower < upper

    def whole(values: Array) -> Array:
        vector = start.copy()
        vector[free] = values
        return vector

    def residuals(values: Array) -> Array:
        return problem.weighted(whole(values))

    sigmas = np.clip([start[SIGMA], *OTHER_STARTS], lower[SIGMA], upper[SIGMA])
    fits = []
    for sigma in dict.fromkeys([*sigmas[sigmas != 1]] or [(lower[SIGMA] + upper[SIGMA]) / 2]):
        first = np.concatenate([[sigma], start[1:]])
        with np.errstate(divide="ignore", invalid="ignore"):
            fits.append(
                least_squares(
                    residuals,
                    first[free],
                    bounds=(lower[free], upper[free]),
                    x_scale="jac",
                    ftol=1e-13,
                    xtol=1e-13,
                    gtol=None,
                    max_nfev=MAX_EVALUATIONS,
                )
            )
    best = min(fits, key=lambda fit: fit.cost)
    return whole(best.x), bool(best.success)
