"""Trends and seasons for the equations whose efficiency indices are 1 in a base period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.periods import periods_per_year
from factordemand.errors import EstimationError, InputError
from factordemand.indices.checks import base_rows
from factordemand.model.calendar import time_index


@dataclass(frozen=True, eq=False)
class BasePeriod:
    """One of `periods`, or the four quarters of a year."""

    label: str
    periods: pd.PeriodIndex
    rows: list[int]

    @classmethod
    def choose(cls, periods: pd.PeriodIndex, label: str | None) -> "BasePeriod":
        """The given period, or else the one nearest to 2000, which does not move as new data come in."""
        label = label or str(periods[int(np.abs(time_index(periods)).argmin())])
        try:
            return cls(label, periods, base_rows(periods, label))
        except InputError as error:
            raise EstimationError(
                f"the base period {label} is not within the sample, {periods[0]} to {periods[-1]}. "
                "Set `base` to a period that is."
            ) from error

    def level(self, table: pd.DataFrame) -> pd.Series:
        return table.iloc[self.rows].mean()

    def trends(self, degree: int) -> pd.DataFrame:
        """t and ½t², up to `degree`, with t in periods from the base."""
        t: NDArray[np.float64] = np.arange(len(self.periods)) - np.mean(self.rows)
        return pd.DataFrame({"omega_1": t, "omega_2": t * t / 2}, self.periods).iloc[:, :degree]


def seasonal_contrasts(periods: pd.PeriodIndex, *, wanted: bool) -> pd.DataFrame:
    """Each of the first three quarters less the fourth, so that the four effects sum to zero."""
    quarters = (1, 2, 3) if wanted and periods_per_year(periods) == 4 else ()
    contrasts = {f"season_{q}": 1.0 * (periods.quarter == q) - (periods.quarter == 4) for q in quarters}
    return pd.DataFrame(contrasts, periods, dtype=float)
