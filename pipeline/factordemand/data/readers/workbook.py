"""Spreadsheets. Calamine reads the cells; the file is also scanned for what calamine would hide."""

import io
import posixpath
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from factordemand.data import limits
from factordemand.data.names import fold
from factordemand.data.readers import error_cells, xlsb
from factordemand.data.readers.error_cells import ErrorCell
from factordemand.data.readers.grid import Grid, as_cell
from factordemand.errors import InputError, suggest

# A cell that has content, with its column, its row and the rest of its tag.
_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
# An error, or a formula with no result after it. Few sheets have one, and the others are spared a parsing.
_SUSPECT = re.compile(rb"""t ?= ?["']e["']|(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)(?!<(?:\w+:)?v>[^<])""")
_INDICES = ("workbook.xml", "workbook.bin")
_CHUNK_BYTES = 1 << 22
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError)
_ZIP_DAMAGE = (KeyError, EOFError, OSError, RuntimeError, UnicodeError, OverflowError, struct.error)


class Workbook:
    """An xlsx, xlsm, xlsb, xls or ods file, whose sheets are read when asked for."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name, self._content = name, content
        with self._refusing_damage():
            self._archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
            if self._archive:
                unpacked = sum(member.file_size for member in self._archive.infolist())
                limits.check_limit(name, unpacked, limits.UNPACKED_BYTES, "bytes when unpacked")
            self._members = _sheet_members(self._archive) if self._archive else {}
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def find(self, sheet: str) -> str | None:
        """The sheet's own spelling of its name."""
        return next((name for name in self.sheets if fold(name) == fold(sheet)), None)

    def grid(self, sheet: str) -> Grid:
        """A sheet's cells. The grid has no rows if the sheet is empty."""
        found = self.find(sheet)
        if found is None:
            raise InputError(f"{self.name} has no sheet '{sheet}'. {suggest(sheet, self.sheets)}")
        name = self.name if len(self.sheets) == 1 else f"{self.name}, sheet '{found}'"
        with self._refusing_damage():
            errors = self._errors(found, name)
            loaded = self._book.get_sheet_by_name(found)
            last_row, last_column = loaded.end or (0, 0)
            _check_extent(name, last_row + 1, last_column + 1)  # Only xlsx could be scanned.
            cells = loaded.to_python(skip_empty_area=False)
        rows = [[as_cell(value) for value in row] for row in cells]
        width = max([len(rows[0]) if rows else 0, *(column + 1 for _, column, _ in errors)])
        height = max([len(rows), *(row + 1 for row, _, _ in errors)])
        _check_extent(name, height, width)
        rows += [[] for _ in range(height - len(rows))]
        for own in rows:
            own += [""] * (width - len(own))
        for row, column, error in errors:
            rows[row][column] = error
        filled = [index for index, row in enumerate(rows) if row.count("") < len(row)]
        return Grid(name, [rows[index] for index in filled], [f"{name}, row {index + 1}" for index in filled])

    def _errors(self, sheet: str, name: str) -> list[ErrorCell]:
        if self._archive is None or sheet not in self._members:
            return self._errors_by_sheet.get(sheet, [])
        is_binary = self._members[sheet].endswith(".bin")
        if not is_binary and not self._scan(sheet, name):
            return []
        with self._archive.open(self._members[sheet]) as member:
            return list(error_cells.in_xlsb(member) if is_binary else error_cells.in_xlsx(member))

    @cached_property
    def _errors_by_sheet(self) -> dict[str, list[ErrorCell]]:
        """In the formats that keep all sheets together."""
        if self._archive is None:
            return error_cells.in_xls(self._content)
        with self._archive.open("content.xml") as content:
            return error_cells.in_ods(content, self.name)

    def _scan(self, sheet: str, name: str) -> bool:
        """Check an xlsx sheet's extent, which calamine fills densely, and tell whether it may hold errors."""
        height, width, is_suspect = 0, 0, False
        for chunk in self._chunks(sheet):
            if cells := _CELL.findall(chunk):
                height = max(height, *(int(row) for _, row in cells))
                columns = {letters.decode() for letters, _ in cells}
                width = max(width, *(error_cells.column_number(letters) + 1 for letters in columns))
            _check_extent(name, height, width)
            is_suspect = is_suspect or bool(_SUSPECT.search(chunk))
        return is_suspect

    def _chunks(self, sheet: str) -> Iterator[bytes]:
        """The sheet's XML, in pieces that end with a row."""
        assert self._archive is not None
        rest = b""
        with self._archive.open(self._members[sheet]) as member:
            while block := member.read(_CHUNK_BYTES):
                whole, _, tail = block.rpartition(b"row>")
                yield rest + (whole or tail)
                rest = tail if whole else b""
        yield rest

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (*_DAMAGE, *_ZIP_DAMAGE, ValueError) as error:
            raise InputError(
                f"{self.name} cannot be opened as a workbook ({error}). If it is a zip archive, unpack it; "
                "if it is damaged or has a password, save it again as xlsx."
            ) from None


def _check_extent(name: str, height: int, width: int) -> None:
    limits.check_limit(name, height - 1, limits.ROWS, "rows or more")
    limits.check_limit(name, height * width, limits.CELLS, "cells or more up to the last one in use")


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """The member of an xlsx or xlsb archive that holds each sheet."""
    index = next((name for name in _INDICES if f"xl/{name}" in archive.namelist()), None)
    if index is None:
        return {}
    relations = ElementTree.fromstring(archive.read(f"xl/_rels/{index}.rels"))
    targets = {
        link.attrib["Id"]: posixpath.join("xl", link.attrib["Target"]).lstrip("/") for link in relations
    }
    with archive.open(f"xl/{index}") as member:
        if index.endswith(".bin"):
            return {sheet: targets[link] for sheet, link in xlsb.sheet_links(member) if link in targets}
        return {
            sheet.attrib["name"]: targets[link]
            for sheet in ElementTree.parse(member).iterfind(".//{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id")
        }
