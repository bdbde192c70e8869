"""Carrying a series on by a growth rate, with or without its seasonal pattern."""

import numpy as np
import pandas as pd

from factordemand.model.program import Array

OBSERVED_ROLES = (
    "output",
    "budget",
    "price",
    "investment_price",
    "extra",
    "quantity",
    "cost_share",
    "use_per_output",
)
"""The series that come from the accounts, and so may be seasonal."""
QUARTERS_TESTED = 40
FEWEST_QUARTERS = 12
CRITICAL_F = 5.0
YEARS_EITHER_SIDE = 5


def per_period(percent_a_year: float, periods_per_year: int) -> float:
    """The growth in logs each period that compounds to `percent_a_year`."""
    return float(np.log1p(percent_a_year / 100)) / periods_per_year


def is_seasonal(quarterly: Array) -> bool:
    """Whether the mean change differs by quarter over the last ten years, by a one-way F test."""
    recent = quarterly[np.isfinite(quarterly)][-QUARTERS_TESTED - 1 :]
    if len(recent) <= FEWEST_QUARTERS or not recent.any():
        return False
    changes = np.diff(np.log(recent) if (recent > 0).all() else recent / np.abs(recent).max())
    means = np.array([changes[quarter::4].mean() for quarter in range(4)])[np.arange(len(changes)) % 4]
    between = np.sum((means - changes.mean()) ** 2) / 3
    within = np.sum((changes - means) ** 2) / (len(changes) - 4)
    return bool(between > max(CRITICAL_F * within, 1e-20))


def carry_on(series: Array, rows: range, growth: Array, *, seasonal: bool, in_step: bool = False) -> None:
    """Fill the missing values in `rows` from the period before, or the same quarter of the year before.

    A seasonal series that must stay `in_step` with others that are not seasonal grows from its last value as
    they do. It takes only the pattern from the year before, without that year's own growth.
    """
    filled = 0
    for row in rows:
        back = 4 if seasonal and row >= 4 else 1
        if not np.isnan(series[row]) or row < back:
            filled = 0
            continue
        filled += 1
        series[row] = series[row - back] * np.exp(back * growth[row])
        if in_step and back == 4 and filled < 4 and (last := row - filled) >= 4:
            past = np.log(series[last] / series[last - 4]) / 4
            series[row] *= np.exp((past - growth[row]) * (4 - filled))


def underlying_growth(series: Array, rows: range, periods_per_year: int, *, seasonal: bool) -> pd.Series:
    """The growth in logs a period in `rows`, as a running median within them.

    Steady growth is kept as it is, and so is a lasting change of it. A slump or a step is not normal growth:
    counted as such, it would skip the short-run dynamics.
    """
    back = periods_per_year if seasonal else 1
    growth = pd.Series(np.log(series)).diff(back).iloc[rows.start : rows.stop] / back
    return growth.rolling(2 * YEARS_EITHER_SIDE * periods_per_year + 1, min_periods=1, center=True).median()
