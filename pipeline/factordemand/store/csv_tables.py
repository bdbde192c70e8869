"""Tables as CSV that comes back exactly. The column types are kept beside the file, in the manifest."""

import io
from collections.abc import Mapping

import pandas as pd

_DTYPES = {"text": "str", "integer": "int64", "number": "float64", "boolean": "bool"}


def column_types(table: pd.DataFrame) -> dict[str, str]:
    kinds = {"b": "boolean", "i": "integer", "u": "integer", "f": "number"}
    return {str(name): kinds.get(dtype.kind, "text") for name, dtype in table.dtypes.items()}


def to_csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, lineterminator="\n").encode()


def from_csv(content: bytes, types: Mapping[str, str]) -> pd.DataFrame:
    """Only an empty number is missing, so that the industry `NA` stays text."""
    return pd.read_csv(
        io.BytesIO(content),
        dtype={name: _DTYPES[kind] for name, kind in types.items()},
        keep_default_na=False,
        na_values={name: [""] for name, kind in types.items() if kind == "number"},
        float_precision="round_trip",
    )
