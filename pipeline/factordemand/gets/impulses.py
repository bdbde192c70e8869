"""Impulse saturation for given regressors. An impulse dummy is a deleted row, so no dummy is ever built."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.special import ndtri

from factordemand.gets.algebra import EXACT_FIT, Array, critical_rise, orthonormal_basis

Rows = NDArray[np.bool_]

# Rows that are outliers at this size stay out of the estimate of σ, also where the target size is tighter.
# Otherwise each outlier that narrowly escapes a dummy raises σ and hides the next.
SUSPECT_SIZE = 0.01
# A block of dummies may span a regressor. The ridge then gives its rows a huge variance instead of an error.
RIDGE = 1e-12
LARGEST_LEVERAGE = 1 - 1e-7


def truncated_variance(size: float) -> float:
    """The variance of a standard normal without its tails beyond ±c: 1 - 2cφ(c)/(1 - size)."""
    c = -float(ndtri(size / 2))
    return 1 - 2 * c * math.exp(-c * c / 2) / math.sqrt(2 * math.pi) / (1 - size)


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
        self._ridge = RIDGE * np.eye(self._basis.shape[1])

    def outliers(self, size: float, most: int) -> tuple[int, ...]:
        """The rows whose dummies are significant: at most `most`, and half the degrees of freedom."""
        most = min(most, (self._df - 1) // 2)
        if most < 1:
            return ()
        loose = max(size, SUSPECT_SIZE)
        dummies = np.zeros(len(self._resid), dtype=bool)
        for block in _blocks(len(dummies), (self._df + 1) // 2):
            dummies |= block & (self._scores(block, loose) > 1)
        dummies = self._settled(dummies, loose, most)
        if size < loose and dummies.any():
            dummies &= self._scores(dummies, size) * truncated_variance(loose) > 1
        return tuple(np.flatnonzero(dummies).tolist())

    def _settled(self, dummies: Rows, size: float, most: int) -> Rows:
        """Drop the insignificant dummies and add the significant ones, until the set comes round again."""
        if np.count_nonzero(dummies) > most:
            dummies = _largest(self._scores(np.zeros_like(dummies), size) * dummies, most)
        seen = set()
        while (key := dummies.tobytes()) not in seen:
            seen.add(key)
            scores = self._scores(dummies, size) * truncated_variance(size)
            dummies = scores > 1
            if np.count_nonzero(dummies) > most:
                dummies = _largest(scores, most)
        return dummies

    def _scores(self, dummies: Rows, size: float) -> Array:
        """For each row, its dummy's t² over the critical value, in the model that has the given dummies.

        With r the residual and h the leverage from the rows without dummies, a dummy that is in the model
        explains r²/(1 + h) of the RSS, and one that is added would explain r²/(1 - h).
        """
        self.fits += 1
        free = ~dummies
        resid, leverage = self._resid, np.zeros(len(free))
        if len(self._ridge):
            rest = self._basis[free]
            root = lapack.dtrtri(lapack.dpotrf(rest.T @ rest + self._ridge)[0])[0]
            whitened = self._basis @ root
            resid = resid - whitened @ ((resid * free) @ whitened)
            leverage = np.einsum("ij,ij->i", whitened, whitened)
        squares = resid * resid
        rss = float(squares @ free)
        df = self._df - np.count_nonzero(dummies)
        present = squares / (1 + leverage) / ((rss + EXACT_FIT**2) * critical_rise(size, 1, df))
        gain = np.divide(squares, 1 - leverage, out=np.zeros(len(free)), where=leverage < LARGEST_LEVERAGE)
        left = np.maximum(rss - gain, 0) + EXACT_FIT**2
        return np.where(dummies, present, gain / left / critical_rise(size, 1, max(df - 1, 1)))


def _largest(scores: Array, count: int) -> Rows:
    rows = np.zeros(len(scores), dtype=bool)
    rows[np.argsort(-scores, kind="stable")[:count]] = True
    return rows
