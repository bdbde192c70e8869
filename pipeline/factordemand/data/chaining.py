"""Volumes from figures at current and at the previous year's prices, as the offices publish them."""

import numpy as np
import pandas as pd

from factordemand.data.checks import place_of
from factordemand.data.names import PREVIOUS, some
from factordemand.errors import InputError

_UNIT_FACTOR = 100
"""No price rises or falls by this factor year after year, but two units differ by it."""


def with_chained_volumes(rows: pd.DataFrame, per_year: int, remarks: list[str]) -> pd.DataFrame:
    """The rows with a quantity in place of the column of previous year's prices.

    A series that has a quantity or a price of its own keeps that.
    """
    series = rows.groupby(["industry", "item"], sort=False).ngroup()
    has = rows[["price", "quantity", "value", PREVIOUS]].notna().groupby(series).transform("any")
    chained = has[PREVIOUS] & ~has["quantity"] & ~has["price"]
    for row in rows[chained & ~has["value"]].head(1).to_dict("records"):
        raise InputError(
            f"{row['place']}: industry {row['industry']}, {row['item']}: figures at the previous year's "
            "prices give a volume only along with those at current prices. Add the value."
        )
    if chained.any():
        quantity, unlinked = _volumes(rows[chained], series[chained], per_year)
        rows = rows.assign(quantity=rows["quantity"].fillna(quantity))
        items = some(sorted(rows.loc[chained, "item"].unique()))
        how = ", by annual overlap" if per_year > 1 else ""
        remarks.append(f"Chained volumes from the previous year's prices{how}: {items}.")
        if unlinked.any():
            found = rows[chained][unlinked]
            names = found["item"] + " of industry " + found["industry"] + " in " + found["period"].astype(str)
            remarks.append(f"No price change can be had for {some(names)}: the price is carried on.")
    return rows.drop(columns=PREVIOUS).dropna(subset=["price", "quantity", "value"], how="all")


def _volumes(rows: pd.DataFrame, series: pd.Series, per_year: int) -> tuple[pd.Series, pd.Series]:
    """The volumes, at the prices of each series' first year, and the rows whose price change is undefined.

    With V the value and F the figure at the previous year's prices, a period of year y has the volume
    F / D(y-1), where the deflator is D(y) = D(y-1) · ΣV / ΣF over the year.
    """
    value, previous, year = rows["value"], rows[PREVIOUS], rows["period"].dt.year
    by_year = [series, year]
    is_whole = (value.notna() & previous.notna()).groupby(by_year).transform("sum") == per_year
    change = value.groupby(by_year).transform("sum") / previous.groupby(by_year).transform("sum")
    is_linked = is_whole & (change > 0) & np.isfinite(change)
    _check_units(rows[is_linked], change[is_linked])
    change = change.where(is_linked, 1.0)
    starts_year = ~pd.concat(by_year, axis=1).duplicated()
    deflator = change.where(starts_year, 1.0).groupby(series).cumprod()
    volume = (previous * change).mask(is_whole & ~is_linked, value) / deflator
    volume *= change.groupby(series).transform("first")
    # A year with a figure missing links nothing, so what follows it must not pass for the same series.
    last_year = year.where(previous.notna()).groupby(series).transform("max")
    volume = volume.where(is_whole | (year == last_year))
    if per_year == 1:
        first_year = year.where(volume.notna()).groupby(series).transform("min")
        volume = volume.mask(year == first_year - 1, value)
    return volume, is_whole & ~is_linked & (value != 0)


def _check_units(rows: pd.DataFrame, change: pd.Series) -> None:
    """Refuse a series whose price leaps in every year, as it does where only the values are scaled."""
    by_series = [rows["industry"], rows["item"]]
    leaps = ~change.between(1 / _UNIT_FACTOR, _UNIT_FACTOR)
    has_years = rows["period"].dt.year.groupby(by_series).transform("nunique") > 1
    if (faulty := leaps.groupby(by_series).transform("all") & has_years).any():
        raise InputError(
            f"{place_of(rows[faulty].iloc[0])}: the value is {change[faulty].iloc[0]:.3g} times the figure "
            "at the previous year's prices, and as far from it in the other years. Bring the two to one "
            f"unit, with scale.value and scale.{PREVIOUS} in the study's [[data]] table."
        )
