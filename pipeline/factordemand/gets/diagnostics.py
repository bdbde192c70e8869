"""Six tests of misspecification for a linear regression.

An observation that the model fits by construction, as one with an impulse dummy, counts in none of them.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

from factordemand.gets.algebra import (
    COLLINEAR,
    EXACT_FIT,
    NEGLIGIBLE_SQUARE,
    Array,
    explained,
    lengths,
    orthonormal_basis,
)

LEVEL = 0.01
CHOW_SPLIT = 0.7


@dataclass(frozen=True)
class Diagnostic:
    """One test. The statistic is an F, except that of normality, which is a χ² with 2 degrees of freedom."""

    name: str
    statistic: float
    p_value: float

    @property
    def failed(self) -> bool:
        """Whether the test rejects at 1%."""
        return self.p_value < LEVEL


def diagnose(y: Array, X: Array, *, ar_order: int) -> tuple[Diagnostic, ...]:
    """Test the regression of y on X. A test that cannot be computed is left out: all, in an exact fit."""
    return tuple(test for test in _tests(y, X, ar_order) if test is not None)


def _tests(y: Array, X: Array, order: int) -> Iterator[Diagnostic | None]:
    basis = orthonormal_basis(X)
    fitted = basis.dot(y.dot(basis))
    resid = y - fitted
    length = math.sqrt(resid.dot(resid))
    rounding = EXACT_FIT * math.sqrt(y.dot(y))
    if length <= rounding:
        return
    resid /= length
    free = np.vecdot(basis, basis) < 1 - COLLINEAR
    free_resid = resid[free]
    yield _autocorrelation(resid, basis, order)
    yield _arch(free_resid, order)
    yield _normality(free_resid)
    yield _heteroskedasticity(free_resid, X if len(free_resid) == len(y) else X[free])
    yield _chow(resid, basis)
    yield _reset(resid, basis, fitted, free, rounding)


def _f_test(name: str, gain: float, total: float, restrictions: int, df: int) -> Diagnostic | None:
    """F = (gain / q) / ((total - gain) / df), where q more regressors explain `gain` of `total`."""
    if restrictions < 1 or df < 1 or total <= 0:
        return None
    statistic = max(gain, 0.0) / restrictions / (max(total - gain, 1e-16 * total) / df)
    return Diagnostic(name, statistic, float(fdtrc(restrictions, df, statistic)))


def _addition_test(name: str, resid: Array, basis: Array, added: Array) -> Diagnostic | None:
    """The F-test for adding columns to the regression. `resid` has length one."""
    gain, rank = explained(resid, added - basis.dot(basis.T.dot(added)))
    return _f_test(name, gain, 1.0, rank, len(resid) - basis.shape[1] - rank)


def _variance_test(name: str, squares: Array, columns: Array) -> Diagnostic | None:
    """The F-test that a constant explains the squared residuals as well as it does with these columns.

    The columns are standardised.
    """
    deviations = squares - _mean(squares)
    total = float(deviations.dot(deviations))
    if total <= COLLINEAR**2 * squares.dot(squares):
        return None
    gain, rank = explained(deviations, columns)
    return _f_test(name, gain, total, rank, len(squares) - 1 - rank)


@lru_cache(maxsize=256)
def _equal_weights(count: int) -> Array:
    return np.full(count, 1 / count)


def _mean(values: Array) -> Array:
    mean: Array = _equal_weights(len(values)).dot(values)
    return mean


def _standardised(columns: Array) -> Array:
    """Deviations from the mean, of length one; zeros for a column that is constant but for rounding."""
    means = _mean(columns)
    deviations = columns - means
    spread = lengths(deviations)
    result: Array = deviations * ((spread > COLLINEAR * np.abs(means)) / spread)
    return result


@lru_cache(maxsize=256)
def _lag_rows(observations: int, order: int) -> NDArray[np.intp]:
    """Row t holds t-1, ..., t-order."""
    return np.arange(observations)[:, None] - np.arange(1, order + 1)


def _autocorrelation(resid: Array, basis: Array, order: int) -> Diagnostic | None:
    """Breusch-Godfrey: add the lagged residuals, with zeros before the sample."""
    if order >= len(resid):
        return None
    padded = np.concatenate([resid, np.zeros(order)])
    return _addition_test("autocorrelation", resid, basis, padded.take(_lag_rows(len(resid), order)))


def _arch(resid: Array, order: int) -> Diagnostic | None:
    """Engle: regress the squared residuals on their own lags."""
    if len(resid) < 2 * order + 2:
        return None
    squares = resid * resid
    lagged = squares.take(_lag_rows(len(resid), order)[order:])
    return _variance_test("arch", squares[order:], _standardised(lagged))


def _heteroskedasticity(resid: Array, X: Array) -> Diagnostic | None:
    """White, without cross products: regress the squared residuals on the regressors and their squares."""
    levels = _standardised(X)
    columns = np.concatenate([levels, _standardised(levels * levels)], axis=1)
    return _variance_test("heteroskedasticity", resid * resid, columns)


def _chow(resid: Array, basis: Array) -> Diagnostic | None:
    """Chow's predictive test: does the fit to the first 70% of the sample hold for the rest?"""
    observations, width = basis.shape
    split = int(CHOW_SPLIT * observations)
    early = resid[:split]
    refitted, rank = explained(early, basis[:split])
    early_rss = float(early.dot(early)) - refitted
    return _f_test("chow", 1 - early_rss, 1.0, observations - split - (width - rank), split - rank)


