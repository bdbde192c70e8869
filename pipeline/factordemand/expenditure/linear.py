"""The linear estimator, with the Törnqvist index in place of the CES index."""

import numpy as np

from factordemand.errors import EstimationError
from factordemand.expenditure.problem import SHORT_PRICE, SIGMA, SPEED, Problem
from factordemand.indices.formulas import Array


def regressors(problem: Problem) -> tuple[Array, Array]:
    """y (period, good) and X (period, good, parameter) of the system with the Törnqvist index U.

    With wᵢ = log xᵢ - log(C/U), rᵢ = log(pᵢ/U) and the trend τᵢ = -(1-σ) log eᵢ:

        Δwᵢ = φ Δrᵢ + κᵢ Δlog B - γ wᵢ,₋₁ + γ (αᵢ - σ rᵢ,₋₁ + τᵢ + βᵢ log B₋₁)

    τ is not lagged, since it takes in the term in Δlog e. Without dynamics wᵢ equals the bracket.
    """
    sample, lags = problem.sample, problem.sample.lags
    relative = sample.log_prices - sample.log_tornqvist[:, None]
    demand = np.log(sample.shares) - relative
    rows, goods = len(sample.periods), len(sample.goods)
    shifters = np.hstack([sample.shifters[lags:, : sample.trend], sample.shifters[:rows, sample.trend :]])
    changes = sample.impacts[lags:]
    alpha, shifts, impacts = problem.places
    X = np.zeros((rows, goods, problem.size))
    X[:, :, SIGMA] = -relative[:rows]
    X[:, :, alpha] = np.eye(goods)
    X[:, :, shifts] = np.einsum("ij,tk->tijk", problem.unbiased, shifters).reshape(rows, goods, -1)
    X[:, :, impacts] = np.einsum("ij,tk->tijk", np.eye(goods), changes).reshape(rows, goods, -1)
    if not lags:
        return demand, X
    X[:, :, SHORT_PRICE] = np.diff(relative, axis=0)
    X[:, :, SPEED] = -demand[:-1]
    return np.diff(demand, axis=0), X


def linear_estimate(problem: Problem, lower: Array, upper: Array) -> Array:
    """Weighted least squares, exact under the bounds: each is a linear restriction on (γ, γσ, φ)."""
    y, X = regressors(problem)
    root = np.sqrt(problem.weights)
    y, X = np.ravel(y * root), (X * root[:, None]).reshape(y.size, -1)
    _check_rank(X[:, lower < upper])
    long_run = np.zeros(problem.size, dtype=bool)
    long_run[[SIGMA, *range(SPEED + 1, problem.places[1].stop)]] = True
    candidates = [_held(y, X, held, long_run) for held in _faces(lower, upper)]
    feasible = [fit for fit in candidates if np.all((lower <= fit) & (fit <= upper))]
    return min(feasible, key=lambda fit: float(np.sum(problem.weighted(fit) ** 2)))


def _faces(lower: Array, upper: Array) -> list[Array]:
    """Every way to hold the common parameters at a bound or leave them free (NaN)."""
    faces = [np.where(lower == upper, lower, np.nan)]
    for place in (SIGMA, SHORT_PRICE, SPEED):
        if lower[place] < upper[place]:
            here = np.arange(len(lower)) == place
            faces += [np.where(here, bound, face) for face in faces for bound in (lower, upper)]
    return faces


def _held(y: Array, X: Array, held: Array, long_run: np.ndarray) -> Array:
    """The fit with some parameters held. A long-run parameter's coefficient is γ times its value."""
    free, known = np.isnan(held), np.nan_to_num(held)
    X = X.copy()
    X[:, SPEED] += X @ (known * long_run)
    fit = known.copy()
    fit[free] = np.linalg.lstsq(X[:, free], y - X @ (known * ~long_run))[0]
    fit[free & long_run] /= fit[SPEED] or np.nan
    return fit


def _check_rank(X: Array) -> None:
    lengths = np.linalg.norm(X, axis=0)
    if lengths.min() < 1e-10 or np.linalg.cond(X / lengths) > 1e8:
        raise EstimationError(
            "the regressors are collinear: relative prices or an extra variable do not move, or move like "
            "the trend. Fix sigma and short_price, lower trend_degree, or leave the variable out."
        )
