"""Covariances of least squares that do not assume errors of one variance, or uncorrelated ones."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

CovarianceType = Literal["nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC"]
COVARIANCE_TYPES = get_args(CovarianceType)

_FULL_LEVERAGE = 1 - 1e-9


def newey_west_lags(observations: int) -> int:
    """The rule of thumb 4·(T/100)^(2/9), rounded down."""
    return int(4 * (observations / 100) ** (2 / 9))


def sandwich(
    X: NDArray[np.float64], root: NDArray[np.float64], resid: NDArray[np.float64], kind: str, lags: int
) -> NDArray[np.float64]:
    """(X'X)⁻¹X'ΩX(X'X)⁻¹, where `root` times its transpose is (X'X)⁻¹. `lags` is 0 for all but HAC.

    A row that the model fits by construction, as one with an impulse, has a residual of zero whatever its
    error was. It is given the variance σ², or its dummy would look known almost exactly.
    """
    rows, df = len(X), len(X) - X.shape[1]
    whitened = X @ root
    leverage = (whitened**2).sum(axis=1)
    free = leverage < _FULL_LEVERAGE
    rest = np.where(free, 1 - leverage, 1.0)
    inflation = {"HC0": 1.0, "HC2": 1 / rest, "HC3": 1 / rest**2}.get(kind, rows / df)
    scores = whitened * (free * resid * np.sqrt(inflation))[:, None]
    meat = scores.T @ scores + resid @ resid / df * whitened[~free].T @ whitened[~free]
    for lag in range(1, min(lags, rows - 1) + 1):
        products = scores[lag:].T @ scores[:-lag]
        meat += (1 - lag / (lags + 1)) * (products + products.T)
    covariance: NDArray[np.float64] = root @ meat @ root.T
    return covariance
