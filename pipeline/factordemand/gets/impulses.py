"""Impulse saturation for given regressors. An impulse dummy is a deleted row, so no dummy is ever built."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.special import gammainc, ndtri

from factordemand.gets.algebra import EXACT_FIT, Array, critical_rise, invert_triangle, orthonormal_basis

Rows = NDArray[np.bool_]

# Rows that are outliers at this size stay out of the estimate of σ, also where the target size is tighter.
# Otherwise each outlier that narrowly escapes a dummy raises σ and hides the next.
SUSPECT_SIZE = 0.01
# A block of dummies may span a regressor. The ridge then gives its rows a huge variance instead of an error.
RIDGE = 1e-13
LARGEST_LEVERAGE = 1 - 1e-7


@lru_cache(maxsize=256)
def truncated_variance(size: float) -> float:
    """The variance of a standard normal without its tails beyond ±c: P(χ²₃ < c²) / (1 - size)."""
    return float(gammainc(1.5, float(ndtri(size / 2)) ** 2 / 2)) / (1 - size)


@lru_cache(maxsize=256)
def _blocks(observations: int, largest: int) -> tuple[Rows, ...]:
    """Runs of rows that cover the sample twice, the second time shifted by half a run."""
    count = math.ceil(observations / largest)
    labels = np.arange(observations) * count // observations
    shifted = np.roll(labels, observations // (2 * count))
    return tuple(cover == block for cover in (labels, shifted) for block in range(count))


class Saturation:
    """Finds the rows that need an impulse dummy in the regression of y on X."""

    def __init__(self, y: Array, X: Array) -> None:
        self.fits = 0
        self._basis = orthonormal_basis(X)
        y = y / (math.sqrt(y @ y) or 1.0)
        self._resid = y - self._basis @ (y @ self._basis)
        self._df = len(y) - self._basis.shape[1]
        self._room = (self._df - 1) // 2
        self._ridge = RIDGE * np.eye(self._basis.shape[1])

    def outliers(self, size: float) -> tuple[int, ...]:
        """The rows whose dummies are significant. They take less than half the degrees of freedom."""
        if self._room < 1:
            return ()
        loose = max(size, SUSPECT_SIZE)
        scores = np.zeros(len(self._resid))
        for block in _blocks(len(scores), (self._df + 1) // 2):
            scores = np.maximum(scores, self._scores(block, loose, additions=False))
        dummies = self._settled(self._significant(scores), loose)
        if size < loose and dummies.any():
            dummies = self._scores(dummies, size, additions=False) * truncated_variance(loose) > 1
        return tuple(np.flatnonzero(dummies).tolist())

    def _settled(self, dummies: Rows, size: float) -> Rows:
        """Drop the insignificant dummies and add the significant ones, until the set comes round again.

        σ is corrected for the tails that the dummies cut off, or it would shrink round after round.
        """
        seen = set()
        while (key := dummies.tobytes()) not in seen:
            seen.add(key)
            dummies = self._significant(self._scores(dummies, size) * truncated_variance(size))
        return dummies

    def _significant(self, scores: Array) -> Rows:
        """The rows that score above one, as far as there is room and the regressors stay identified."""
        dummies = scores > 1
        if np.count_nonzero(dummies) < 2:
            return dummies
        rows = np.flatnonzero(dummies)
        # Single precision makes a tie of scores that differ by rounding alone.
        rows = rows[np.argsort(-scores[rows].astype(np.float32), kind="stable")[: self._room]]
        while (collinear := self._first_collinear(rows)) is not None:
            rows = np.delete(rows, collinear)
        dummies[:] = False
        dummies[rows] = True
        return dummies

    def _first_collinear(self, rows: NDArray[np.intp]) -> int | None:
        """The place of the first row whose dummy is spanned by the regressors and the dummies before it."""
        part = self._basis[rows]
        failure = lapack.dpotrf(LARGEST_LEVERAGE * np.eye(len(rows)) - part @ part.T)[1]
        return int(failure) - 1 if failure else None

    def _scores(self, dummies: Rows, size: float, *, additions: bool = True) -> Array:
        """For each row, its dummy's t² over the critical value, in the model that has the given dummies.

        With r the residual and h the leverage from the rows without dummies, a dummy that is in the model
        explains r²/(1 + h) of the RSS, and one that is added would explain r²/(1 - h).
        Without `additions`, the rows that have no dummy score zero.
        """
        self.fits += 1
        free = ~dummies
        rest = self._basis[free]
        whitened = self._basis.dot(invert_triangle(lapack.dpotrf(rest.T.dot(rest) + self._ridge)[0]))
        leverage = np.vecdot(whitened, whitened)
        squares = (self._resid - whitened.dot((self._resid * free).dot(whitened))) ** 2
        rss = float(squares.dot(free))
        df = self._df - len(free) + len(rest)
        present = squares / (1 + leverage) / ((rss + EXACT_FIT**2) * critical_rise(size, 1, df))
        if not additions:
            return np.where(dummies, present, 0.0)
        gain = np.divide(squares, 1 - leverage, out=np.zeros(len(free)), where=leverage < LARGEST_LEVERAGE)
        added = gain / (np.maximum(rss - gain, 0) + EXACT_FIT**2) / critical_rise(size, 1, max(df - 1, 1))
        scores: Array = np.where(dummies, present, added)
        return scores
