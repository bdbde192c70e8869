"""The regressors of a selected model on other rows than those it was estimated on."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.errors import InputError
from factordemand.gets.checks import checked_values

_REMEDY = "Label the rows as in the sample, or give future=True if they all follow it."


def new_regressors(
    X: object, sample: pd.DataFrame, impulses: list[Hashable], steps: list[Hashable], future: bool | None
) -> NDArray[np.float64]:
    """The columns of `sample`, which are the selected ones, from X; then the impulses; then the steps."""
    if not isinstance(X, pd.DataFrame):
        raise InputError(f"X must be a pandas DataFrame, not {type(X).__name__}.")
    if not len(X):
        raise InputError("X has no rows to predict.")
    if missing := [name for name in sample.columns if name not in X.columns]:
        raise InputError(f"X lacks {', '.join(map(repr, missing))}, which the selected model needs.")
    needed = X.iloc[:, X.columns.get_indexer_for(sample.columns)]
    values = checked_values(pd.Series(0.0, X.index), needed, dummies=False)[:, 1:]
    if not impulses and not steps:
        return values
    if future:
        places = np.full(len(X), float(len(sample)))
    else:
        places = _places(X.index, sample.index)
        if future is None:
            _refuse_row_numbers(X.index, values, places, sample)
    rows = [[sample.index.get_loc(label) for label in labels] for labels in (impulses, steps)]
    return np.column_stack([values, places[:, None] == rows[0], places[:, None] >= rows[1]])


def _places(labels: pd.Index, sample: pd.Index) -> NDArray[np.float64]:
    """Each label's row in the sample. One that is not there lies halfway between its neighbours."""
    places = sample.get_indexer(labels).astype(float)
    for row in np.flatnonzero(places < 0).tolist():
        try:
            if not sample.is_monotonic_increasing or pd.isna(labels[row]):
                raise TypeError
            places[row] = (sample < labels[row]).sum() - 0.5
        except (TypeError, ValueError):
            raise InputError(
                f"X, row {labels[row]}: the model has dummies, and this label does not tell whether the row "
                f"lies before or after them. {_REMEDY}"
            ) from None
    return places


def _refuse_row_numbers(
    labels: pd.Index, values: NDArray[np.float64], places: NDArray[np.float64], sample: pd.DataFrame
) -> None:
    """A new DataFrame is numbered from 0. Read as dates, those numbers would lie before every step."""
    if not labels.equals(pd.RangeIndex(len(labels))) or places[0] > len(sample) - 1:
        return
    own = sample.to_numpy()[: len(labels)]
    same_rows = labels.equals(sample.index[: len(labels)]) and np.array_equal(own, values)
    if same_rows and (len(labels) == len(sample) or np.ptp(sample.to_numpy(), axis=0).any()):
        return
    raise InputError(
        "X is numbered from 0, so its rows would be read as lying at or before the start of the sample, "
        f"where the model's dummies differ. {_REMEDY} If the numbers are meant, give future=False."
    )
