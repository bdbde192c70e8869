"""Text tables, with commas, semicolons, tabs or bars between the fields."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from factordemand.data import limits
from factordemand.data.figures import Cell, is_number
from factordemand.data.readers.grid import Grid
from factordemand.data.text import Decoded
from factordemand.errors import InputError

if TYPE_CHECKING:
    from _csv import Reader

_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[^\S\n]*(?=\n)', re.I)  # Excel's hint, on a line of its own.
_EUROSTAT = re.compile(r'\\time(?:[_ ]period)?"? *[\t\n]', re.I)  # Its first column is full of commas.
_SAMPLE_CHARACTERS = 50_000


def delimited_grid(decoded: Decoded, name: str) -> Grid:
    text = decoded.text
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    elif (corner := _EUROSTAT.search(text[:_SAMPLE_CHARACTERS])) and "\t" in text[: corner.end()]:
        separator = "\t"
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text[:_SAMPLE_CHARACTERS], candidate))
    if separator not in _SEPARATORS:
        raise InputError(f"{name}, line 1: separate the fields by commas, semicolons, tabs or bars.")
    lines = text.count("\n")
    limits.check_limit(name, lines - 1, limits.ROWS, "rows")
    limits.check_limit(name, lines + text.count(separator), limits.CELLS, "cells")
    rows: list[list[Cell]] = []
    places = []
    for line, fields in _records(text, separator, name):
        cells: list[Cell] = [field.strip() for field in fields]
        if any(cells):
            rows.append(cells)
            places.append(f"{name}, line {line}")
    if not rows:
        raise InputError(f"{name} is empty.")
    lengths = [len(row) for row in rows]
    width = max(lengths)
    limits.check_limit(name, len(rows) * width, limits.CELLS, "cells")
    for row in rows:
        row.extend([""] * (width - len(row)))
    usual_decimal = "." if separator == "," else None
    return Grid(name, rows, places, lengths, usual_decimal=usual_decimal, remarks=decoded.remarks)


def _reader(text: str, separator: str, *, strict: bool = False) -> "Reader":
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """How many numbers, then fields, the separator sets free. A wrong one leaves most glued together."""
    rows = [row for row in itertools.islice(_reader(sample, separator), 200) if len(row) > 1]
    fields = [field.strip() for row in rows for field in row]
    glued = sum(any(other in field for other in "\t;|") for field in fields)
    return sum(map(is_number, fields)) - glued, len(fields)


def _records(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line that it begins on."""
    reader = _reader(text, separator)
    line = 1
    quotes_checked = False
    try:
        for fields in reader:
            if reader.line_num > line and not quotes_checked:
                # A field over several lines is in order only if no stray quote swallowed those lines.
                quotes_checked = sum(1 for _ in _reader(text, separator, strict=True)) > 0
            yield line, fields
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, line {line}: a quotation mark is not closed, or a field is far too long. "
            f"Correct the line."
        ) from None
