"""Small dense factorisations. LAPACK is called directly: at these sizes numpy's wrappers cost more.

For the same reason the inner loops of this package call `dot`, which starts faster than `@`.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.special import betaincinv

Array = NDArray[np.float64]

# A column is collinear where less than this share of its length lies outside the other columns.
COLLINEAR = 1e-9
# Residuals shorter than this share of the dependent variable's length are rounding error.
EXACT_FIT = 1e-11
# Cross products resolve half as many digits as the columns do, so this bounds a squared length.
NEGLIGIBLE_SQUARE = 1e-11


def lengths(columns: Array) -> Array:
    """The Euclidean length of each column, with 1 for a column of zeros so that it can divide."""
    result: Array = np.sqrt(np.vecdot(columns.T, columns.T))
    if 0.0 in result.tolist():
        result[result == 0] = 1.0
    return result


def unit_columns(columns: Array) -> Array:
    """The columns scaled to length one."""
    return columns / lengths(columns)


@lru_cache(maxsize=256)
def _upper(rows: int, columns: int) -> Array:
    return np.triu(np.ones((rows, columns)))


def triangle(columns: Array) -> Array:
    """R of the factorisation QR. It is square: rows of zeros fill up a wide matrix."""
    rows, width = columns.shape
    if rows < width:
        columns = np.vstack([columns, np.zeros((width - rows, width))])
    packed: Array = lapack.dgeqrf(columns)[0]
    return packed[:width] * _upper(width, width)


def invert_triangle(upper: Array) -> Array:
    """The inverse of an upper triangular matrix of full rank."""
    inverse: Array = lapack.dtrtri(upper)[0] if len(upper) else upper
    return inverse


def orthonormal_basis(columns: Array) -> Array:
    """Orthonormal columns that span the same space, whatever its rank."""
    if not columns.size:
        return columns[:, :0]
    packed, _, reflectors, _, _ = lapack.dgeqp3(unit_columns(columns))
    rank = sum(abs(pivot) > COLLINEAR for pivot in packed.diagonal().tolist())
    if not rank:
        return columns[:, :0]
    basis: Array = lapack.dorgqr(packed[:, :rank], reflectors[:rank])[0]
    return basis


def explained(target: Array, columns: Array) -> tuple[float, int]:
    """The sum of squares that columns of length at most one explain of `target`, and their rank."""
    products = columns.T.dot(columns)
    # LAPACK applies the tolerance from the second pivot on.
    if not len(products) or max(products.diagonal().tolist()) <= NEGLIGIBLE_SQUARE:
        return 0.0, 0
    factor, pivots, rank, _ = lapack.dpstrf(products, tol=NEGLIGIBLE_SQUARE)
    moments = target.dot(columns).take(pivots[:rank] - 1)
    scores = lapack.dtrtrs(factor[:rank, :rank], moments, trans=1)[0]
    return float(scores.dot(scores)), int(rank)


@lru_cache(maxsize=65536)
def critical_rise(size: float, restrictions: int, df: int) -> float:
    """The relative rise in the residual sum of squares at which an F-test rejects.

    With q restrictions, RSS / RSS_restricted is Beta(df/2, q/2) where they hold.
    """
    return 1 / max(float(betaincinv(df / 2, restrictions / 2, size)), 1e-300) - 1
