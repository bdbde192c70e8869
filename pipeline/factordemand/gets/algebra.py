"""Arithmetic on small matrices, in which each row is a variable and each column an observation.

LAPACK is called directly, and `dot` instead of `@`: at these sizes the wrappers cost more than the work.
numba cannot compile these functions, so `loops` has a counterpart of each. None of them decides anything.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

Array = NDArray[np.float64]
Integers = NDArray[np.int64]

# A variable is collinear where less than this share of its length lies outside the others.
COLLINEAR = 1e-9
# Residuals shorter than this share of the dependent variable's length are rounding error.
EXACT_FIT = 1e-11
# Cross products resolve half as many digits as the variables do, so this bounds a squared length.
NEGLIGIBLE_SQUARE = 1e-11
# Left-out observations may span a regressor. The ridge then gives them a huge variance instead of an error.
RIDGE = 1e-13
LARGEST_LEVERAGE = 1 - 1e-7


def listed(vector: Array) -> list[float]:
    """The vector in the form that is fastest to read one element at a time."""
    values: list[float] = vector.tolist()
    return values


def ascending(places: list[int], values: list[float]) -> list[int]:
    """The places by their values. Ties keep their order."""
    return sorted(places, key=values.__getitem__)


def take(variables: Array, rows: Sequence[int] | Integers) -> Array:
    """These variables."""
    return variables.take(rows, axis=0)


def observed(variables: Array, chosen: NDArray[np.bool_]) -> Array:
    """The variables at the chosen observations."""
    return variables.compress(chosen, axis=1)


def stacked(upper: Array, lower: Array) -> Array:
    """The variables of both."""
    return np.concatenate([upper, lower])


@lru_cache(maxsize=256)
def _earlier(observations: int, order: int) -> NDArray[np.intp]:
    return np.arange(observations) - np.arange(1, order + 1)[:, None]


def lagged(series: Array, order: int, first: int) -> Array:
    """Lags 1 to `order` from the observation `first` on, with zeros before the sample."""
    return np.concatenate([series, np.zeros(order)]).take(_earlier(len(series), order)[:, first:])


def lengths(variables: Array) -> Array:
    """The Euclidean length of each variable, with 1 for one of zeros so that it can divide."""
    result: Array = np.sqrt(np.vecdot(variables, variables))
    if 0.0 in result.tolist():
        result[result == 0] = 1.0
    return result


def divided(variables: Array, divisors: Array) -> Array:
    """Each variable over its divisor."""
    return variables / divisors[:, None]


@lru_cache(maxsize=256)
def _equal_weights(count: int) -> Array:
    return np.full(count, 1 / count)


def standardised(variables: Array) -> Array:
    """Deviations from the mean, of length one; zeros for a variable that is constant but for rounding."""
    means = variables.dot(_equal_weights(variables.shape[1]))
    deviations = variables - means[:, None]
    spread = lengths(deviations)
    result: Array = deviations * ((spread > COLLINEAR * np.abs(means)) / spread)[:, None]
    return result


@lru_cache(maxsize=256)
def _lower(size: int) -> Array:
    return np.tri(size)


def triangle(variables: Array) -> Array:
    """The square, lower triangular L of the factorisation LQ. The signs of its columns are arbitrary."""
    count, observations = variables.shape
    if observations < count:
        variables = np.hstack([variables, np.zeros((count, count - observations))])
    packed: Array = lapack.dgeqrf(variables.T)[0]
    return packed[:count].T * _lower(count)


def inverse_root(factor: Array) -> Array:
    """A matrix whose products with its transpose are (X'X)⁻¹ and b, from the triangle of X and then y."""
    root = factor[:, :-1].copy()
    if root.size:
        root[:-1] = lapack.dtrtri(root[:-1].T)[0]
    return root


def inverted(matrices: Array) -> Array:
    """The inverse of each of a stack of positive definite matrices."""
    return np.asarray(np.linalg.inv(matrices), dtype=float)


def spread_products(root: Array, rows: Sequence[int], size: int) -> Array:
    """root·root', in these rows and columns of a square of zeros."""
    spread = np.zeros((size, root.shape[1]))
    spread[rows] = root
    products: Array = spread.dot(spread.T)
    return products


def eliminated(table: Array, pivots: Sequence[int]) -> Array:
    """The symmetric table after a rank-one update that clears each pivot's row and column."""
    for pivot in pivots:
        row = table[pivot]
        table = table - row[:, None] * (row / row.item(pivot))
    return table


def squares_over_diagonal(table: Array) -> list[float]:
    """For each column, the square of its last element over its diagonal one; 0 where that is not positive."""
    pairs = zip(table[-1].tolist(), table.diagonal().tolist(), strict=True)
    return [last * last / diagonal if diagonal > 0 else 0.0 for last, diagonal in pairs]


def orthonormal_basis(variables: Array) -> Array:
    """Orthonormal variables that span the same space, whatever its rank."""
    if not variables.size:
        return variables[:0]
    packed, _, reflectors, _, _ = lapack.dgeqp3(divided(variables, lengths(variables)).T)
    rank = sum(abs(pivot) > COLLINEAR for pivot in packed.diagonal().tolist())
    if not rank:
        return variables[:0]
    basis: Array = lapack.dorgqr(packed[:, :rank], reflectors[:rank])[0]
    return basis.T


def outside(variables: Array, basis: Array) -> Array:
    """What is left of the variables after their regression on an orthonormal basis."""
    rest: Array = variables - variables.dot(basis.T).dot(basis)
    return rest


def leverages(basis: Array) -> Array:
    """Each observation's weight in its own fitted value."""
    weights: Array = np.vecdot(basis.T, basis.T)
    return weights


def explained(target: Array, variables: Array) -> tuple[float, int]:
    """The sum of squares that variables of length at most one explain of `target`, and their rank."""
    products = variables.dot(variables.T)
    # LAPACK applies the tolerance from the second pivot on.
    if not len(products) or max(products.diagonal().tolist()) <= NEGLIGIBLE_SQUARE:
        return 0.0, 0
    factor, pivots, rank, _ = lapack.dpstrf(products, tol=NEGLIGIBLE_SQUARE)
    moments = variables.dot(target).take(pivots[:rank] - 1)
    scores = lapack.dtrtrs(factor[:rank, :rank], moments, trans=1)[0]
    return float(scores.dot(scores)), int(rank)


@lru_cache(maxsize=256)
def _ridge(size: int) -> Array:
    return RIDGE * np.eye(size)


def partial_fit(target: Array, basis: Array, used: Array) -> tuple[Array, Array]:
    """Every observation's squared residual and leverage, in a regression on those that have 1 in `used`."""
    if len(basis):
        factor = lapack.dpotrf((basis * used).dot(basis.T) + _ridge(len(basis)))[0]
        basis = lapack.dtrtri(factor)[0].T.dot(basis)
    return (target - basis.dot(target * used).dot(basis)) ** 2, leverages(basis)


def first_spanned(basis: Array, observations: Sequence[int]) -> int:
    """The place of the first observation whose dummy the basis and the dummies before it span, or -1."""
    part = basis.take(observations, axis=1)
    return int(lapack.dpotrf(LARGEST_LEVERAGE * np.eye(len(observations)) - part.T.dot(part))[1]) - 1
