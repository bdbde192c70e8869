"""Tables as CSV that comes back exactly. The column types are kept beside the file, in the manifest."""

import io
from collections.abc import Mapping

import numpy as np
import pandas as pd

_DTYPES = {"text": "str", "integer": "int64", "number": "object", "boolean": "bool"}


def column_types(table: pd.DataFrame) -> dict[str, str]:
    return {str(name): _type_of(column) for name, column in table.items()}


def _type_of(column: pd.Series) -> str:
    """Integers and booleans have no missing value, so a column with one gets the next wider type."""
    kind = column.dtype.kind
    if kind in "iu":
        return "number" if column.hasnans else "integer"
    if kind == "b" and not column.hasnans:
        return "boolean"
    return "number" if kind == "f" else "text"


def to_csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, lineterminator="\n").encode()


def from_csv(content: bytes, types: Mapping[str, str]) -> pd.DataFrame:
    """Only an empty number is missing, so that the industry `NA` stays text."""
    if not types:
        return pd.DataFrame()
    dtypes = {name: _DTYPES[kind] for name, kind in types.items()}
    table = pd.read_csv(io.BytesIO(content), dtype=dtypes, na_filter=False, skip_blank_lines=False)
    # Python reads a float exactly, which not every version of pandas does.
    for name in (name for name, kind in types.items() if kind == "number"):
        table[name] = np.array([float(cell or "nan") for cell in table[name].tolist()], dtype=float)
    return table
