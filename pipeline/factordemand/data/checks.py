"""What the rows of a Panel must satisfy. They come sorted by industry, item and period."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.names import MEASURES
from factordemand.errors import InputError

PROPORTION_TOLERANCE = 0.05
_GAP_REMEDY = "Fill it, or leave it out of the study by `industries` or `sample`."
_ROUNDINGS = [10.0**power for power in (*range(-8, 1), 3, 6)]


class Gaps(InputError):
    """The message names the first gap, which is in `item`, and `industries` all that have one."""

    def __init__(self, message: str, industries: tuple[str, ...] = (), item: str = "") -> None:
        super().__init__(message)
        self.industries, self.item = industries, item


def check_rows(rows: pd.DataFrame) -> None:
    _check_gaps(rows)
    _check_proportion(rows)


def faulty_rows(rows: pd.DataFrame) -> NDArray[np.bool_]:
    """The rows that lack a measure inside their series, or whose measures are out of proportion."""
    lacking = [where for _, where in _lacking_measures(rows)]
    return np.asarray(np.any([*lacking, ~np.isnan(_implied_values(rows))], axis=0))


def _check_gaps(rows: pd.DataFrame) -> None:
    """Refuse a period or a measure that is missing inside a series.

    A row with two measures lacks nothing, and neither does one whose quantity or value is zero.
    """
    series = series_numbers(rows)
    ordinals = pd.PeriodIndex(rows["period"]).asi8
    jumps = np.append((np.diff(series) == 0) & (np.diff(ordinals) > 1), False)
    lacking = dict(_lacking_measures(rows))
    industries = tuple(rows.loc[np.any([jumps, *lacking.values()], axis=0), "industry"].unique())
    for before in np.flatnonzero(jumps)[:1]:
        last, following = rows.iloc[before], rows.iloc[before + 1]
        first_lost, last_lost = last["period"] + 1, following["period"] - 1
        lost = f"{first_lost} is" if first_lost == last_lost else f"{first_lost} to {last_lost} are"
        raise Gaps(
            f"{following['place']}: industry {last['industry']}, {last['item']}: there is a gap before "
            f"{following['period']}, as {lost} missing. {_GAP_REMEDY}",
            industries,
            last["item"],
        )
    for what, where in lacking.items():
        for index in np.flatnonzero(where)[:1]:
            cause = f"the {what} is missing, which leaves a gap in the series"
            raise Gaps(
                f"{place_of(rows.iloc[index])}: {cause}. {_GAP_REMEDY}", industries, rows["item"].iloc[index]
            )


def _lacking_measures(rows: pd.DataFrame) -> Iterator[tuple[str, NDArray[np.bool_]]]:
    series, given = series_numbers(rows), rows[MEASURES].notna().to_numpy()
    paired = given.sum(axis=1) >= 2
    complete = paired | (rows[["quantity", "value"]] == 0).any(axis=1).to_numpy()
    for what, present in (*zip(MEASURES, given.T, strict=True), ("second measure", paired)):
        yield what, _inside(present, series) & ~present & ~complete


def _implied_values(rows: pd.DataFrame) -> NDArray[np.float64]:
    """u·p·q where |v - u·p·q| is more than 5 per cent of v, beyond what rounding explains; else NaN.

    u is the series' median of v / (p·q), so a price may be an index, or in another currency unit.
    """
    found, has_all = np.full(len(rows), np.nan), rows[MEASURES].notna().all(axis=1).to_numpy()
    if not has_all.any():
        return found
    rows = rows[has_all]
    series = series_numbers(rows)
    p, q, v = (rows[measure].to_numpy() for measure in MEASURES)
    dp, dq, dv = (rounding_error(figures, series) for figures in (p, q, v))
    with np.errstate(all="ignore"):
        informative = (v != 0) & (p * q != 0)
        product_error = dp * abs(q) + dq * abs(p) + dp * dq
        unit = _median(v / (p * q), informative, series)
        unit_error = _median(dv / abs(v) + product_error / abs(p * q), informative, series)
        implied = unit * p * q
        allowed = PROPORTION_TOLERANCE * abs(v) + dv + abs(unit) * product_error + unit_error * abs(implied)
        found[has_all] = np.where(abs(v - implied) > allowed, implied, np.nan)
    return found


def _check_proportion(rows: pd.DataFrame) -> None:
    implied, v = _implied_values(rows), rows["value"].to_numpy()
    far = np.flatnonzero(~np.isnan(implied))
    if len(far):
        count = f" ({len(far):,} rows are this far off)" if len(far) > 1 else ""
        raise InputError(
            f"{place_of(rows.iloc[far[0]])}: price × quantity is far from proportional to the value. "
            f"The value is {v[far[0]]:.6g}, where the series' other periods imply {implied[far[0]]:.6g}"
            f"{count}. Correct it, or use two of the measures only, as with "
            'ignore = ["price"] in the study\'s [[data]] table.'
        )


def place_of(row: pd.Series) -> str:
    """How a message about a row begins."""
    return f"{row['place']}: industry {row['industry']}, {row['item']}, {row['period']}"


def series_numbers(rows: pd.DataFrame) -> NDArray[np.intp]:
    """0 for the rows of the first series, 1 for the next, and so on."""
    return np.asarray(rows.groupby(["industry", "item"], sort=False).ngroup(), dtype=np.intp)


def _inside(present: NDArray[np.bool_], series: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Whether a row lies between the first and the last of its series that are present."""
    by_series = pd.Series(present.astype(int)).groupby(series)
    so_far = by_series.cumsum()
    return ((so_far > 0) & (so_far < by_series.transform("sum"))).to_numpy()


def _median(
    values: NDArray[np.float64], used: NDArray[np.bool_], series: NDArray[np.intp]
) -> NDArray[np.float64]:
    return pd.Series(values).where(used).groupby(series).transform("median").to_numpy()


def rounding_error(figures: NDArray[np.float64], series: NDArray[np.intp]) -> NDArray[np.float64]:
    """Half the coarsest power of ten that divides all of a series. A constant series is exact."""
    starts = np.flatnonzero(np.diff(series, prepend=-1))
    error = np.zeros(len(starts))
    with np.errstate(all="ignore"):
        for step in _ROUNDINGS:
            whole = np.isclose(figures / step, np.round(figures / step), rtol=1e-12, atol=0)
            error[np.logical_and.reduceat(whole, starts)] = step / 2
    constant = np.maximum.reduceat(figures, starts) == np.minimum.reduceat(figures, starts)
    return np.where(constant, 0, error)[series]
