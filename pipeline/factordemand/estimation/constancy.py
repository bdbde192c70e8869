"""Three tests that a regression's parameters are constant.

They agree with statsmodels, which takes longer to load than they take for a whole run, and whose recursions
cannot start before a dummy does.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincc, kolmogi, kolmogorov, ndtr

from factordemand.estimation.error_correction import LEVEL, basis_of
from factordemand.indices.formulas import Array

PATHS = ("cusum", "cusum_bound", "squares", "squares_lower", "squares_upper")
_CUSUM_BOUND = 0.948
"""At 5% (Brown, Durbin and Evans 1975)."""
_OVERSHOOT = 0.5826
"""What the largest of n partial sums lacks of a Brownian motion's maximum, times √n (Siegmund 1979)."""
_DIFFUSE = 1e7
_SPARE_ROWS = 6
_NEGLIGIBLE = 1e-9


class ConstancyTest(NamedTuple):
    """The test is "cusum", "cusum_squares" or "hansen"."""

    test: str
    statistic: float
    p_value: float


@dataclass(frozen=True, eq=False)
class Constancy:
    """`paths` has each of PATHS, with an entry for each of `periods`."""

    tests: tuple[ConstancyTest, ...]
    periods: list[str]
    paths: dict[str, Array]

    def plots(self) -> list[tuple[str, Array, Array, Array]]:
        """Each one's title, its path, and the lower and the upper bound."""
        cusum, bound, squares, lower, upper = (self.paths[name] for name in PATHS)
        return [
            ("CUSUM of recursive residuals", cusum, -bound, bound),
            ("CUSUM of their squares", squares, lower, upper),
        ]


def constancy_of(y: Array, X: Array, periods: Sequence[str]) -> Constancy | None:
    """None where the rows are too few or the fit is exact. A row with a dummy of its own is left out."""
    basis = basis_of(X)
    rows = np.flatnonzero((basis**2).sum(axis=1) < 1 - _NEGLIGIBLE)
    if len(rows) < len(y):
        y, basis = y[rows], basis_of(np.where(np.abs(X) > _NEGLIGIBLE * np.abs(X).max(axis=0), X, 0)[rows])
    residuals = y - basis @ (basis.T @ y)
    if len(y) - basis.shape[1] < _SPARE_ROWS or np.linalg.norm(residuals) <= _NEGLIGIBLE * np.linalg.norm(y):
        return None
    forecast, errors = recursive_residuals(residuals, basis)
    count, squares = len(errors), errors**2
    elapsed = np.arange(1, count + 1) / count

    cusum, width = errors.cumsum() / errors.std(ddof=1), np.sqrt(count) * (1 + 2 * elapsed)
    a = float(np.abs(cusum / width).max())
    crossing = min(2 * float(ndtr(-3 * a) + np.exp(-4 * a**2) * ndtr(a)), 1.0) if a > 0.3 else 1.0

    # The squares' own spread replaces that of normal errors, or heavy tails would pass for a break.
    share, unit = squares.cumsum() / squares.sum(), squares.std(ddof=1) / squares.mean() / np.sqrt(count)
    distance, overshoot = float(np.abs(share - elapsed).max()), _OVERSHOOT / np.sqrt(count)
    margin = (kolmogi(LEVEL) - overshoot) * unit
    tests = (
        ConstancyTest("cusum", a, crossing),
        ConstancyTest("cusum_squares", distance, float(kolmogorov(distance / unit + overshoot))),
        _hansen(residuals, basis),
    )
    paths = dict(
        zip(PATHS, (cusum, _CUSUM_BOUND * width, share, elapsed - margin, elapsed + margin), strict=True)
    )
    return Constancy(tests, [periods[row] for row in rows[forecast]], paths)


def recursive_residuals(y: Array, basis: Array) -> tuple[NDArray[np.intp], Array]:
    """The rows that the earlier ones can forecast, and their standardised errors.

    They are the innovations of y under a diffuse prior for the coefficients. That covariance's Cholesky
    factor comes from a QR decomposition, which loses half as many digits.
    """
    root = np.asarray(np.linalg.qr(np.vstack([_DIFFUSE * basis.T, np.eye(len(y))]), mode="r"))
    innovations = np.linalg.solve(root.T, y) * np.sign(root.diagonal())
    rows = np.sort(np.argsort(np.abs(root.diagonal()))[: len(y) - basis.shape[1]])
    return rows, innovations[rows]


def _hansen(residuals: Array, basis: Array) -> ConstancyTest:
    """Hansen's (1992) joint test of the coefficients and the variance.

    The p-value is that of a gamma distribution with the first three moments that the statistic has where
    the scores point in random directions. In a long sample it gives Hansen's table.
    """
    squares = residuals**2
    scores = basis_of(np.column_stack([basis * residuals[:, None], squares - squares.mean()]))
    rows, k = scores.shape
    statistic, m = float((scores.cumsum(axis=0) ** 2).sum()) / rows, rows - 1
    mean, second, third = _moments(rows)
    variance = 2 * k * (m - k) / ((m - 1) * (m + 2)) * second
    skew = 8 * k * (m - k) * (m - 2 * k) / ((m - 1) * (m - 2) * (m + 2) * (m + 4)) * third / variance**1.5
    z, shape = (statistic - k * mean) / np.sqrt(variance), 4 / max(skew, 1e-3) ** 2
    return ConstancyTest("hansen", statistic, float(gammaincc(shape, max(shape + z * np.sqrt(shape), 0.0))))


@lru_cache(maxsize=64)
def _moments(rows: int) -> tuple[float, float, float]:
    """Of the eigenvalues of the statistic's quadratic form."""
    values = 1 / (4 * rows * np.sin(np.pi * np.arange(1, rows) / (2 * rows)) ** 2)
    centred = values - values.mean()
    return float(values.mean()), float(np.mean(centred**2)), float(np.mean(centred**3))
