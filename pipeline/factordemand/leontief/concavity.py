"""The least squares estimate of b among the functions that are concave."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from factordemand.errors import EstimationError
from factordemand.indices.formulas import Array
from factordemand.leontief import formulas
from factordemand.leontief.labelled import ROUNDING

Mask = NDArray[np.bool_]
Concavity = Literal["free", "base", "sample", "global"]

MOST_ROUNDS = 500
MARGIN = 1e-9
"""Relative to b. Each cut asks for this much more than concavity, so that finitely many suffice."""


@dataclass(frozen=True, eq=False)
class Objective:
    """The GLS criterion above its minimum is |z|², for b = `best` + `axes` z, row by row.

    The axes keep the linear restrictions, so a constraint on b leaves a least distance problem in z.
    """

    best: Array
    axes: Array

    @classmethod
    def of(
        cls, X: Sequence[Array], a: Array, sigma: Array, restrictions: Array, values: Array
    ) -> "Objective":
        from scipy.linalg import block_diag, null_space

        whiten = np.kron(np.linalg.inv(np.linalg.cholesky(sigma)), np.eye(len(a)))
        design, target = whiten @ block_diag(*X), whiten @ a.T.ravel()
        start, free = np.linalg.lstsq(restrictions, values)[0], null_space(restrictions)
        q, r = np.linalg.qr(design @ free)
        axes = free @ np.linalg.inv(r)
        return cls(start + axes @ (q.T @ (target - design @ start)), axes)

    def nearest(self, rows: Array, floors: Array) -> tuple[Array, Mask]:
        """The best b with rows · b ≥ floors, and which of those bind (Lawson and Hanson's LDP)."""
        from scipy.optimize import nnls

        slopes, needed = rows @ self.axes, floors - rows @ self.best
        lengths = np.linalg.norm(slopes, axis=1)
        slopes, needed = slopes / lengths[:, None], needed / lengths
        if (scale := needed.max()) <= 0:
            return self.best, np.zeros(len(rows), dtype=bool)
        system = np.vstack([slopes.T, needed / scale])
        weights = nnls(system, np.eye(len(system))[-1], maxiter=100 * len(rows))[0]
        miss = system @ weights - np.eye(len(system))[-1]
        return self.best - scale * self.axes @ miss[:-1] / miss[-1], weights > 0

    def distance(self, b: Array) -> float:
        return float(np.sum(np.linalg.lstsq(self.axes, b.ravel() - self.best)[0] ** 2))


def concave_everywhere(objective: Objective, free: Mask) -> tuple[Array, Mask]:
    """b with no negative element off the diagonal, which is concave at all prices (Diewert 1971).

    `free` marks the elements that are not restricted to zero. Returns b, and marks for those held at zero.
    """
    n = len(free)
    cells = [i * n + j for i, j in combinations(range(n), 2) if free[i, j]]
    held = np.zeros(n * n, dtype=bool)
    b, held[cells] = objective.nearest(np.eye(n * n)[cells], np.zeros(len(cells)))
    at_zero = held.reshape(n, n) | held.reshape(n, n).T
    return made_exact(b, free & ~at_zero), at_zero


def concave_at(objective: Objective, free: Mask, prices: Array) -> Array:
    """b that is concave at each row of `prices`: Σᵢ<ⱼ bᵢⱼ √(pᵢpⱼ) (xᵢ - xⱼ)² ≥ 0 for every x.

    For a given x that is linear in b. The x that break it are added as cuts, until there are none.
    """
    b = made_exact(objective.best, free)
    rows, margin = np.empty((0, free.size)), MARGIN * np.abs(b).max()
    for _ in range(MOST_ROUNDS):
        convex = [p for p in prices if formulas.curvature(b, p) > ROUNDING / 100]
        if not convex:
            return b
        for p in convex:
            x = np.linalg.eigh(formulas.scaled_hessian(b, p))[1][:, -1]
            rows = np.vstack([rows, formulas.at_prices(free * np.subtract.outer(x, x) ** 2, p).ravel()])
        b = made_exact(objective.nearest(rows, margin * rows.sum(axis=1))[0], free)
    raise EstimationError(f'no concave function was found in {MOST_ROUNDS} rounds. Set concavity = "global".')


def made_exact(b: Array, free: Mask) -> Array:
    """Symmetry and the zeros hold to rounding, and are made exact."""
    square = b.reshape(free.shape)
    return np.where(free, (square + square.T) / 2, 0.0)
