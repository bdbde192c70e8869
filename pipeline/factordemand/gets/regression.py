"""Ordinary least squares on arrays."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from factordemand.errors import EstimationError
from factordemand.gets.algebra import COLLINEAR, Array, invert_triangle, lengths, triangle


@dataclass(frozen=True, eq=False)
class Fit:
    """A regression with classical standard errors. `sigma` is the residual standard deviation."""

    params: Array
    covariance: Array
    bse: Array
    tvalues: Array
    pvalues: Array
    resid: Array
    sigma: float
    df_resid: int
    schwarz: float


def schwarz(rss: float, observations: int, parameters: int) -> float:
    """The Schwarz criterion, log(RSS/T) + k·log(T)/T. Smaller is better; it is finite for an exact fit."""
    return math.log(max(rss / observations, 1e-300)) + parameters * math.log(observations) / observations


def least_squares(y: Array, X: Array) -> Fit:
    """Regress y on the columns of X, which must be independent and fewer than the rows."""
    observations, width = X.shape
    df = observations - width
    if df < 1:
        raise EstimationError(f"{observations} observations are too few for {width} coefficients.")
    if not (np.isfinite(y).all() and np.isfinite(X).all()):
        raise EstimationError("The regression's data hold a missing or infinite value.")
    scale = lengths(X)
    factor = triangle(np.column_stack([X / scale, y]))
    # More lenient than the search, so that what it selects can be estimated in any order of the columns.
    if (np.abs(factor.diagonal()[:width]) <= COLLINEAR / 100).any():
        raise EstimationError("The regressors are collinear, so their coefficients are not identified.")
    root = invert_triangle(factor[:width, :width]) / scale[:, None]
    params = root @ factor[:width, width]
    resid = y - X @ params
    rss = float(resid @ resid)
    covariance = rss / df * (root @ root.T)
    bse = np.sqrt(covariance.diagonal())
    exact = np.where(params == 0, 0.0, np.copysign(np.inf, params))
    tvalues = np.divide(params, bse, out=exact, where=bse > 0)
    return Fit(
        params=params,
        covariance=covariance,
        bse=bse,
        tvalues=tvalues,
        pvalues=2 * stdtr(df, -np.abs(tvalues)),
        resid=resid,
        sigma=math.sqrt(rss / df),
        df_resid=df,
        schwarz=schwarz(rss, observations, width),
    )
