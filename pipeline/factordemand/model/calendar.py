"""The series that follow from the date alone: time, seasons, impulses and steps."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.periods import parse_period, periods_per_year
from factordemand.errors import InputError
from factordemand.model.expression import Variable

CALENDAR_ROLES = ("time", "season", "impulse", "step")

PeriodLike = pd.Period | str | int


def time_index(periods: pd.PeriodIndex) -> NDArray[np.float64]:
    """Periods counted from 2000 or 2000Q1, which is 0."""
    # pandas counts them from 1970.
    return np.asarray(periods.asi8 - 30 * periods_per_year(periods), dtype=float)


def calendar_series(variable: Variable, periods: pd.PeriodIndex) -> NDArray[np.float64]:
    if variable.role == "time":
        return time_index(periods)
    if variable.role == "season":
        return np.asarray(periods.quarter == int(variable.item), dtype=float)
    period = parse_period(variable.item)
    return np.asarray(periods >= period if variable.role == "step" else periods == period, dtype=float)


def as_period(when: PeriodLike, like: pd.Period, *, last: bool = False) -> pd.Period:
    """`when` at the frequency of `like`. Among quarters a year is its first quarter, or its `last`."""
    period = when if isinstance(when, pd.Period) else parse_period(str(when))
    if periods_per_year(period) == periods_per_year(like):
        return period
    if periods_per_year(like) == 1:
        raise InputError(f"{period} is a quarter, and the model is annual. Write a year, like {period.year}.")
    return period.asfreq("Q", how="end" if last else "start")
