"""The adjustment coefficient on samples that end ever later."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from factordemand.indices.formulas import Array

_SPARE_PERIODS = 5
_NO_VARIATION = 1e-12


@dataclass(frozen=True, eq=False)
class Recursion:
    """A regression that is linear once the long run is held, with the lagged gap as its first regressor.

    `residuals` are those at `estimate`, which need not be least squares: each sample revises all the
    coefficients, without bounds. `regressors` has a row a period. In a system that shares a budget, it and
    the residuals have a further axis for the equations after that, and n equations count as n - 1.
    """

    estimate: float
    regressors: Array
    residuals: Array

    @cached_property
    def path(self) -> list[tuple[int, float, float]]:
        """The last row of each sample, with its estimate and standard error."""
        u = self.residuals.reshape(len(self.residuals), -1)
        x = self.regressors.reshape(*u.shape, -1)
        # An impulse dummy is a row left out.
        is_impulse = np.count_nonzero(x.any(axis=1), axis=0) == 1
        rows = np.flatnonzero(~x[:, :, is_impulse].any(axis=(1, 2)))
        u, x = u[rows], x[rows][:, :, ~is_impulse]
        periods, equations, width = x.shape
        # Orthonormal columns keep the running normal equations well conditioned.
        q, r = np.linalg.qr(x.reshape(-1, width))
        if (
            is_impulse[0]
            or periods <= width
            or (np.abs(r.diagonal()) <= _NO_VARIATION * np.linalg.norm(r, axis=0)).any()
        ):
            return []
        q, used = q.reshape(x.shape), width / max(equations - 1, 1)
        moments = np.einsum("tai,taj->tij", q, q).cumsum(axis=0)
        first = min(max(int(used) + _SPARE_PERIODS, periods // 3), periods)
        ends = np.arange(first - 1, periods)
        ends = ends[np.linalg.eigvalsh(moments[ends])[:, 0] > _NO_VARIATION]
        inverses, of_gap = np.linalg.inv(moments[ends]), np.linalg.inv(r)[0]
        steps = np.einsum("eij,ej->ei", inverses, np.einsum("tai,ta->ti", q, u).cumsum(axis=0)[ends])
        within = (np.arange(periods) <= ends[:, None])[:, :, None]
        errors = (u - np.tensordot(steps, q, (1, 2))) * within
        influence = np.tensordot(inverses @ of_gap, q, (1, 2)) * within
        # (X'X)⁻¹ X'(I ⊗ Σ)X (X'X)⁻¹, which for one equation is s²(X'X)⁻¹.
        covariances = errors.swapaxes(1, 2) @ errors / (ends + 1 - used)[:, None, None]
        variances = np.maximum((influence @ covariances * influence).sum(axis=(1, 2)), 0)
        return list(zip(rows[ends].tolist(), self.estimate + steps @ of_gap, np.sqrt(variances), strict=True))
