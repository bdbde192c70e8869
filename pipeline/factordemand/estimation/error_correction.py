"""The test of whether an input corrects its errors: whether the data support its long-run relation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from math import nan
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from factordemand.data.periods import periods_per_year
from factordemand.gets.algebra import orthonormal_basis
from factordemand.indices.formulas import Array

LEVEL, OTHER_LONG_RUN_LEVEL = 0.05, 0.01
REPLICATIONS = 999
_SPARE_ROWS = 5
_NEGLIGIBLE, _ROUNDING = 1e-9, 1e-13
_MOST_INERTIA = 0.95

Verdict = Literal["supported", "other_long_run", "not_supported", "exact", "too_short"]


class ErrorCorrectionTest(NamedTuple):
    """The t-ratio of the lagged gap, with its simulated 5% critical value and p-value.

    `adjustment` is the gap's coefficient in the test's own regression. `long_run_p_value` tests that the
    `estimated` parts of the long run need no other coefficients than the model gives them.
    """

    verdict: Verdict
    statistic: float = nan
    critical_value: float = nan
    p_value: float = nan
    adjustment: float = nan
    long_run_p_value: float = nan
    estimated: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Relation:
    """A long-run relation with its data. Every array has a row for each of `periods`.

    level, gap
        The input, and its distance from the long run.
    estimated
        By name, the series in the long run whose coefficients were found with the help of these data.
    drivers
        The series whose changes may move the input, at once and a period later.
    controls
        Further short-run regressors that were given in advance, as they stand.
    exact
        Whether the accounts follow a formula, so that there is nothing to test.
    static
        Whether the estimated equation has no dynamics.
    """

    periods: pd.PeriodIndex
    level: Array
    gap: Array
    estimated: Mapping[str, Array] = field(default_factory=dict)
    drivers: tuple[Array, ...] = ()
    controls: tuple[Array, ...] = ()
    exact: bool = False
    static: bool = False

    @classmethod
    def of_static(cls, periods: pd.PeriodIndex, y: Array, X: Array, residuals: Array) -> "Relation":
        """Of a regression in levels."""
        return cls(periods=periods, level=y, gap=residuals, estimated={"all regressors": X}, static=True)

    @property
    def lags(self) -> int:
        """Of the input's own change."""
        return 1 if periods_per_year(self.periods) == 1 else 2

    def regression(self) -> tuple[Array, Array]:
        """Δlevel, and all that the test regresses it on."""
        change, own_lags, short_run, long_run, gap = self._parts()
        return change, np.column_stack([short_run, own_lags, long_run, gap])

    def _parts(self) -> tuple[Array, Array, Array, Array, Array]:
        rows, per_year = np.arange(self.lags + 1, len(self.level)), periods_per_year(self.periods)

        def change(series: Array, lag: int = 0) -> Array:
            return np.asarray(series[rows - lag] - series[rows - lag - 1])

        short_run = [
            rows[:, None] % per_year == np.arange(per_year),
            *(change(series, lag) for series in self.drivers for lag in (0, 1)),
            *map(change, self.estimated.values()),
            *(series[rows] for series in self.controls),
        ]
        return (
            change(self.level),
            np.column_stack([change(self.level, lag + 1) for lag in range(self.lags)]),
            np.column_stack(short_run).astype(float),
            np.column_stack([np.empty((len(rows), 0)), *(one[rows - 1] for one in self.estimated.values())]),
            self.gap[rows - 1],
        )

    def test(self) -> ErrorCorrectionTest:
        """The test of Banerjee, Dolado and Mestre (1998), on the industry's own data and without selection.

            Δlevel = seasons + short run + β·gap₋₁ + θ'estimated₋₁ + ε

        θ makes the t-ratio of β independent of how the long run was estimated. Its distribution where β = 0
        depends on the regressors, so it is simulated on them, with the residuals under random signs.
        """
        estimated = ", ".join(self.estimated)
        if len(self.level) <= self.lags + _SPARE_ROWS + 2:
            return ErrorCorrectionTest("too_short", estimated=estimated)
        change, own_lags, short_run, long_run, gap = self._parts()
        given = basis_of(np.column_stack([short_run, long_run]))
        if (freedom := len(change) - given.shape[1] - self.lags - 1) < _SPARE_ROWS:
            return ErrorCorrectionTest("too_short", estimated=estimated)
        full, restricted = (
            basis_of(np.column_stack([*others, own_lags, gap])) for others in ([given], [short_run])
        )
        rss, restricted_rss = (float(np.sum(_outside(basis, change) ** 2)) for basis in (full, restricted))
        rounding = _NEGLIGIBLE * np.abs(self.level).max()
        if self.exact or min(np.sqrt(rss), np.linalg.norm(_outside(given, gap))) <= rounding:
            return ErrorCorrectionTest("exact", estimated=estimated)

        moves = _moves_without_correction(change, own_lags, basis_of(short_run))
        lagged = [own[:, None] + _lagged(moves, lag + 1) for lag, own in enumerate(own_lags.T)]
        gaps = gap[:, None] + _lagged(moves, 1).cumsum(axis=0)
        slopes, t_ratios = _last_slopes(change[:, None] + moves, [*lagged, gaps], given, freedom)
        p_value = float(np.mean(t_ratios <= t_ratios[0]))
        critical = np.sort(t_ratios[1:])[round(LEVEL * len(t_ratios)) - 1]

        added, other = full.shape[1] - restricted.shape[1], nan
        if added > 0:
            other = float(fdtrc(added, freedom, max(restricted_rss / rss - 1, 0.0) * freedom / added))
        verdict: Verdict = "other_long_run" if other < OTHER_LONG_RUN_LEVEL else "supported"
        return ErrorCorrectionTest(
            verdict if p_value <= LEVEL else "not_supported",
            float(t_ratios[0]),
            float(critical),
            p_value,
            float(slopes[0]),
            other,
            estimated,
        )


