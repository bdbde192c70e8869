"""Six tests of misspecification for a linear regression.

An observation that the model fits by construction, as one with an impulse dummy, counts in none of them.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

from factordemand.gets.algebra import (
    COLLINEAR,
    EXACT_FIT,
    NEGLIGIBLE_SQUARE,
    Array,
    divided,
    explained,
    lagged,
    lengths,
    leverages,
    observed,
    orthonormal_basis,
    outside,
    stacked,
    standardised,
)
from factordemand.gets.kernels import compilable

LEVEL = 0.01
CHOW_SPLIT = 0.7
NAMES = ("autocorrelation", "arch", "normality", "heteroskedasticity", "chow", "reset")

Statistic = tuple[float, int, int]
"""An F with its restrictions and degrees of freedom. Without the latter, it is the χ²(2) of normality."""
UNDEFINED = (0.0, 0, 0)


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
    return tuple(
        Diagnostic(name, statistic, float(fdtrc(q, df, statistic)) if df else math.exp(-statistic / 2))
        for name, (statistic, q, df) in zip(NAMES, statistics(y, X.T, ar_order), strict=True)
        if q
    )


@compilable
def statistics(y: Array, regressors: Array, order: int) -> tuple[Statistic, ...]:
    """Each test of the regression of y on these variables, in the order of NAMES."""
    basis = orthonormal_basis(regressors)
    fitted = basis.dot(y).dot(basis)
    resid = y - fitted
    length, rounding = math.sqrt(resid.dot(resid)), EXACT_FIT * math.sqrt(y.dot(y))
    if length <= rounding:
        return UNDEFINED, UNDEFINED, UNDEFINED, UNDEFINED, UNDEFINED, UNDEFINED
    free_resid = resid = resid / length
    free = leverages(basis) < 1 - COLLINEAR
    if not free.all():
        free_resid, regressors = observed(resid.reshape(1, -1), free)[0], observed(regressors, free)
    squares = free_resid * free_resid
    return (
        _autocorrelation(resid, basis, order),
        _arch(squares, order),
        _normality(free_resid),
        _heteroskedasticity(squares, regressors),
        _chow(resid, basis),
        _reset(resid, basis, fitted, free, rounding),
    )


@compilable
def _f_test(gain: float, total: float, restrictions: int, df: int) -> Statistic:
    """F = (gain / q) / ((total - gain) / df), where q more regressors explain `gain` of `total`."""
    if restrictions < 1 or df < 1 or total <= 0:
        return UNDEFINED
    return max(gain, 0.0) / restrictions / (max(total - gain, 1e-16 * total) / df), restrictions, df


@compilable
def _addition_test(resid: Array, basis: Array, added: Array) -> Statistic:
    """The F-test for adding variables to the regression. `resid` has length one."""
    gain, rank = explained(resid, outside(added, basis))
    return _f_test(gain, 1.0, rank, len(resid) - len(basis) - rank)


@compilable
def _variance_test(squares: Array, variables: Array) -> Statistic:
    """The F-test that a constant explains the squared residuals as well as it does with these variables.

    The variables are standardised.
    """
    deviations = squares - squares.sum() / len(squares)
    total = float(deviations.dot(deviations))
    if total <= COLLINEAR**2 * squares.dot(squares):
        return UNDEFINED
    gain, rank = explained(deviations, variables)
    return _f_test(gain, total, rank, len(squares) - 1 - rank)


@compilable
def _autocorrelation(resid: Array, basis: Array, order: int) -> Statistic:
    """Breusch-Godfrey: add the lagged residuals, with zeros before the sample."""
    return _addition_test(resid, basis, lagged(resid, order, 0)) if order < len(resid) else UNDEFINED


@compilable
def _arch(squares: Array, order: int) -> Statistic:
    """Engle: regress the squared residuals on their own lags."""
    if len(squares) < 2 * order + 2:
        return UNDEFINED
    return _variance_test(squares[order:], standardised(lagged(squares, order, order)))


@compilable
def _heteroskedasticity(squares: Array, regressors: Array) -> Statistic:
    """White, without cross products: regress the squared residuals on the regressors and their squares."""
    levels = standardised(regressors)
    return _variance_test(squares, stacked(levels, standardised(levels * levels)))


@compilable
def _chow(resid: Array, basis: Array) -> Statistic:
    """Chow's predictive test: does the fit to the first 70% of the sample hold for the rest?"""
    split = int(CHOW_SPLIT * len(resid))
    early = resid[:split]
    refitted, rank = explained(early, basis[:, :split].copy())
    early_rss = float(early.dot(early)) - refitted
    return _f_test(1 - early_rss, 1.0, len(resid) - split - (len(basis) - rank), split - rank)


@compilable
def _reset(resid: Array, basis: Array, fitted: Array, free: NDArray[np.bool_], rounding: float) -> Statistic:
    """Ramsey: add the squares and cubes of the fitted values."""
    sums = basis.dot(np.ones(len(resid)))
    has_constant = sums.dot(sums) / len(resid) > 1 - NEGLIGIBLE_SQUARE
    # With a constant in the model a shift changes nothing, but powers of a high level lose all digits.
    level = (fitted * free).sum() / free.sum() if has_constant else 0.0
    fitted = (fitted - level) * free
    spread = math.sqrt(fitted.dot(fitted))
    if spread <= rounding:
        return UNDEFINED
    row = (fitted / spread).reshape(1, -1)
    powers = stacked(row * row, row * row * row)
    return _addition_test(resid, basis, divided(powers, lengths(powers)))


@compilable
def _normality(resid: Array) -> Statistic:
    """Doornik and Hansen: z₁² + z₂², skewness and kurtosis each transformed to a standard normal."""
    n = len(resid)
    if n < 8:
        return UNDEFINED
    deviations = resid - resid.sum() / n
    squares = deviations * deviations
    variance = float(deviations.dot(deviations)) / n
    if variance <= COLLINEAR**2:
        return UNDEFINED
    skewness = float(squares.dot(deviations)) / n / variance**1.5
    kurtosis = float(squares.dot(squares)) / n / variance**2
    return _skewness_score(skewness, n) ** 2 + _kurtosis_score(skewness, kurtosis, n) ** 2, 2, 0


@compilable
def _skewness_score(skewness: float, n: int) -> float:
    beta = 3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    omega2 = math.sqrt(2 * (beta - 1)) - 1
    scaled = skewness * math.sqrt((omega2 - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    return math.asinh(scaled) / math.sqrt(math.log(omega2) / 2)


@compilable
def _kurtosis_score(skewness: float, kurtosis: float, n: int) -> float:
    common = (n + 5) * (n + 7) / ((n - 3) * (n + 1) * (n * n + 15 * n - 4))
    a = common * (n - 2) * (n * n + 27 * n - 70) / 6
    c = common * (n - 7) * (n * n + 2 * n - 5) / 6
    k = common * (n**3 + 37 * n * n + 11 * n - 313) / 12
    shape = a + skewness**2 * c
    chi = 2 * k * (kurtosis - 1 - skewness**2)
    return (float(np.cbrt(chi / (2 * shape))) - 1 + 1 / (9 * shape)) * math.sqrt(9 * shape)
