"""Starting values from a grid over σ, φ and γ. Given those three, an equation is linear."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from factordemand.ces.equation import ALPHA, GAMMA, MU, PHI, SIGMA, ErrorCorrection, centred, prior_loss
from factordemand.indices.formulas import Array

SIGMA_POINTS, PHI_POINTS, GAMMA_POINTS = 36, 5, 10
MOST_STARTS = 3
LIKELIHOOD_SLACK = 2.0
SMALLEST_VARIANCE = 1e-20
"""Added to a residual variance, so that a perfect fit has a finite likelihood."""


def starting_values(equations: Sequence[ErrorCorrection]) -> list[list[Array]]:
    """Each equation's parameters at the best local minima of the profile over their common σ."""
    lower, upper = equations[0].lower[SIGMA], equations[0].upper[SIGMA]
    # The points are densest at the lower end, where most elasticities lie.
    sigmas = lower + (upper - lower) * _steps(lower, upper, SIGMA_POINTS) ** 2
    profiles = [_profile(equation, sigmas) for equation in equations]
    loss = sum((part for part, _ in profiles), _penalty(equations[0], SIGMA, sigmas))
    padded = np.concatenate([[np.inf], loss, [np.inf]])
    minima = np.flatnonzero((loss < padded[:-2]) & (loss <= padded[2:]))
    best = minima[np.argsort(loss[minima], kind="stable")][:MOST_STARTS]
    return [
        [params[at] for _, params in profiles] for at in best if loss[at] <= loss.min() + LIKELIHOOD_SLACK
    ]


def _steps(lower: float, upper: float, points: int) -> Array:
    return np.arange(points if lower < upper else 1) / (points - 1)


def _penalty(equation: ErrorCorrection, position: int, values: Array) -> Array:
    return prior_loss(equation.prior_weight[position] * (values - equation.prior_mean[position]))


def _profile(equation: ErrorCorrection, sigmas: Array) -> tuple[Array, Array]:
    """For each σ, the least loss over the grid of φ and γ, and the parameters there."""
    lower, upper = equation.lower, equation.upper
    phis = lower[PHI] + (upper[PHI] - lower[PHI]) * _steps(lower[PHI], upper[PHI], PHI_POINTS)
    gammas = lower[GAMMA] * (upper[GAMMA] / lower[GAMMA]) ** _steps(lower[GAMMA], upper[GAMMA], GAMMA_POINTS)
    phi, gamma = np.repeat(phis, len(gammas)), np.tile(gammas, len(phis))
    linear = np.flatnonzero((lower < upper) & (np.arange(len(lower)) >= ALPHA))
    moments, slopes = _partial_moments(equation, phi, gamma, linear)

    # The residual is y - σ·s - μ·x. What follows has a row for each σ and a column for each (φ, γ).
    (yy, ys, yx), (_, ss, sx), (_, _, xx) = moments.transpose(1, 2, 0)
    sigma = sigmas[:, None]
    mu = np.clip((yx - sigma * sx) / np.maximum(xx, SMALLEST_VARIANCE), lower[MU], upper[MU])
    squares = yy - 2 * sigma * ys + sigma**2 * ss - 2 * mu * (yx - sigma * sx) + mu**2 * xx
    n = equation.observations
    loss = n / 2 * np.log(np.maximum(squares / n, SMALLEST_VARIANCE))
    loss += _penalty(equation, PHI, phi) + _penalty(equation, GAMMA, gamma)

    rows, best = np.arange(len(sigmas)), loss.argmin(axis=1)
    params = np.zeros((len(sigmas), len(lower)))
    params[:, :ALPHA] = np.column_stack([sigmas, phi[best], mu[rows, best], gamma[best]])
    weights = np.column_stack([np.ones(len(sigmas)), -sigmas, -params[:, MU]])
    params[:, linear] = (slopes[best] @ weights[:, :, None])[:, :, 0]
    return loss[rows, best], np.clip(params, lower, upper)


def _partial_moments(
    equation: ErrorCorrection, phi: Array, gamma: Array, linear: NDArray[np.intp]
) -> tuple[Array, Array]:
    """For each (φ, γ): the moments of (y, s, x) given the `linear` regressors, and their slopes on those."""
    fixed = np.where(equation.lower == equation.upper, equation.lower, 0.0)
    fixed[:ALPHA] = 0.0
    known = equation.desired_ratio(fixed)
    columns = np.concatenate([[SIGMA, MU], linear])
    surprise = equation.long_run_surprise
    # Each column of the regression is constant + φ·by_phi + γ·by_gamma. The first is the left side.
    constant = np.column_stack(
        [
            equation.change - np.diff(known).mean(),
            (equation.long_run_change - surprise + equation.short_run)[:, columns],
        ]
    )
    by_phi = np.column_stack([-centred(np.diff(known)), surprise[:, columns]])
    by_gamma = np.column_stack([(equation.log_ratio - known)[:-1], equation.long_run[:-1, columns]])
    data = constant + phi[:, None, None] * by_phi + gamma[:, None, None] * by_gamma
    if equation.gap_weight:
        rows, targets = equation.gap_prior
        prior = _rough_sd(equation) * np.column_stack([targets - rows @ fixed, rows[:, columns]])
        data = np.concatenate([data, np.broadcast_to(prior, (len(data), *prior.shape))], axis=1)
    main, regressors = data[:, :, :3], data[:, :, 3:]
    transposed = regressors.transpose(0, 2, 1)
    slopes = np.linalg.solve(transposed @ regressors, transposed @ main).astype(float)
    rest = main - regressors @ slopes
    return rest.transpose(0, 2, 1) @ rest, slopes


def _rough_sd(equation: ErrorCorrection) -> float:
    """The residual standard deviation of the unrestricted linear form, to weigh the prior against."""
    levels = np.column_stack([equation.known, equation.long_run[:, SIGMA]])
    regressors = np.column_stack(
        [
            np.diff(levels, axis=0),
            equation.short_run,
            equation.long_run[:-1] / np.maximum(np.abs(equation.long_run[0]), 1),
            (equation.log_ratio - equation.known)[:-1],
        ]
    )
    residuals = equation.change - regressors @ np.linalg.lstsq(regressors, equation.change)[0]
    return float(np.sqrt(residuals @ residuals / len(residuals)))
