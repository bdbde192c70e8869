"""Checks on what a user hands to `select`."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral

import numpy as np
import pandas as pd

from factordemand.errors import InputError, suggest


def check_data(y: object, X: object, *, dummies: bool) -> None:
    """y and X must be numbers without gaps on one index, whose labels can name any dummies."""
    if not isinstance(y, pd.Series):
        raise InputError(f"y must be a pandas Series, not {type(y).__name__}.")
    if not isinstance(X, pd.DataFrame):
        raise InputError(f"X must be a pandas DataFrame, not {type(X).__name__}.")
    if y.empty:
        raise InputError("y has no observations.")
    _check_aligned(y.index, X.index)
    if X.columns.has_duplicates:
        name = X.columns[X.columns.duplicated()][0]
        raise InputError(f"X has more than one column named {name!r}. Rename or drop one.")
    if dummies and y.index.has_duplicates:
        label = y.index[y.index.duplicated()][0]
        raise InputError(f"The index has {label} twice, but a dummy is named for its row. Make it unique.")
    for place, dtype in [("y", y.dtype), *((f"X, column {name!r}", kind) for name, kind in X.dtypes.items())]:
        if dtype.kind not in "biuf":
            raise InputError(f"{place}: the type is {dtype}, and must be a real number. Convert it first.")
    _check_finite(y, X)


def _check_aligned(rows: "pd.Index[int]", others: "pd.Index[int]") -> None:
    if rows.equals(others):
        return
    if len(rows) != len(others):
        difference = f"y has {len(rows)} rows and X has {len(others)}"
    else:
        pairs = ((left, right) for left, right in zip(rows, others, strict=True) if left != right)
        left, right = next(pairs, (rows.dtype, others.dtype))
        difference = f"y has {left!r} where X has {right!r}"
    raise InputError(f"y and X must have the same index, in the same order: {difference}. Align them first.")


def _check_finite(y: "pd.Series[float]", X: pd.DataFrame) -> None:
    values = np.column_stack([y.to_numpy(float, na_value=np.nan), X.to_numpy(float, na_value=np.nan)])
    bad = np.argwhere(~np.isfinite(values))
    if len(bad):
        row, column = bad[0]
        place = f"X, column {X.columns[column - 1]!r}" if column else "y"
        fault = "missing (NaN)" if np.isnan(values[row, column]) else "infinite"
        raise InputError(
            f"{place}, row {y.index[row]}: the value is {fault}. Supply it, or drop the row from y and X."
        )


def check_names(argument: str, names: Iterable[Hashable], X: pd.DataFrame) -> None:
    """Every name must be a column of X."""
    known = list(X.columns)
    for name in names:
        if name not in known:
            hint = suggest(str(name), map(str, known))
            raise InputError(f"{argument} names {name!r}, which is not a column of X. {hint}")


def check_lags(lags: object, X: pd.DataFrame) -> None:
    """`lags` must map columns of X to whole numbers."""
    if not isinstance(lags, Mapping):
        raise InputError("lags must map column names to lag lengths, as in {'x_1': 1, 'x_2': 2}.")
    check_names("lags", lags, X)
    for name, lag in lags.items():
        if not isinstance(lag, Integral) or lag < 0:
            raise InputError(f"lags gives {name!r} the lag {lag!r}, which must be a whole number, 0 or more.")


def check_kept(kept: list[Hashable], X: pd.DataFrame) -> None:
    """The kept columns alone must make a regression."""
    from factordemand.gets.algebra import orthonormal_basis

    if len(X) <= len(kept):
        raise InputError(f"{len(X)} observations are too few for {len(kept)} kept columns. Keep fewer.")
    values = X.to_numpy(float)[:, [list(X.columns).index(name) for name in kept]]
    for count, name in enumerate(kept, start=1):
        if orthonormal_basis(values[:, :count]).shape[1] < count:
            before = ", ".join(map(repr, kept[: count - 1]))
            cause = f"is collinear with {before}" if values[:, count - 1].any() else "is zero throughout"
            raise InputError(f"The kept column {name!r} {cause}. Take it out of keep; it may stay in X.")
