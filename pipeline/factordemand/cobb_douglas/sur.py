"""Seemingly unrelated regressions in which all equations have the same regressors and slopes.

With yᵢ = cᵢ + Xb + εᵢ, generalised least squares for a covariance Σ is least squares on the single series Yw,
where w = Σ⁻¹1 / 1'Σ⁻¹1. So an estimator is a choice of weights, and needs no iteration.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# The series are logs, so this is rounding error whatever their units.
_NEGLIGIBLE = 1e-11


class NotIdentified(Exception):
    """The data do not determine the estimate. The message says why."""


@dataclass(frozen=True, eq=False)
class Slopes:
    """`cautious_covariance` allows for the chance that there is no long-run relation at all."""

    estimates: Floats
    covariance: Floats
    degrees_of_freedom: int
    cautious_covariance: Floats | None = None


@dataclass(frozen=True, eq=False)
class System:
    """Left sides Y, a column an equation, and regressors X. Own intercepts are taken out by centring."""

    y: Floats
    x: Floats
    own_intercepts: bool

    @classmethod
    def of(cls, y: Floats, x: Floats, *, own_intercepts: bool) -> "System":
        if own_intercepts:
            y, x = y - y.mean(axis=0), x - x.mean(axis=0)
        if _basis(x).shape[1] < x.shape[1]:
            raise NotIdentified(
                "output grows at a constant rate, so that scale and trend cannot be told apart"
            )
        return cls(y, x, own_intercepts)

    def maximum_likelihood_weights(self) -> Floats:
        """From the regression of y₁ on X and on the contrasts yᵢ - y₁."""
        contrasts = self._contrasts()
        partialled = self._residuals(contrasts)
        if _basis(partialled).shape[1] < _basis(contrasts).shape[1]:
            raise NotIdentified("a ratio of two inputs' costs follows output or the trend exactly")
        return _weights(partialled, self._residuals(self.y[:, 0]))

    def two_step_weights(self) -> Floats:
        """From the covariance of the residuals of restricted least squares, which weights all alike."""
        first_step = np.linalg.lstsq(self.x, self.y.mean(axis=1))[0]
        return _weights(self._contrasts(), self.y[:, 0] - self.x @ first_step)

    def slopes(self, weights: Floats, *, hac_lags: int) -> Slopes:
        """The common slopes, with the system's Newey-West covariance for these weights."""
        combined = self.y @ weights
        estimates = np.linalg.lstsq(self.x, combined)[0].astype(np.float64)
        influence = np.linalg.pinv(self.x).T * (combined - self.x @ estimates)[:, None]
        distance = np.abs(np.subtract.outer(np.arange(len(combined)), np.arange(len(combined))))
        bartlett = np.maximum(1 - distance / (hac_lags + 1), 0)
        return Slopes(estimates, influence.T @ bartlett @ influence, self._degrees_of_freedom)

    @property
    def _degrees_of_freedom(self) -> int:
        return int(len(self.y) - self.x.shape[1] - self.own_intercepts)

    def _contrasts(self) -> Floats:
        if self._degrees_of_freedom < self.y.shape[1] + 1:
            raise NotIdentified(f"{len(self.y)} periods are too few for a system of {self.y.shape[1]} inputs")
        return self.y[:, 1:] - self.y[:, :1]

    def _residuals(self, series: Floats) -> Floats:
        basis = _basis(self.x)
        return series - basis @ (basis.T @ series)


def _basis(columns: Floats) -> Floats:
    left, singular, _ = np.linalg.svd(columns, full_matrices=False)
    basis: Floats = left[:, singular > _NEGLIGIBLE]
    return basis


def _weights(contrasts: Floats, first: Floats) -> Floats:
    """The weights, summing to one, of the combination y₁ - Σ aᵢ(yᵢ - y₁) that has the least variance."""
    left, singular, right = np.linalg.svd(contrasts, full_matrices=False)
    varying = singular > _NEGLIGIBLE
    a = right[varying].T @ (left[:, varying].T @ first / singular[varying])
    return np.concatenate([[1 + a.sum()], -a])
