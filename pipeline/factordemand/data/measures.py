"""The third of price, quantity and value, from the other two."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.names import MEASURES, OUTPUT

Floats = NDArray[np.float64]


def completed_series(price: Floats, quantity: Floats, value: Floats) -> tuple[Floats, Floats, Floats]:
    """One series with each missing measure taken from value = unit · price · quantity, where two are given.

    The unit is 1 unless some periods have all three. They set it, or a price that is an index would break
    the series' level. A measure that would need a division by zero stays NaN.
    """
    units = ratio(value, price * quantity)
    unit = float(np.median(units[units > 0])) if np.any(units > 0) else 1.0
    return (
        np.where(np.isnan(price), ratio(value, unit * quantity), price),
        np.where(np.isnan(quantity), ratio(value, unit * price), quantity),
        np.where(np.isnan(value), unit * price * quantity, value),
    )


def completed(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of a Panel with `completed_series` applied to each item of each industry."""
    measures = rows[MEASURES].to_numpy(dtype=float, copy=True)
    for series in rows.groupby(["industry", "item"], sort=False).indices.values():
        measures[series] = np.column_stack(completed_series(*measures[series].T))
    return rows.assign(**dict(zip(MEASURES, measures.T, strict=True)))


def inputs_among(rows: pd.DataFrame) -> list[str]:
    """The items but output that have two measures somewhere."""
    paired = rows.loc[rows[MEASURES].notna().sum(axis=1) >= 2, "item"]
    return sorted(set(paired) - {OUTPUT})


def ratio(top: Floats, bottom: Floats) -> Floats:
    """NaN where `bottom` is zero."""
    result: Floats = np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom != 0)
    return result
