"""Checks on what a user hands to `select`."""

import math
from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral, Real

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.errors import InputError, suggest
from factordemand.gets.covariance import COVARIANCE_TYPES

# Beyond this, or its inverse, the squares in a covariance could leave the range of a float.
_LARGEST = 1e60


def checked_values(y: object, X: object, *, dummies: bool) -> NDArray[np.float64]:
    """y and then X as one array. They must be numbers without gaps, on an index that can name dummies."""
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
    for column, dtype in enumerate([y.dtype, *X.dtypes.tolist()]):
        if dtype.kind not in "biuf":
            place = _place(column, X)
            raise InputError(f"{place}: the type is {dtype}, and must be a real number. Convert it first.")
    values = np.column_stack([y.to_numpy(float), X.to_numpy(float, na_value=np.nan)])
    _check_values(values, X)
    return values


def _place(column: int, X: pd.DataFrame) -> str:
    return f"X, column {X.columns[column - 1]!r}" if column else "y"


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


def _check_values(values: NDArray[np.float64], X: pd.DataFrame) -> None:
    for column, largest in enumerate(np.abs(values).max(axis=0).tolist()):
        if not math.isfinite(largest):
            row = int(np.isfinite(values[:, column]).argmin())
            fault = "missing (NaN)" if np.isnan(values[row, column]) else "infinite"
            raise InputError(
                f"{_place(column, X)}, row {X.index[row]}: the value is {fault}. "
                "Supply it, or drop the row from y and X."
            )
        if largest and not 1 / _LARGEST <= largest <= _LARGEST:
            raise InputError(
                f"{_place(column, X)}: the largest magnitude is {largest:.3g}, and must lie between "
                f"{1 / _LARGEST:g} and {_LARGEST:g}. Change its units."
            )


def check_names(argument: str, names: Iterable[Hashable], X: pd.DataFrame) -> None:
    """Every name must be a column of X."""
    known = X.columns.tolist()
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


def check_covariance(cov_type: object, hac_lags: object) -> None:
    """The type must be known, and lags go with HAC alone."""
    if cov_type not in COVARIANCE_TYPES:
        raise InputError(f"cov_type is {cov_type!r}, and must be one of {', '.join(COVARIANCE_TYPES)}.")
    if hac_lags is None:
        return
    if cov_type != "HAC":
        raise InputError(f"hac_lags goes with cov_type='HAC', but cov_type is {cov_type!r}.")
    if not isinstance(hac_lags, Integral) or hac_lags < 0:
        raise InputError(f"hac_lags is {hac_lags!r}, and must be a whole number, 0 or more.")


def check_tail(alpha: object) -> None:
    """`alpha` is the share that an interval leaves out."""
    if not isinstance(alpha, Real) or not 0 < float(alpha) < 1:
        raise InputError(f"alpha is {alpha!r}, and must lie between 0 and 1. For 95% intervals, write 0.05.")


def check_kept(kept: list[Hashable], values: NDArray[np.float64]) -> None:
    """The kept columns alone, whose values these are, must make a regression."""
    from factordemand.gets.algebra import orthonormal_basis

    if len(values) <= len(kept):
        raise InputError(f"{len(values)} observations are too few for {len(kept)} kept columns. Keep fewer.")
    if len(orthonormal_basis(values.T)) == len(kept):
        return
    for count, name in enumerate(kept, start=1):
        if len(orthonormal_basis(values.T[:count])) < count:
            before = ", ".join(map(repr, kept[: count - 1]))
            cause = f"is collinear with {before}" if values[:, count - 1].any() else "is zero throughout"
            raise InputError(f"The kept column {name!r} {cause}. Take it out of keep; it may stay in X.")
