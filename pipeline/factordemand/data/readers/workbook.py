"""Spreadsheets. Calamine reads the cells; the sheet's XML is first scanned for what calamine would hide."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from factordemand.data import limits
from factordemand.data.names import fold
from factordemand.data.readers.grid import Grid, as_cell
from factordemand.errors import InputError, suggest

# A cell that has content, with its column, its row and the rest of its tag.
_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_ERROR = re.compile(rb'c r="([A-Z]{1,3})(\d{1,9})"[^>]*t="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)')
# A formula whose result was never stored, unless it is =NA(), which says that the figure is missing.
_UNCALCULATED = re.compile(
    rb'c r="([A-Z]{1,3})(\d{1,9})"(?![^>]*t="str")[^>]*><f>(?!NA\(\)<)[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_CHUNK_BYTES = 1 << 22
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError)
_ZIP_DAMAGE = (KeyError, EOFError, OSError, RuntimeError, UnicodeError, OverflowError)


class Workbook:
    """An xlsx, xlsm, xls or ods file, whose sheets are read when asked for."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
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
            errors = self._scan(found, name)
            loaded = self._book.get_sheet_by_name(found)
            last_row, last_column = loaded.end or (0, 0)
            _check_extent(name, last_row + 1, last_column + 1)  # Only xlsx could be scanned.
            cells = loaded.to_python(skip_empty_area=False)
        rows = [[as_cell(value) for value in row] for row in cells]
        for row, column, error in errors:
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = error
        filled = [index for index, row in enumerate(rows) if row.count("") < len(row)]
        return Grid(name, [rows[index] for index in filled], [f"{name}, row {index + 1}" for index in filled])

    def _scan(self, sheet: str, name: str) -> list[tuple[int, int, str]]:
        """Check the sheet's extent, which calamine fills densely, and find the errors, which it blanks."""
        errors = []
        height = width = 0
        for chunk in self._chunks(sheet):
            if cells := _CELL.findall(chunk):
                height = max(height, *(int(row) for _, row in cells))
                width = max(width, *(_column(letters) + 1 for letters in {letters for letters, _ in cells}))
            _check_extent(name, height, width)
            found = _ERROR.findall(chunk) if b't="e"' in chunk else []
            if b"<f>" in chunk:
                found += [(*cell, b"#NOT CALCULATED") for cell in _UNCALCULATED.findall(chunk)]
            errors += [(int(row) - 1, _column(letters), text.decode()) for letters, row, text in found]
        return errors

    def _chunks(self, sheet: str) -> Iterator[bytes]:
        """The sheet's XML, in pieces that end with a row."""
        if self._archive is None or sheet not in self._members:
            return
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


def _column(letters: bytes) -> int:
    return sum(26**power * (letter - ord("A") + 1) for power, letter in enumerate(reversed(letters))) - 1


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """The member of an xlsx archive that holds each sheet."""
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {
        link.attrib["Id"]: posixpath.join("xl", link.attrib["Target"]).lstrip("/") for link in relations
    }
    return {
        sheet.attrib["name"]: targets[link]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id")
    }
