"""Eurostat's ways: several dimensions joined in one column, and flags such as b for a break in the series."""

import re
from dataclasses import replace

from factordemand.data import limits
from factordemand.data.figures import Cell
from factordemand.data.readers.grid import HEAD_ROWS, Grid, as_text
from factordemand.errors import InputError

_BEFORE_TIME = re.compile(r"\\ ?time(?:[_ ]period)?$", re.I)
_FLAGS = r"[bcdefikmnprsuvz]{1,4}(?:[@|][A-Z])?|[@|][A-Z]"
_FLAGGED = re.compile(rf"(.*[\d:]) ?({_FLAGS})")


def is_flag(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(_FLAGS, cell))


def marks_break(flag: str) -> bool:
    """b alone or among other flags, as a code, a label or both."""
    return bool(re.match(r"(?=.{0,3}b)[b-finprsu]{1,4}(?:$|[@|:])|.*\bbreak\b", flag, re.I))


def split_flag(cell: Cell) -> tuple[Cell, str]:
    """'101.5 b' as its figure and its flags."""
    match = _FLAGGED.fullmatch(cell) if isinstance(cell, str) and cell[-1:].isalpha() else None
    return (match[1], match[2]) if match else (cell, "")


def with_dimensions_apart(grid: Grid) -> Grid:
    r"""A column for each dimension, if the heading has the corner of Eurostat's TSV: unit,geo\TIME_PERIOD."""
    corners = (
        (row, column)
        for row, cells in enumerate(grid.rows[:HEAD_ROWS])
        for column, cell in enumerate(cells[: limits.DIMENSIONS])
        if isinstance(cell, str) and _BEFORE_TIME.search(cell)
    )
    if (corner := next(corners, None)) is None:
        return grid
    heading, column = corner
    names = _BEFORE_TIME.sub("", str(grid.rows[heading][column])).split(",")
    limits.check_limit(grid.name, len(names), limits.DIMENSIONS, "dimensions")
    limits.check_limit(grid.name, len(grid.rows) * (grid.width + len(names) - 1), limits.CELLS, "cells")
    rows: list[list[Cell]] = []
    for row, cells in enumerate(grid.rows):
        codes = names if cells == grid.rows[heading] else as_text(cells[column]).split(",")
        if len(codes) != len(names):
            if row > heading and any(cell != "" for cell in cells[column + 1 :]):
                raise InputError(
                    f"{grid.place(row)}: there are {len(codes)} codes, and the heading has {len(names)} "
                    "dimensions. Download the table again."
                )
            codes = [as_text(cells[column]), *[""] * (len(names) - 1)]
        rows.append([*cells[:column], *(code.strip() for code in codes), *cells[column + 1 :]])
    lengths = grid.lengths and [length + len(names) - 1 for length in grid.lengths]
    return replace(grid, rows=rows, lengths=lengths, usual_decimal=".", has_flags=True)
