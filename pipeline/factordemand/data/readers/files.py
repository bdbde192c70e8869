"""From a file to its Grid or Cube. The content tells the format."""

import gzip
import io
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from factordemand.data import limits
from factordemand.data.names import FILE_MEASURES, fold, some
from factordemand.data.readers import klems_tables, px
from factordemand.data.readers.cube import Cube
from factordemand.data.readers.delimited import delimited_grid
from factordemand.data.readers.foreign import refuse_foreign
from factordemand.data.readers.frames import is_stata, parquet_grid, stata_grid
from factordemand.data.readers.grid import Grid
from factordemand.data.readers.klems import klems_cube
from factordemand.data.readers.layouts import table_cube, table_reader
from factordemand.data.source import Columns, DataSource
from factordemand.data.text import decode, is_utf8, read_bytes
from factordemand.errors import InputError

if TYPE_CHECKING:
    from factordemand.data.readers.workbook import Workbook

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PARQUET = b"PAR1"
_GZIP = b"\x1f\x8b"


class SeveralSheets(InputError):
    """More than one sheet holds a table, and the study names none."""

    def __init__(self, message: str, sheets: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.sheets = sheets


def read_cube(path: Path, source: DataSource) -> Cube:
    return cube_of(read_bytes(path), path.name, source)


def cube_of(content: bytes, name: str, source: DataSource) -> Cube:
    content = _unpacked(content, name)
    cube = _cube(content, name, source)
    if source.sheet and not content.startswith(_WORKBOOK) and cube.layout != "json-stat":
        raise InputError(f"{name} is not a workbook, and has no sheets. Remove `sheet`.")
    for role in (*FILE_MEASURES, "figure") if cube.layout != "tidy" else ():
        if column := getattr(source.columns, role):
            raise InputError(
                f"{name} is not a tidy table with a column '{column}'; its layout is {cube.layout}. "
                f"Correct or remove columns.{role}."
            )
    if source.layout not in (None, cube.layout):
        raise InputError(f"{name} has the layout {cube.layout}, not {source.layout}. Remove `layout`.")
    return cube


def read_grids(path: Path) -> list[Grid]:
    """A text table or a typed one as one grid, or a workbook's sheets that are not empty."""
    content = _unpacked(read_bytes(path), path.name)
    if content.startswith(_WORKBOOK):
        workbook = _workbook(content, path.name)
        return [grid for grid in map(workbook.grid, workbook.visible) if grid.rows]
    return [_typed_grid(content, path.name) or delimited_grid(decode(content, path.name), path.name)]


def _unpacked(content: bytes, name: str) -> bytes:
    """Eurostat's tables come packed by gzip. What cannot be unpacked is later refused as no text."""
    if content.startswith(_GZIP):
        with suppress(OSError, EOFError, zlib.error), gzip.open(io.BytesIO(content)) as packed:
            content = packed.read(limits.FILE_BYTES + 1)
        limits.check_limit(name, len(content), limits.FILE_BYTES, "bytes or more when unpacked")
    refuse_foreign(content, name)
    return content


def _typed_grid(content: bytes, name: str) -> Grid | None:
    if content.startswith(_PARQUET):
        return parquet_grid(content, name)
    return stata_grid(content, name) if is_stata(content) else None


def _cube(content: bytes, name: str, source: DataSource) -> Cube:
    if content.startswith(_WORKBOOK):
        return _workbook_cube(_workbook(content, name), source)
    if grid := _typed_grid(content, name):
        return _grid_cube(grid, source)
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
    return _grid_cube(delimited_grid(decoded, name), source)


def _grid_cube(grid: Grid, source: DataSource) -> Cube:
    if source.layout == "klems" or (_is_unmapped(source) and klems_tables.lists_variables(grid)):
        cube = klems_cube(klems_tables.figures_of(grid, source), grid.name, source)
        return replace(cube, remarks=grid.remarks + cube.remarks)
    return table_cube(grid, source)


def _is_unmapped(source: DataSource) -> bool:
    """A study that says what the series are overrules a layout that would."""
    says = source.layout, source.series, source.item, source.measure, source.rename.measure
    return not any(says) and source.columns == Columns()


def _workbook(content: bytes, name: str) -> "Workbook":
    from factordemand.data.readers.workbook import Workbook

    return Workbook(content, name)


def _workbook_cube(workbook: "Workbook", source: DataSource) -> Cube:
    from factordemand.data.readers.bea_bls import bea_bls_cube, is_bea_bls

    if source.layout == "bea-bls" or (not source.layout and not source.sheet and is_bea_bls(workbook)):
        return bea_bls_cube(workbook, source)
    may_be_klems = source.layout == "klems" or _is_unmapped(source)
    if may_be_klems and not source.sheet and klems_tables.is_klems(workbook.sheets):
        return klems_cube(klems_tables.figures_by_sheet(workbook, source), workbook.name, source)
    sheets = [source.sheet] if source.sheet else workbook.visible
    if len(sheets) == 1:
        return _grid_cube(workbook.grid(sheets[0]), source)
    # The grids are not kept, so that only one sheet is in memory at a time.
    tables, klems, first = [], [], ""
    for sheet in sheets:
        grid = workbook.grid(sheet)
        first = first or (f" The sheet '{sheet}' begins:\n{grid.sample()}" if grid.rows else "")
        tables += [sheet] if table_reader(grid, source) else []
        klems += [sheet] if may_be_klems and klems_tables.lists_variables(grid) else []
    if len(tables) > 1 and not klems:
        raise SeveralSheets(
            f"{workbook.name} has tables on the sheets {some(tables)}. "
            f'Give each that you need a [[data]] table in the study, as with sheet = "{tables[0]}".',
            tuple(tables),
        )
    if not tables and not klems:
        raise InputError(
            f"{workbook.name}: none of the sheets {some(sheets)} holds a table with periods.{first}"
        )
    chosen = min(klems or tables, key=lambda sheet: fold(sheet) != "data")
    remark = f"{workbook.name}: only the sheet '{chosen}' holds a table."
    if klems:
        others = [sheet for sheet in klems if sheet != chosen]
        remark = f"{workbook.name}: the sheet '{chosen}' is read."
        remark += f" It also has KLEMS data on {some(others)}; to read those, set `sheet`." if others else ""
    cube = _grid_cube(workbook.grid(chosen), source)
    return replace(cube, remarks=(remark, *cube.remarks))
