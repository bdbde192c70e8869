"""Impulse saturation for given regressors. An impulse dummy is a deleted row, so no dummy is ever built."""

import math

import numpy as np

from factordemand.gets.algebra import (
    EXACT_FIT,
    LARGEST_LEVERAGE,
    Array,
    ascending,
    divided,
    first_spanned,
    lengths,
    listed,
    orthonormal_basis,
    outside,
    partial_fit,
)
from factordemand.gets.critical import Rises
from factordemand.gets.kernels import compilable

# Rows that are outliers at this size stay out of the estimate of σ, also where the target size is tighter.
# Otherwise each outlier that narrowly escapes a dummy raises σ and hides the next.
SUSPECT_SIZE = 0.01
# The places of the sizes in a table of critical values.
LOOSE, TARGET = range(2)


def saturate(variables: Array, rises: Rises, variance: float, tighter: bool) -> tuple[list[int], int]:
    """The rows whose dummies are significant in the regression of the last variable on the others, and the
    number of regressions. They take less than half the degrees of freedom.

    `variance` is the truncated one at the loose size. It corrects σ for the tails that the dummies cut off,
    or σ would shrink round after round. `tighter` tells that the target size is below the loose one.
    """
    y, basis = variables[-1:], orthonormal_basis(variables[:-1])
    resid = outside(divided(y, lengths(y)), basis)[0]
    rows, df = len(resid), len(resid) - len(basis)
    if df < 3:
        return [0][:0], 0
    # Runs of rows cover the sample twice, the second time shifted by half a run.
    blocks = math.ceil(rows / ((df + 1) // 2))
    scores = np.zeros(rows)
    for shift in (0, rows // (2 * blocks)):
        for block in range(blocks):
            first, stop = -(-block * rows // blocks), -(-(block + 1) * rows // blocks)
            dummies = [(row + shift) % rows for row in range(first, stop)]
            scores = np.maximum(scores, _scores(resid, basis, dummies, rises, LOOSE, False))
    dummies = _significant(basis, scores)
    seen = [dummies][:0]
    while dummies not in seen:
        seen.append(dummies)
        dummies = _significant(basis, _scores(resid, basis, dummies, rises, LOOSE, True) * variance)
    fits = 2 * blocks + len(seen)
    if tighter and len(dummies):
        scores = _scores(resid, basis, dummies, rises, TARGET, False)
        return [row for row in dummies if scores[row] * variance > 1], fits + 1
    return dummies, fits


@compilable
def _significant(basis: Array, scores: Array) -> list[int]:
    """The rows that score above one, as far as there is room and the regressors stay identified."""
    values = listed(scores)
    rows = [row for row in range(len(values)) if values[row] > 1]
    if len(rows) < 2:
        return rows
    # Single precision makes a tie of scores that differ by rounding alone.
    for row in rows:
        values[row] = -float(np.float32(values[row]))
    best = ascending(rows, values)[: (len(scores) - len(basis) - 1) // 2]
    while len(best):
        spanned = first_spanned(basis, best)
        if spanned < 0:
            break
        best.pop(spanned)
    return [row for row in rows if row in best]


@compilable
def _scores(resid: Array, basis: Array, dummies: list[int], rises: Rises, size: int, add: bool) -> Array:
    """For each row, its dummy's t² over the critical value, in the model that has the given dummies.

    With r the residual and h the leverage from the rows without dummies, a dummy that is in the model
    explains r²/(1 + h) of the RSS, and one that is added would explain r²/(1 - h).
    Without `add`, the rows that have no dummy score zero.
    """
    free = np.ones(len(resid))
    for row in dummies:
        free[row] = 0.0
    squares, leverage = partial_fit(resid, basis, free)
    rss, df = float(squares.dot(free)), len(resid) - len(basis) - len(dummies)
    scores: Array = (1 - free) * squares / (1 + leverage) / ((rss + EXACT_FIT**2) * rises[size, 1, df])
    if not add:
        return scores
    gain = free * (leverage < LARGEST_LEVERAGE) * squares / np.maximum(1 - leverage, 1 - LARGEST_LEVERAGE)
    return scores + gain / (np.maximum(rss - gain, 0.0) + EXACT_FIT**2) / rises[size, 1, max(df - 1, 1)]