def basis_of(columns: Array) -> Array:
    """Orthonormal columns with the same span. A column of rounding errors adds nothing to it."""
    lengths = np.linalg.norm(columns, axis=0)
    return orthonormal_basis(columns[:, lengths > _ROUNDING * lengths.max(initial=0.0)].T).T


def _outside(basis: Array, values: Array) -> Array:
    return np.asarray(values - basis @ (basis.T @ values))


def _lagged(values: Array, periods: int) -> Array:
    return np.concatenate([np.zeros_like(values[:periods]), values[:-periods]])


@lru_cache(maxsize=8)
def _signs(rows: int) -> Array:
    # This generator's stream is frozen, so that a stored run can be verified under any numpy.
    return np.random.RandomState(0).choice([-1.0, 1.0], (rows, REPLICATIONS))


def _moves_without_correction(change: Array, own_lags: Array, short_run: Array) -> Array:
    """By how much the change differs from the data in each replication. The first column is the data's."""
    rows, lags = own_lags.shape
    y, x = _outside(short_run, change), _outside(short_run, own_lags)
    inertia = np.linalg.lstsq(x, y)[0]
    inertia *= _MOST_INERTIA / max(np.abs(inertia).sum(), _MOST_INERTIA)
    residuals = (y - x @ inertia)[:, None]
    errors = residuals * np.sqrt(rows / (rows - short_run.shape[1] - lags)) * _signs(rows)
    dynamics = np.eye(rows) - sum(a * np.eye(rows, k=-lag - 1) for lag, a in enumerate(inertia))
    return np.asarray(np.linalg.inv(dynamics) @ (np.hstack([residuals, errors]) - residuals))


def _last_slopes(y: Array, regressors: list[Array], given: Array, freedom: int) -> tuple[Array, Array]:
    """The slope and the t-ratio of the last regressor, for each column of these arrays."""

    def products(one: Array, other: Array) -> Array:
        return np.asarray(np.einsum("ij,ij->j", one, other))

    remaining = [_outside(given, values) for values in (*regressors, y)]
    while len(remaining) > 1:
        x = remaining.pop(0)
        spread = np.maximum(products(x, x), np.finfo(float).tiny)
        slopes = [products(x, other) / spread for other in remaining]
        remaining = [other - slope * x for other, slope in zip(remaining, slopes, strict=True)]
    return slopes[0], slopes[0] * np.sqrt(spread * freedom / products(*remaining, *remaining))
