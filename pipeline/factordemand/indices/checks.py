"""Refusals of arguments from which no index can be made."""

from collections.abc import Hashable
from typing import get_args

import numpy as np
import pandas as pd

from factordemand.errors import InputError, suggest
from factordemand.indices.formulas import Array, Formula


def check_formula(formula: str, sigma: float | None) -> None:
    if formula not in get_args(Formula):
        raise InputError(f"There is no index formula '{formula}'. {suggest(formula, get_args(Formula))}")
    if formula == "ces":
        check_sigma(sigma)
    elif sigma is not None:
        raise InputError(f"sigma belongs to the formula 'ces', not to '{formula}'. Leave it out.")


def check_sigma(sigma: float | None) -> None:
    if sigma is None or not 0 <= sigma < np.inf:
        raise InputError(f"A CES index needs an elasticity of substitution of 0 or more; sigma is {sigma}.")


def numbers(table: pd.DataFrame, name: str, *, like: pd.DataFrame | None = None) -> Array:
    """The table's numbers, in the column order of `like`."""
    if not isinstance(table, pd.DataFrame) or table.empty:
        raise InputError(f"{name} must be a DataFrame with a row a period and a column a good.")
    if not (table.index.is_unique and table.index.is_monotonic_increasing and table.columns.is_unique):
        raise InputError(f"{name} must have each period once, in rising order, and each good once.")
    if like is not None:
        if odd := set(table.columns) ^ set(like.columns):
            raise InputError(f"{name} must have the same goods as the other table: {sorted(map(str, odd))}.")
        check_same_periods(table, like, name)
        table = table[like.columns]
    try:
        return table.to_numpy(dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}.") from error


def check_same_periods(table: pd.DataFrame | pd.Series, like: pd.DataFrame, name: str) -> None:
    if not table.index.equals(like.index):
        raise InputError(f"{name} must have the same periods as the other table, in the same order.")


def refuse(bad: np.ndarray, cells: Array, like: pd.DataFrame, name: str, rule: str) -> None:
    """Name the first bad cell."""
    if bad.any():
        row, column = np.argwhere(bad)[0]
        raise InputError(
            f"{name}, {like.columns[column]}, {like.index[row]}: {cells[row, column]:g} is not {rule}."
        )


def positive(table: pd.DataFrame, name: str, *, like: pd.DataFrame | None = None) -> Array:
    cells = numbers(table, name, like=like)
    refuse(~(np.isfinite(cells) & (cells > 0)), cells, table if like is None else like, name, "positive")
    return cells


def positive_series(series: pd.Series, name: str, *, like: pd.DataFrame) -> Array:
    check_same_periods(series, like, name)
    return positive(series.to_frame("all goods"), name)[:, 0]


def base_rows(periods: pd.Index, base: Hashable) -> list[int]:
    """The row of the base period, or the four rows of a base year in quarterly data."""
    labels = [str(period) for period in periods]
    if str(base) in labels:
        return [labels.index(str(base))]
    quarters = [f"{base}Q{quarter}" for quarter in range(1, 5)]
    if set(quarters) <= set(labels):
        return [labels.index(quarter) for quarter in quarters]
    raise InputError(f"The base period {base} is not within the data, {labels[0]} to {labels[-1]}.")
