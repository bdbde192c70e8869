"""Checks of the routines' arguments. Each is given by keyword, so that an error can name it."""

import math
from collections.abc import Hashable

import numpy as np
import pandas as pd

from factordemand.errors import InputError
from factordemand.leontief.labelled import finite


def aligned(**series: pd.Series) -> None:
    """The series hold finite numbers under the same labels, so that arithmetic makes no NaN."""
    first = next(iter(series))
    for name, values in series.items():
        if not isinstance(values, pd.Series) or values.empty or not values.index.is_unique:
            raise InputError(f"{name} must be a Series that is not empty and has each label once.")
        finite(values, name)
        odd = values.index.symmetric_difference(series[first].index, sort=False)
        if len(odd):
            raise InputError(f"Only one of {first} and {name} has {odd[0]}. Give both the same labels.")


def above(limit: float, *, or_equal: bool = False, **arguments: pd.Series | float) -> None:
    for name, values in arguments.items():
        items = values.items() if isinstance(values, pd.Series) else [(None, values)]
        for label, value in items:
            if not (math.isfinite(value) and (value >= limit if or_equal else value > limit)):
                place = name if label is None else f"{name}, {label}"
                bound = "at least" if or_equal else "above"
                raise InputError(f"{place}: the value is {value:g}, and it must be {bound} {limit:g}.")


def rate(**rates: float) -> None:
    for name, value in rates.items():
        if not 0 <= value < 1:
            raise InputError(f"{name} is {value:g}. It must be at least 0 and below 1: write 20% as 0.2.")


def consecutive(**series: pd.Series) -> None:
    """The labels are years or periods in order, without a gap."""
    for name, values in series.items():
        index = values.index
        try:
            numbers = [label.ordinal if isinstance(label, pd.Period) else int(label) for label in index]
        except (TypeError, ValueError):
            raise InputError(f"{name} must be labelled by years or by pandas Periods.") from None
        breaks = np.flatnonzero(np.diff(numbers) != 1)
        if breaks.size:
            before, after = index[breaks[0]], index[breaks[0] + 1]
            raise InputError(f"{name} goes from {before} to {after}. Give every period, in order.")


def position(label: Hashable, series: pd.Series, what: str) -> int:
    """Where a period is in a series. 1978, "1978" and that year's Period are the same."""
    texts = [str(own) for own in series.index]
    if str(label) not in texts:
        raise InputError(f"The {what} is {label}, and the series run from {texts[0]} to {texts[-1]}.")
    return texts.index(str(label))
