"""Ordinary least squares on arrays."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtr

from factordemand.errors import EstimationError
from factordemand.gets.algebra import (
    COLLINEAR,
    Array,
    divided,
    inverse_root,
    inverted,
    lengths,
    listed,
    orthonormal_basis,
    triangle,
)
from factordemand.gets.kernels import compilable, kernel


@dataclass(eq=False)
class Fit:
    """A regression. `root` times its transpose is (X'X)⁻¹. `robust` replaces the classical covariance."""

    params: Array
    root: Array
    resid: Array
    rss: float
    df_resid: int
    robust: Array | None = None

    @property
    def sigma(self) -> float:
        """The residual standard deviation."""
        return math.sqrt(self.rss / self.df_resid)

    @property
    def schwarz(self) -> float:
        return schwarz(self.rss, len(self.resid), len(self.params))

    @cached_property
    def covariance(self) -> Array:
        if self.robust is not None:
            return self.robust
        covariance: Array = self.rss / self.df_resid * self.root.dot(self.root.T)
        return covariance

    @cached_property
    def bse(self) -> Array:
        return np.sqrt(self.covariance.diagonal())

    @cached_property
    def tvalues(self) -> Array:
        exact = np.where(self.params == 0, 0.0, np.copysign(np.inf, self.params))
        tvalues: Array = np.divide(self.params, self.bse, out=exact, where=self.bse > 0)
        return tvalues

    @cached_property
    def pvalues(self) -> Array:
        pvalues: Array = 2 * stdtr(self.df_resid, -np.abs(self.tvalues))
        return pvalues


@compilable
def schwarz(rss: float, observations: int, parameters: int) -> float:
    """The Schwarz criterion, log(RSS/T) + k·log(T)/T. Smaller is better; it is finite for an exact fit."""
    return math.log(max(rss / observations, 1e-300)) + parameters * math.log(observations) / observations


def least_squares(y: Array, X: Array) -> Fit:
    """Regress y on the columns of X, which must be independent and fewer than the rows."""
    observations, width = X.shape
    df = observations - width
    if df < 1:
        raise EstimationError(f"{observations} observations are too few for {width} coefficients.")
    variables = np.empty((width + 1, observations))
    variables[:-1], variables[-1] = X.T, y
    params, root, resid, rss = kernel(solve)(variables)
    if rss >= 0:
        return Fit(params, root, resid, rss, df)
    if not np.isfinite(variables).all():
        raise EstimationError("The regression's data hold a missing or infinite value.")
    raise EstimationError("The regressors are collinear, so their coefficients are not identified.")


def rank(variables: Array) -> int:
    """The number of them that are independent."""
    return len(orthonormal_basis(variables))


def inverses(matrices: Array) -> Array:
    """Of a stack of positive definite matrices."""
    return inverted(matrices)


def solve(variables: Array) -> tuple[Array, Array, Array, float]:
    """The coefficients, the root of (X'X)⁻¹, the residuals and the RSS of the last variable on the others.

    The RSS is -1 where they are collinear or not finite.
    """
    scale = lengths(variables)
    failure = scale, variables, scale, -1.0
    for length in listed(scale):
        if not math.isfinite(length):
            return failure
    scale[-1] = 1.0
    factor = triangle(divided(variables, scale))
    # More lenient than the search, so that what it selects can be estimated in any order of the columns.
    for row in range(len(factor) - 1):
        if abs(factor[row, row]) <= COLLINEAR / 100:
            return failure
    root = divided(inverse_root(factor), scale)
    params = root[:-1].dot(root[-1])
    resid = variables[-1] - params.dot(variables[:-1])
    return params, root[:-1], resid, float(resid.dot(resid))
