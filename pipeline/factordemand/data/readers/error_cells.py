"""A sheet's cells that hold an error such as #DIV/0!, which calamine gives as empty or as zero."""

import io
import re
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree

from factordemand.data import limits
from factordemand.data.readers import xlsb

ErrorCell = tuple[int, int, str]
"""A row and a column, counted from 0, and what the spreadsheet shows there."""

NOT_CALCULATED = "#NOT CALCULATED"
_BY_NUMBER = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_SHOWN_AS_ERROR = re.compile(r"#[^\W\d]|Err:\d")


def column_number(letters: str) -> int:
    """A is 0, and AA is 26."""
    return sum(26**power * (ord(letter) - ord("A") + 1) for power, letter in enumerate(reversed(letters))) - 1


def in_xlsx(sheet: IO[bytes]) -> Iterator[ErrorCell]:
    """Also a formula whose result was never stored, unless it is =NA(), which says that it is missing."""
    row = -1
    for _, element in ElementTree.iterparse(sheet):
        if _local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element.iterfind("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_number(letters) if letters else column + 1
            kind, formula, stored = cell.get("t"), cell.findtext("{*}f"), cell.findtext("{*}v")
            if kind == "e":
                yield row, column, stored or "#ERROR"
            elif formula not in (None, "NA()") and not stored and kind not in ("str", "inlineStr"):
                yield row, column, NOT_CALCULATED
        element.clear()


def in_xlsb(sheet: IO[bytes]) -> Iterator[ErrorCell]:
    for row, column, number in xlsb.errors(sheet):
        yield row, column, _BY_NUMBER.get(number, "#ERROR")


def in_xls(content: bytes) -> dict[str, list[ErrorCell]]:
    """By sheet."""
    import xlrd

    found = {}
    try:
        with xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        ) as book:
            for sheet in book:
                found[sheet.name] = [
                    (row, column, _BY_NUMBER.get(sheet.cell_value(row, column), "#ERROR"))
                    for row in range(sheet.nrows)
                    for column, kind in enumerate(sheet.row_types(row))
                    if kind == xlrd.XL_CELL_ERROR
                ]
                book.unload_sheet(sheet.name)
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError, LookupError) as error:
        raise ValueError(error) from None
    return found


def in_ods(content: IO[bytes], name: str) -> dict[str, list[ErrorCell]]:
    """By sheet. Rows and cells say how often they are repeated."""
    found: dict[str, list[ErrorCell]] = {}
    errors: list[ErrorCell] = []
    row = 0
    for _, element in ElementTree.iterparse(content):
        if _local(element.tag) == "table":
            found[_attributes(element).get("name", "")], errors, row = errors, [], 0
        elif _local(element.tag) == "table-row":
            rows, column = int(_attributes(element).get("number-rows-repeated", 1)), 0
            for cell in element:
                columns = int(_attributes(cell).get("number-columns-repeated", 1))
                if error := _ods_error(cell):
                    limits.check_limit(name, len(errors) + rows * columns, limits.CELLS, "cells or more")
                    errors += [(row + r, column + c, error) for r in range(rows) for c in range(columns)]
                column += columns
            row += rows
            element.clear()
    return found


def _ods_error(cell: ElementTree.Element) -> str | None:
    """Some programs mark an error as such, and others store it as the number 0 under its text."""
    attributes = _attributes(cell)
    is_marked = any(_local(key) == "value-type" and kind == "error" for key, kind in cell.items())
    if not is_marked and "formula" not in attributes:
        return None
    shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext()).strip()
    if is_marked or _SHOWN_AS_ERROR.match(shown):
        return f"#{shown.removeprefix('#') or 'ERROR'}"
    is_stored = "value-type" in attributes or cell.find("{*}p") is not None
    return None if is_stored or attributes["formula"].endswith("=NA()") else NOT_CALCULATED


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.items()}


def _local(name: str) -> str:
    return name.rpartition("}")[2]