def _reset(
    resid: Array, basis: Array, fitted: Array, free: NDArray[np.bool_], rounding: float
) -> Diagnostic | None:
    """Ramsey: add the squares and cubes of the fitted values."""
    means = _mean(basis)
    has_constant = means.dot(means) * len(basis) > 1 - NEGLIGIBLE_SQUARE
    # With a constant in the model a shift changes nothing, but powers of a high level lose all digits.
    level = fitted.dot(free) / np.count_nonzero(free) if has_constant else 0.0
    fitted = (fitted - level) * free
    spread = math.sqrt(fitted.dot(fitted))
    if spread <= rounding:
        return None
    fitted /= spread
    squares = fitted * fitted
    powers = np.array([squares, squares * fitted]).T
    return _addition_test("reset", resid, basis, powers / lengths(powers))


def _normality(resid: Array) -> Diagnostic | None:
    """Doornik and Hansen: z₁² + z₂², skewness and kurtosis each transformed to a standard normal."""
    n = len(resid)
    if n < 8:
        return None
    deviations = resid - _mean(resid)
    squares = deviations * deviations
    variance = float(deviations.dot(deviations)) / n
    if variance <= COLLINEAR**2:
        return None
    skewness = float(squares.dot(deviations)) / n / variance**1.5
    kurtosis = float(squares.dot(squares)) / n / variance**2
    statistic = _skewness_score(skewness, n) ** 2 + _kurtosis_score(skewness, kurtosis, n) ** 2
    return Diagnostic("normality", statistic, math.exp(-statistic / 2))


def _skewness_score(skewness: float, n: int) -> float:
    beta = 3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    omega2 = math.sqrt(2 * (beta - 1)) - 1
    scaled = skewness * math.sqrt((omega2 - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    return math.asinh(scaled) / math.sqrt(math.log(omega2) / 2)


def _kurtosis_score(skewness: float, kurtosis: float, n: int) -> float:
    common = (n + 5) * (n + 7) / ((n - 3) * (n + 1) * (n * n + 15 * n - 4))
    a = common * (n - 2) * (n * n + 27 * n - 70) / 6
    c = common * (n - 7) * (n * n + 2 * n - 5) / 6
    k = common * (n**3 + 37 * n * n + 11 * n - 313) / 12
    shape = a + skewness**2 * c
    chi = 2 * k * (kurtosis - 1 - skewness**2)
    return (math.cbrt(chi / (2 * shape)) - 1 + 1 / (9 * shape)) * math.sqrt(9 * shape)
