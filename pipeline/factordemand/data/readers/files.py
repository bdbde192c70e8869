"""From a file to its Grid or Cube. The content tells the format."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from factordemand.data.names import MEASURES, some
from factordemand.data.readers import px
from factordemand.data.readers.cube import Cube
from factordemand.data.readers.delimited import delimited_grid
from factordemand.data.readers.frames import parquet_grid
from factordemand.data.readers.grid import Grid
from factordemand.data.readers.layouts import table_cube, table_reader
from factordemand.data.source import DataSource
from factordemand.data.text import decode, is_utf8, read_bytes
from factordemand.errors import InputError

if TYPE_CHECKING:
    from factordemand.data.readers.workbook import Workbook

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PARQUET = b"PAR1"


class SeveralSheets(InputError):
    """More than one sheet holds a table, and the study names none."""

    def __init__(self, message: str, sheets: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.sheets = sheets


def read_cube(path: Path, source: DataSource) -> Cube:
    content = read_bytes(path)
    cube = _cube(content, path.name, source)
    if source.sheet and not content.startswith(_WORKBOOK) and cube.layout != "json-stat":
        raise InputError(f"{path.name} is not a workbook, and has no sheets. Remove `sheet`.")
    for role in (*MEASURES, "figure") if cube.layout != "tidy" else ():
        if name := getattr(source.columns, role):
            raise InputError(
                f"{path.name} is not a tidy table with a column '{name}'; its layout is {cube.layout}. "
                f"Correct or remove columns.{role}."
            )
    if source.layout not in (None, cube.layout):
        raise InputError(f"{path.name} has the layout {cube.layout}, not {source.layout}. Remove `layout`.")
    return cube


def read_grids(path: Path) -> list[Grid]:
    """A text table or a Parquet file as one grid, or a workbook's sheets that are not empty."""
    content = read_bytes(path)
    if content.startswith(_WORKBOOK):
        workbook = _workbook(content, path.name)
        return [grid for grid in map(workbook.grid, workbook.visible) if grid.rows]
    if content.startswith(_PARQUET):
        return [parquet_grid(content, path.name)]
    return [delimited_grid(decode(content, path.name), path.name)]


def _cube(content: bytes, name: str, source: DataSource) -> Cube:
    if content.startswith(_WORKBOOK):
        return _workbook_cube(_workbook(content, name), source)
    if content.startswith(_PARQUET):
        return table_cube(parquet_grid(content, name), source)
    # An editor that saves a PX file as UTF-8 leaves the old code page named in it.
    declared = px.declared_encoding(content)
    decoded = decode(
        content, name, source.encoding or (declared if declared and not is_utf8(content) else None)
    )
    start = decoded.text[:1000].lstrip()
    if source.layout == "px" or px.is_px(start):
        return px.px_cube(decoded, name)
    if source.layout == "json-stat" or start.startswith(("{", "[{", "[\n")) or name.lower().endswith(".json"):
        from factordemand.data.readers.jsonstat import jsonstat_cube

        return jsonstat_cube(decoded, name, source.sheet)
    if start.lower().startswith(("<!doctype", "<html", "<?xml", "<table")):
        raise InputError(
            f"{name} is a web page or XML. Download the table again, as CSV, xlsx, PX or JSON-stat."
        )
    return table_cube(delimited_grid(decoded, name), source)


def _workbook(content: bytes, name: str) -> "Workbook":
    from factordemand.data.readers.workbook import Workbook

    return Workbook(content, name)


def _workbook_cube(workbook: "Workbook", source: DataSource) -> Cube:
    from factordemand.data.readers.bea_bls import bea_bls_cube, is_bea_bls

    if source.layout == "bea-bls" or (not source.layout and not source.sheet and is_bea_bls(workbook)):
        return bea_bls_cube(workbook, source)
    sheets = [source.sheet] if source.sheet else workbook.visible
    if len(sheets) == 1:
        return table_cube(workbook.grid(sheets[0]), source)
    # The readers are not kept, so that only one sheet is in memory at a time.
    tables = [sheet for sheet in sheets if table_reader(workbook.grid(sheet), source)]
    if len(tables) > 1:
        raise SeveralSheets(
            f"{workbook.name} has tables on the sheets {some(tables)}. "
            f'Give each that you need a [[data]] table in the study, as with sheet = "{tables[0]}".',
            tuple(tables),
        )
    if not tables:
        raise InputError(f"{workbook.name}: none of the sheets {some(sheets)} holds a table with periods.")
    cube = table_cube(workbook.grid(tables[0]), source)
    return replace(
        cube, remarks=(f"{workbook.name}: only the sheet '{tables[0]}' holds a table.", *cube.remarks)
    )
