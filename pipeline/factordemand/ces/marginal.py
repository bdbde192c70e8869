"""The likelihood of φ, γ and the trend's smoothness, with all that enters linearly integrated out.

Integrating over the constant and the trend, and counting the first period's gap as a draw from the gaps'
own distribution, removes most of the upward bias that least squares gives γ in a short sample. Pooling
alone would keep that bias, since every industry has it.

Arrays by node have the node last.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from factordemand.ces.equation import ALPHA, GAMMA, MU, PHI, SIGMA, ErrorCorrection, centred
from factordemand.ces.nesting import Mask
from factordemand.ces.wander import step_ratio
from factordemand.indices.formulas import Array

BLOCKS = 8
FEWEST_SPARE = 5
"""With fewer degrees of freedom than this, a jackknife says nothing."""
SMALLEST_SD = 1e-7
"""Of a residual, so that an exact relation has a finite likelihood."""
_RIDGE = 1e-12


class Conditional(NamedTuple):
    """At each node: the log likelihood, and the normal posterior of the linear parameters."""

    log_likelihood: Array
    mean: Array
    covariance: Array


class Marginal:
    """One equation, with `waves` for the stochastic part of its trend.

    Each of `priors` is a row (r, m)/s, and says that r·θ is N(m, s²). `typical` has rough values of the
    parameters, for the size of the first gap.
    """

    def __init__(self, equation: ErrorCorrection, waves: Array, priors: Array, typical: Array) -> None:
        self.equation, self.waves = equation, waves
        free = equation.lower < equation.upper
        free[[PHI, GAMMA]] = False
        has_prior = priors[:, :-1].any(axis=0)
        flat = np.flatnonzero(free & ~has_prior)
        self.linear, self._flat = np.concatenate([flat, np.flatnonzero(free & has_prior)]), len(flat)
        # The level is taken out of the data and put back into α, or rounding would swamp a close fit.
        self.origin = np.where(equation.lower == equation.upper, equation.lower, 0.0)
        if free[ALPHA]:
            self.origin[ALPHA] = equation.log_ratio[-1] - equation.known[-1]
        rows = np.column_stack([priors[:, self.linear], priors[:, -1] - priors[:, :-1] @ self.origin])
        self._prior = (rows.T @ rows)[:, :, None]
        self._columns = _columns(equation, waves, self.linear, self.origin)
        self.rough_sd, self.design_effect, other_shocks = _unrestricted_fit(equation)
        self._shocks = np.array(
            [
                np.diff(equation.known + typical[SIGMA] * equation.long_run[:, SIGMA]).var(),
                (1 - typical[MU]) ** 2 * equation.short_run[:, MU].var() + other_shocks,
            ]
        )

    def at(self, phis: Array, gammas: Array, smoothnesses: Array) -> Conditional:
        """On the grid of these values, with the smoothness changing fastest."""
        moments, first_variance = self._moments(phis, gammas, smoothnesses)
        waves, count, periods = self.waves.shape[1], len(self.linear), len(self.waves)
        root = np.linalg.cholesky(moments)
        pivots = root.diagonal(axis1=1, axis2=2).T ** 2
        variance = pivots[-1] / (periods - count)
        rest = root[:, waves:, waves:]
        precision = (rest @ rest.mT).transpose(1, 2, 0) / (variance * self.design_effect) + self._prior
        log_determinant = _sweep(precision, count)

        flat = np.log(pivots[waves : waves + self._flat] / variance).sum(axis=0)
        fit = np.log(first_variance * pivots[:waves].prod(axis=0)) + periods * np.log(variance) + flat
        loss = fit / self.design_effect - flat + log_determinant + precision[-1, -1]
        mean = precision[:-1, -1] + self.origin[self.linear, None]
        return Conditional(-loss / 2, mean, -precision[:-1, :-1])

    def smoothed(self, params: Array, smoothness: float, held: Mask) -> tuple[Array, Array]:
        """The parameters and the stochastic trend that are likeliest, given φ, γ and those `held`."""
        waves, point = self.waves.shape[1], np.array([smoothness])
        moments = self._moments(params[[PHI]], params[[GAMMA]], point)[0][0]
        variance = np.linalg.cholesky(moments)[-1, -1] ** 2 / (len(self.waves) - len(self.linear))
        moments[waves:, waves:] += variance * self.design_effect * self._prior[:, :, 0]
        values = np.concatenate([np.zeros(waves), (params - self.origin)[self.linear]])
        free = np.concatenate([np.ones(waves, dtype=bool), ~held[self.linear]])
        slope = moments[:-1, -1] - moments[:-1, :-1] @ values
        values[free] += np.linalg.solve(moments[:-1, :-1][free][:, free], slope[free])
        result = params.copy()
        result[self.linear[free[waves:]]] = (values[waves:] + self.origin[self.linear])[free[waves:]]
        return result, step_ratio(point) * (self.waves @ values[:waves])

    def wave_effects(self, params: Array, smoothness: float) -> Array:
        """What each wave adds to the fitted changes, in residual standard deviations."""
        columns = self._columns[:, 1:, : self.waves.shape[1]]
        effects: Array = params[PHI] * columns[1] + params[GAMMA] * columns[2]
        return step_ratio(np.array(smoothness)) * effects

    def _moments(self, phis: Array, gammas: Array, smoothnesses: Array) -> tuple[Array, Array]:
        """By node: the cross-products of the columns, with the waves' prior, and the first gap's variance."""
        phi, gamma = phis.repeat(len(gammas)), np.tile(gammas, len(phis))
        columns, waves = self._columns, self.waves.shape[1]
        weights = np.column_stack([np.ones(len(phi)), phi, gamma])
        data = (weights @ columns[:, 1:].reshape(3, -1)).reshape(len(phi), -1, columns.shape[2])
        ratio, late = step_ratio(smoothnesses), (1 - phi[:, None]) ** 2
        shocks = (late * self._shocks[0] + self._shocks[1]) / self.rough_sd**2 + late * ratio**2
        first_variance = (1 + shocks) / (gamma * (2 - gamma))[:, None]

        moments = np.outer(columns[2, 0], columns[2, 0]) / first_variance[:, :, None, None]
        moments += (data.mT @ data)[:, None]
        scale = np.ones((len(ratio), columns.shape[2]))
        scale[:, :waves] = ratio[:, None]
        moments *= scale[:, :, None] * scale[:, None, :]
        moments = moments.reshape(-1, *moments.shape[2:])
        diagonal = np.einsum("nii->ni", moments)
        diagonal *= 1 + _RIDGE
        diagonal[:, :waves] += 1
        diagonal[:, waves:] += len(self.waves) * SMALLEST_SD**2
        return moments, first_variance.ravel()


def _columns(equation: ErrorCorrection, waves: Array, linear: NDArray[np.intp], origin: Array) -> Array:
    """The regressors and last the left side, each as constant + φ·by_phi + γ·by_gamma.

    The first period has no change. Its row of by_gamma is the regression for its gap.
    """
    known = equation.desired_ratio(origin)
    levels = np.column_stack([waves, equation.long_run[:, linear], -known])
    changes = np.diff(levels, axis=0)
    levels[:, -1] += equation.log_ratio
    columns = np.zeros((3, *levels.shape))
    columns[0, 1:] = changes.mean(axis=0)
    columns[0, 1:, waves.shape[1] : -1] += equation.short_run[:, linear]
    columns[0, 1:, -1] += equation.change - equation.short_run @ origin
    columns[1, 1:] = changes - changes.mean(axis=0)
    columns[2, 0], columns[2, 1:] = levels[0], levels[:-1]
    return columns


def _unrestricted_fit(equation: ErrorCorrection) -> tuple[float, float, float]:
    """By OLS on the linear form: the residuals' sd, the design effect, and the seasonals' variance.

    The design effect is how many times more the responses to price and output vary, when a block of periods
    is left out, than they would with well-behaved errors. It is at least 1.
    """
    others = equation.short_run[:, ALPHA:][:, equation.short_run[:, ALPHA:].any(axis=0)]
    changes = centred(np.diff(np.column_stack([equation.long_run[:, SIGMA], equation.known]), axis=0))
    levels = equation.long_run[:-1, equation.long_run.any(axis=0)]
    gap = centred(equation.log_ratio - equation.known)[:-1]
    x = np.column_stack([equation.short_run[:, MU], changes, levels, gap, others])
    size = np.sqrt((x * x).mean(axis=0))
    moves = size > SMALLEST_SD
    x = x[:, moves] / size[moves]
    periods, width = x.shape
    moments = x.T @ x + _RIDGE * periods * np.eye(width)
    inverse = np.linalg.inv(moments)
    slopes = np.linalg.solve(moments, equation.change @ x)
    residuals = equation.change - x @ slopes
    variance = residuals @ residuals / max(periods - width, 1) + SMALLEST_SD**2
    other_shocks = float((x[:, width - others.shape[1] :] @ slopes[width - others.shape[1] :]).var())

    responses = int(moves[:2].sum())
    if periods - width < FEWEST_SPARE or not responses:
        return float(np.sqrt(variance)), 1.0, other_shocks
    blocks = (np.arange(periods) * BLOCKS // periods == np.arange(BLOCKS)[:, None])[:, :, None] * x
    without = np.linalg.inv(moments - blocks.mT @ x)[:, :responses]
    found = ((without @ (residuals @ blocks)[:, :, None]) ** 2).sum(axis=0)[:, 0]
    expected = variance * (without.diagonal(axis1=1, axis2=2) - inverse.diagonal()[:responses]).sum(axis=0)
    return float(np.sqrt(variance)), max(float((found / expected).mean()), 1.0), other_shocks


def _sweep(matrices: Array, count: int) -> Array:
    """Regress, in place, the last column on the first `count`, and give their log determinant.

    That leaves minus their inverse, the slopes in the last column, and the sum of squares in the corner.
    """
    log_determinant = np.zeros(matrices.shape[-1])
    for j in range(count):
        pivot = matrices[j, j].copy()
        row = matrices[j] / pivot
        matrices -= matrices[j, :, None] * row
        matrices[j], matrices[:, j], matrices[j, j] = row, row, -1 / pivot
        log_determinant += np.log(pivot)
    return log_determinant
