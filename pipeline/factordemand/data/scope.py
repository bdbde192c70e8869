"""The part of the accounts that a study uses. A fault outside it must not stop the study."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.checks import faulty_rows, series_numbers
from factordemand.data.names import SHARED, some
from factordemand.data.periods import period_index, sample_bounds
from factordemand.errors import InputError

Scope = Callable[[str, str], Iterable[tuple[str, str] | None]]
"""For an industry and an item, the samples in which the series is used. None is all periods."""


def is_spare(keys: pd.DataFrame, per_year: int, scope: Scope | None) -> NDArray[np.bool_]:
    """Which rows lie outside the scope. `keys` has the industry, the item and the period's ordinal."""
    spare = np.zeros(len(keys), dtype=bool)
    if scope is None:
        return spare
    ordinals, frequency = keys["period"].to_numpy(), period_index([0], per_year)
    for rows in keys.groupby(["industry", "item"], observed=True).indices.values():
        industry, item = keys["industry"].iloc[rows[0]], keys["item"].iloc[rows[0]]
        spare[rows] = True
        for sample in [None] if industry == SHARED else scope(industry, item):
            first, last = -np.inf, np.inf
            with suppress(InputError):  # A faulty sample is refused later, with its line in the study.
                if sample:
                    first, last = (end.ordinal for end in sample_bounds(sample, frequency))
            spare[rows] &= (ordinals[rows] < first) | (ordinals[rows] > last)
    return spare


def without_spare_faults(rows: pd.DataFrame, per_year: int, scope: Scope, remarks: list[str]) -> pd.DataFrame:
    """Without faulty rows outside the scope, and without the spare rows that lie beyond them or a gap.

    A series that is not used at all keeps its last sound stretch.
    """
    spare = is_spare(rows.assign(period=pd.PeriodIndex(rows["period"]).asi8), per_year, scope)
    sound = ~(spare & faulty_rows(rows))
    kept, used = rows[sound], pd.Series(~spare[sound])
    series, ordinals = series_numbers(kept), pd.PeriodIndex(kept["period"]).asi8
    stretch = pd.Series(np.cumsum((np.diff(series, prepend=-1) != 0) | (np.diff(ordinals, prepend=0) != 1)))
    is_last = stretch == stretch.groupby(series).transform("max")
    joined = used.groupby(stretch).transform("any") | (is_last & ~used.groupby(series).transform("any"))
    kept = kept[joined.to_numpy()]
    if len(lost := rows.drop(kept.index)):
        names = some(dict.fromkeys(lost["item"] + " of industry " + lost["industry"]))
        remarks.append(f"Read only in part, for gaps or faults in what the study does not use: {names}.")
    return kept
