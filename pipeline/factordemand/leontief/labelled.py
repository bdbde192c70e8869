"""Checks that turn a caller's labelled pandas objects into arrays."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from factordemand.errors import InputError
from factordemand.indices.formulas import Array

ByInput = pd.Series | Mapping[str, float]

ROUNDING = 1e-12
"""A difference this small, relative to the largest element, comes from floating point alone."""


def finite(values: pd.Series | pd.DataFrame, what: str) -> Array:
    try:
        array = values.to_numpy(dtype=float, copy=True)
    except (TypeError, ValueError):
        raise InputError(f"{what} must hold only numbers.") from None
    if not np.isfinite(array).all():
        position = tuple(np.argwhere(~np.isfinite(array))[0])
        place = ", ".join(str(axis[i]) for axis, i in zip(values.axes, position, strict=True))
        raise InputError(f"{what}, {place}: the value is {array[position]}. Give a finite number.")
    return array


def square(matrix: pd.DataFrame, what: str) -> tuple[pd.Index, Array]:
    """The labels and elements of a square matrix, with the columns in the order of the rows."""
    if not isinstance(matrix, pd.DataFrame) or matrix.empty:
        raise InputError(f"{what} must be a DataFrame with a row and a column for each input.")
    rows, columns = matrix.index, matrix.columns
    if not (rows.is_unique and columns.is_unique and set(rows) == set(columns)):
        raise InputError(
            f"{what} has the rows {list(rows)} and the columns {list(columns)}. "
            "Label both with the same inputs, each once."
        )
    return rows, finite(matrix if rows.equals(columns) else matrix.reindex(columns=rows), what)


def asymmetry(matrix: Array) -> float:
    """The largest |mᵢⱼ - mⱼᵢ|, relative to the largest element."""
    largest = np.abs(matrix).max()
    return float(np.abs(matrix - matrix.T).max() / largest) if largest else 0.0


def require_symmetry(matrix: Array, inputs: pd.Index, what: str) -> None:
    if asymmetry(matrix) > ROUNDING:
        i, j = divmod(int(np.abs(matrix - matrix.T).argmax()), len(inputs))
        raise InputError(
            f"{what} is not symmetric: ({inputs[i]}, {inputs[j]}) is {matrix[i, j]:.13g} and "
            f"({inputs[j]}, {inputs[i]}) is {matrix[j, i]:.13g}. Make the two equal."
        )


def positive(values: ByInput, inputs: pd.Index | Sequence[str], what: str) -> Array:
    """A positive number for each of the inputs, in their order. Other labels are not read."""
    if not isinstance(values, pd.Series | Mapping):
        raise InputError(f"{what} must be a Series, labelled by input.")
    series = values if isinstance(values, pd.Series) else pd.Series(dict(values))
    if not series.index.is_unique:
        raise InputError(f"{what} name '{series.index[series.index.duplicated()][0]}' twice. Give it once.")
    for name in inputs:
        if name not in series.index:
            raise InputError(f"{what} lack '{name}'. Give one for each of {', '.join(map(str, inputs))}.")
    array = finite(series.reindex(list(inputs)), what)
    if (array <= 0).any():
        i = int(array.argmin())
        raise InputError(f"{what}, {inputs[i]}: the value is {array[i]:g}, and it must be positive.")
    return array
