"""The rows of a table that has a period on each: which are data, and what their keys are."""

from factordemand.data.figures import Cell, is_number
from factordemand.data.names import FLAG, ROLES, fold
from factordemand.data.periods import looks_like_period, quarter_number
from factordemand.data.readers.cube import Dimension
from factordemand.data.readers.grid import (
    Grid,
    as_text,
    column_letters,
    filled_forward,
    is_marked_note,
    may_hide_data,
)
from factordemand.errors import InputError


def data_rows(grid: Grid, heading: int, first: int, period: int) -> tuple[list[int], list[int]]:
    """The rows of data from `first` on, and those that are notes."""
    below = range(first, len(grid.rows))
    notes = [] if grid.typed else _notes(grid, heading, below, period)
    body = sorted(set(below) - set(notes))
    if not body:
        raise InputError(f"{grid.place(heading)}: there are no rows of data below the heading.")
    grid.check_lengths(heading, body, at_least=period + 1)
    return body, notes


def _notes(grid: Grid, heading: int, below: range, period: int) -> list[int]:
    """Marked notes, repeated headings, and prose. A row that may be data is not among them."""
    timed = {cell for cell in {grid.rows[row][period] for row in below} if looks_like_period(as_text(cell))}
    leading = {grid.rows[row][0] for row in below if grid.rows[row][period] in timed}
    marked = {cell for cell in leading if cell != "" and is_marked_note([cell])}
    names = {as_text(cell).casefold() for cell in leading}
    repeated = [fold(text) for text in grid.texts(heading)]

    def is_note(row: int) -> bool:
        cells = grid.rows[row]
        if cells[period] in timed:
            return cells[0] in marked
        folded = [fold(text) for text in grid.texts(row)]
        if is_marked_note(cells) or folded == repeated:
            return True
        if any(map(is_number, cells)) or may_hide_data(cells, names):
            return False
        as_full = sum(map(bool, folded)) >= max(2, sum(map(bool, repeated)))
        if row > below[0] and as_full and repeated[period] in [*folded, ""]:
            raise grid.second_heading(row)
        return True

    return [row for row in below if is_note(row)]


def _outer_labels(cells: dict[int, list[Cell]]) -> dict[int, list[Cell]]:
    """The leading key columns that are written only where they change, as by merged cells, filled down.

    A column that repeats a label is not of that kind, so a label that was forgotten is still refused.
    """
    filled, starts = {}, set[int]()
    for column in list(cells)[:-1]:
        labels = cells[column]
        written = {row for row, cell in enumerate(labels) if cell != ""}
        carried = filled_forward(labels)
        repeats = any(carried[row] == carried[row - 1] for row in written - starts - {0})
        if not {0, *starts} <= written or 2 * len(written) > len(labels) or repeats:
            break
        filled[column], starts = carried, written
    return filled


def key_dimensions(
    grid: Grid, body: list[int], names: list[str], roles: list[str | None], keys: list[int]
) -> list[Dimension]:
    """A dimension for each key column that has a name or any content."""
    cells = {column: [grid.rows[row][column] for row in body] for column in keys}
    if not grid.typed:
        cells |= _outer_labels(cells)
    periods = [column for column in keys if roles[column] == "period"]
    if len(periods) == 2:
        for year, quarter in (periods, periods[::-1]):
            numbers = [quarter_number(as_text(cell)) for cell in cells[quarter]]
            if all(numbers):
                pairs = zip(cells[year], filter(None, numbers), strict=True)
                cells[year] = [f"{as_text(cell)}Q{number}" for cell, number in pairs]
                del cells[quarter]
                break
    return [
        Dimension.of(
            names[column] or f"column {column_letters(column)}",
            content,
            roles[column] if roles[column] in (*ROLES, FLAG) else None,
        )
        for column, content in cells.items()
        if names[column] or any(cell != "" for cell in content)
    ]
