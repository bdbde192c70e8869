"""Maximum likelihood, within bounds, for the one or two equations that share a σ.

The loss is Σᵢ (n/2) log(residual varianceᵢ), less the log density of any priors.
Newton's method is written out here because scipy's bounded solvers, and their import, take several times
as long as all the rest of the job. The tests hold it to scipy's optimum.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from factordemand.ces.equation import PRIOR_DEGREES, ErrorCorrection, prior_loss, prior_pull
from factordemand.ces.grid import SMALLEST_VARIANCE, starting_values
from factordemand.ces.nesting import Mask
from factordemand.indices.formulas import Array

MOST_ITERATIONS = 200
MOST_HALVINGS = 25
TOLERANCE = 1e-11
"""The fall in the loss that a further step must promise."""
RIDGE = 1e-11


@dataclass(frozen=True, eq=False)
class Optimum:
    params: Array
    loss: float
    converged: bool


class Likelihood:
    """The equations' parameters stand in one vector: σ, then the others of each equation in turn."""

    def __init__(self, equations: Sequence[ErrorCorrection]) -> None:
        self.equations = tuple(equations)
        sizes = [len(equation.terms) - 1 for equation in equations]
        self.positions = [
            np.concatenate([[0], 1 + sum(sizes[:i]) + np.arange(size)]) for i, size in enumerate(sizes)
        ]
        self.lower = self.join([equation.lower for equation in equations])
        self.upper = self.join([equation.upper for equation in equations])
        self.prior_rows, self.prior_targets = self._priors()

    def _priors(self) -> tuple[Array, Array]:
        """R and r, such that r - Rθ are the distances from the priors' centres, in their scales."""
        weight = self.join([equation.prior_weight for equation in self.equations])
        mean = self.join([equation.prior_mean for equation in self.equations])
        rows, targets = [np.diag(weight)], [weight * mean]
        for equation, own in zip(self.equations, self.positions, strict=True):
            own_rows, own_targets = equation.gap_prior
            rows.append(own_rows @ np.eye(len(weight))[own])
            targets.append(own_targets)
        return np.concatenate(rows), np.concatenate(targets)

    @staticmethod
    def join(parts: Sequence[Array]) -> Array:
        return np.concatenate([parts[0][:1], *(part[1:] for part in parts)])

    def split(self, params: Array) -> list[Array]:
        return [params[own] for own in self.positions]

    def interior(self, params: Array) -> Mask:
        return (self.lower < params) & (params < self.upper)

    def maximise(self, start: Array | None = None) -> Optimum:
        """The best optimum from the grid's starting values, or the one that `start` leads to."""
        starts = map(self.join, starting_values(self.equations)) if start is None else [start]
        optima = [self._descend(np.clip(params, self.lower, self.upper)) for params in starts]
        return min(optima, key=lambda optimum: optimum.loss)

    def covariance(self, params: Array) -> Array:
        """The covariance of the parameters that are off their bounds, and zeros for the rest.

        It allows for correlation between the two equations' errors, which the loss does not use.
        """
        free = self.interior(params)
        _, precision, _ = self._prior_derivatives(params)
        scores, errors = [], []
        for equation, own in zip(self.equations, self.positions, strict=True):
            residuals = equation.residuals(params[own])
            variance = residuals @ residuals / (len(residuals) - free[own].sum()) + SMALLEST_VARIANCE
            score = np.zeros((len(residuals), len(params)))
            score[:, own] = equation.jacobian(params[own]) / np.sqrt(variance)
            scores.append(score[:, free])
            errors.append(residuals / np.sqrt(residuals @ residuals + SMALLEST_VARIANCE))
        information = sum((score.T @ score for score in scores), precision[free][:, free])
        scale = np.sqrt(np.outer(information.diagonal(), information.diagonal()))
        inverse = np.linalg.inv(information / scale) / scale
        if len(scores) == 2:
            cross = (errors[0] @ errors[1]) * scores[0].T @ scores[1]
            inverse = inverse + inverse @ (cross + cross.T) @ inverse
        covariance = np.zeros((len(params),) * 2)
        covariance[np.ix_(free, free)] = (inverse + inverse.T) / 2
        return covariance

    def _prior_derivatives(self, params: Array) -> tuple[Array, Array, Array]:
        """The priors' slope, the precision that they add, and how far their curvature falls short of it."""
        rows = self.prior_rows
        surprise = self.prior_targets - rows @ params
        pull = prior_pull(surprise)
        shortfall = 2 * (pull * surprise) ** 2 / (PRIOR_DEGREES + 1)
        return (pull * surprise) @ rows, pull * rows.T @ rows, shortfall * rows.T @ rows

    def _evaluate(self, params: Array) -> tuple[float, list[Array]]:
        """The loss, and each equation's residuals."""
        residuals = [eq.residuals(own) for eq, own in zip(self.equations, self.split(params), strict=True)]
        fit = sum(len(r) * np.log(r @ r / len(r) + SMALLEST_VARIANCE) for r in residuals)
        surprises = self.prior_targets - self.prior_rows @ params
        return float(fit / 2 + prior_loss(surprises).sum()), residuals

    def _descend(self, params: Array) -> Optimum:
        loss, residuals = self._evaluate(params)
        for _ in range(MOST_ITERATIONS):
            step, promised = self._step(params, residuals)
            if promised < TOLERANCE:
                return Optimum(params, loss, converged=True)
            for halvings in range(MOST_HALVINGS):
                trial = self._snap(params + step / 2**halvings)
                trial_loss, trial_residuals = self._evaluate(trial)
                if trial_loss < loss:
                    break
            else:
                # Rounding hides any further gain, as it does soon where the fit is almost perfect.
                return Optimum(params, loss, converged=promised < 1e-3)
            params, loss, residuals = trial, trial_loss, trial_residuals
        return Optimum(params, loss, converged=False)

    def _snap(self, params: Array) -> Array:
        """Put exactly on its bound what has reached it but for rounding."""
        params = np.where(params < self.lower + 1e-14, self.lower, params)
        return np.where(params > self.upper - 1e-14, self.upper, params)

    def _step(self, params: Array, residuals: list[Array]) -> tuple[Array, float]:
        """Newton's step, or Gauss-Newton's where the loss is not convex, and the fall that it promises."""
        slope, information, correction = self._prior_derivatives(params)
        for equation, own, r in zip(self.equations, self.positions, residuals, strict=True):
            variance = r @ r / len(r) + SMALLEST_VARIANCE
            jacobian = equation.jacobian(params[own])
            score = r @ jacobian / variance
            slope[own] += score
            information[own[:, None], own] += jacobian.T @ jacobian / variance
            correction[own[:, None], own] += equation.curvature(r) / variance
        room_below, room_above = self.lower - params, self.upper - params
        free = ((room_below < 0) | (slope > 0)) & ((room_above > 0) | (slope < 0))
        information += np.diag(RIDGE * (information.diagonal() + 1))
        hessian = information - correction
        if not _is_positive_definite(hessian[free][:, free]):
            hessian = information
        step = _bounded_step(hessian, slope, free, room_below, room_above)
        return step, float(slope @ step)


def _is_positive_definite(matrix: Array) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True


def _bounded_step(hessian: Array, slope: Array, free: Mask, below: Array, above: Array) -> Array:
    """Descend ½s'Hs - slope's. A parameter that meets its bound stays there, and the others go on."""
    step, free = np.zeros(len(slope)), free.copy()
    while free.any():
        move = np.zeros(len(slope))
        move[free] = np.linalg.solve(hessian[free][:, free], (slope - hessian @ step)[free])
        room = np.where(move > 0, above, below) - step
        reach = np.divide(room, move, out=np.full(len(move), np.inf), where=move != 0)
        first = reach.argmin()
        if reach[first] >= 1:
            return step + move
        step += reach[first] * move
        free[first] = False
    return step
