"""DataFrames, and the Parquet and Stata files that hold them."""

import io
import re
import struct
import warnings

import pandas as pd

from factordemand.data import limits
from factordemand.data.figures import Cell
from factordemand.data.readers.grid import Grid, as_cell
from factordemand.errors import InputError


def frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    """The frame's columns, and its index where that has a meaning. A column `place` names the rows."""
    limits.check_limit(name, len(frame), limits.ROWS, "rows")
    limits.check_limit(name, frame.size, limits.CELLS, "cells")
    if frame.columns.empty:
        raise InputError(f"{name} is empty.")
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    if named or isinstance(frame.index, pd.PeriodIndex | pd.DatetimeIndex):
        frame = frame.reset_index(named or None, allow_duplicates=True)
    if list(frame.columns).count("place") == 1:
        places, frame = [str(place) for place in frame["place"].tolist()], frame.drop(columns="place")
    else:
        places = [f"{name}, row {label}" for label in frame.index.tolist()]
    columns = [_cells(column) for _, column in frame.items()]
    body = [list(row) for row in zip(*columns, strict=True)]
    filled = [index for index, row in enumerate(body) if row.count("") < len(row)]
    heading = [as_cell(column) or "unnamed" for column in frame.columns]
    rows = [heading, *(body[index] for index in filled)]
    return Grid(name, rows, [name, *(places[index] for index in filled)], typed=True, usual_decimal=".")


def _cells(column: pd.Series) -> list[Cell]:
    if isinstance(column.dtype, pd.PeriodDtype):
        if column.dtype.name not in ("period[Y-DEC]", "period[Q-DEC]"):
            raise InputError(f"The column '{column.name}' is {column.dtype}. Use calendar years or quarters.")
        column = column.astype(str).where(column.notna())
    return [as_cell(value) for value in column.astype(object).where(column.notna(), "").tolist()]


def is_stata(content: bytes) -> bool:
    """Before Stata 13 a file began with its version, its byte order and the number 1."""
    return bool(re.match(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", content[:11]))


def stata_grid(content: bytes, name: str) -> Grid:
    """A labelled number is read as its label."""
    try:
        with warnings.catch_warnings(), pd.read_stata(io.BytesIO(content), iterator=True) as reader:
            warnings.simplefilter("ignore", pd.errors.CategoricalConversionWarning)
            columns = max(len(reader.variable_labels()), 1)
            most = min(limits.ROWS, limits.CELLS // columns)
            frame = reader.get_chunk(most + 1)  # type: ignore[attr-defined]
    except StopIteration:
        raise InputError(f"{name} is empty.") from None
    except (ValueError, TypeError, LookupError, OSError, OverflowError, MemoryError, struct.error) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"{name} cannot be read as a Stata file ({cause}). Save it again.") from None
    # Stata's float has seven digits. By way of its text, 71.3 does not become 71.30000305.
    for column in frame.select_dtypes("float32"):
        frame[column] = frame[column].to_numpy().astype(str).astype(float)
    return frame_grid(frame.set_axis(range(1, len(frame) + 1)), name)


def parquet_grid(content: bytes, name: str) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        metadata = pq.read_metadata(io.BytesIO(content))
        unpacked = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
        limits.check_limit(name, metadata.num_rows, limits.ROWS, "rows")
        limits.check_limit(name, metadata.num_rows * metadata.num_columns, limits.CELLS, "cells")
        limits.check_limit(name, unpacked, limits.UNPACKED_BYTES, "bytes when unpacked")
        # As dictionaries, a long text that is repeated on every row is held once.
        texts = metadata.schema.names
        frame = pq.ParquetFile(io.BytesIO(content), read_dictionary=texts).read().to_pandas()
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{name} is a damaged Parquet file ({error}). Write it again.") from None
    return frame_grid(frame, name)
