"""Which way a table runs."""

from collections.abc import Callable, Sequence
from functools import partial

from factordemand.data.figures import is_number
from factordemand.data.names import MEASURES, some
from factordemand.data.periods import looks_like_period
from factordemand.data.readers.cube import Cube
from factordemand.data.readers.grid import HEAD_ROWS, Grid, as_text, is_marked_note
from factordemand.data.readers.headings import heading_roles
from factordemand.data.readers.series_in_columns import begins_data, columns_cube
from factordemand.data.readers.series_in_rows import rows_cube, split_heading
from factordemand.data.readers.tidy import tidy_cube
from factordemand.data.source import DataSource
from factordemand.errors import InputError

_KEY_COLUMNS = 20


def table_cube(grid: Grid, source: DataSource) -> Cube:
    if not grid.rows:
        raise InputError(f"{grid.name} is empty.")
    if reader := table_reader(grid, source):
        return reader()
    if len(grid.rows) == 1:
        raise InputError(f"{grid.place(0)}: this is the only row. A table needs a heading and rows of data.")
    sought = f"table of the layout {source.layout}" if source.layout else "table"
    raise InputError(
        f"{grid.name}: found no {sought}; it begins with '{some(filter(None, grid.texts(0)))}'. "
        "A table needs a heading with industry, period, item and two of price, quantity and value; "
        "or periods such as 2010 or 2010Q1 along a row or down a column."
    )


def table_reader(grid: Grid, source: DataSource) -> Callable[[], Cube] | None:
    """What reads the grid, or None if it holds no table."""
    if not grid.rows:
        return None
    if source.layout in (None, "tidy") and (heading := _tidy_heading(grid, source)) is not None:
        return partial(tidy_cube, grid, heading, source)
    row = _period_row(grid) if source.layout in (None, "series_in_rows") else None
    column = _period_column(grid, source) if source.layout in (None, "series_in_columns") else None
    # Figures near 2000 look like years, but a row of them begins in the column of periods, below a heading.
    if row is not None and (column is None or row == 0 or not _leads_row(grid, row, column)):
        return partial(rows_cube, grid, row, source)
    return None if column is None else partial(columns_cube, grid, column, source)


def _head(grid: Grid) -> range:
    return range(1 if grid.typed else min(HEAD_ROWS, len(grid.rows)))


def _tidy_heading(grid: Grid, source: DataSource) -> int | None:
    for row in _head(grid):
        if sum(isinstance(cell, str) and cell != "" for cell in grid.rows[row][:200]) < 2:
            continue
        names = grid.texts(row)[:200]
        roles = heading_roles(names, source)
        measures = sum(role in MEASURES for role in roles)
        if not (measures or "figure" in roles) or _are_periods(names) or is_marked_note(grid.rows[row]):
            continue
        if "figure" in roles or "item" in roles or source.layout == "tidy":
            return row
        if measures > 1 and ("period" in roles or "industry" in roles):
            return row
        # With one measure and no item it may be a databank, which has a series called price among others.
        below = grid.rows[min(row + 1, len(grid.rows) - 1)]
        if "period" in roles and not any(
            is_number(c) for c, role in zip(below, roles, strict=False) if not role
        ):
            return row
    return None


def _are_periods(texts: Sequence[str]) -> bool:
    """Whether most are periods. Bare numbers must also lie as close together as years do."""
    filled = [text for text in texts if text]
    periods = [text for text in filled if looks_like_period(text)]
    numbers = {int(text) for text in periods if text.isdigit() and len(text) == 4}
    close = not numbers or max(numbers) - min(numbers) < 3 * len(numbers)
    return len(set(periods)) > 1 and 2 * len(periods) >= len(filled) and close


def _period_row(grid: Grid) -> int | None:
    for row in _head(grid):
        texts = [as_text(cell) for cell in grid.rows[row][:200]]
        parts = [split_heading(text) for text in texts]
        first = next((column for column, part in enumerate(parts) if part), len(parts))
        periods = [part[1] if part else text for text, part in zip(texts, parts, strict=True)][first:]
        if _are_periods(periods) and not is_marked_note(grid.rows[row]) and _has_figures(grid, row, first):
            return row
    return None


def _has_figures(grid: Grid, heading: int, first: int) -> bool:
    """A title that ends in two years, with a comma between, has the real heading below it."""
    filled = [sum(cell != "" for cell in row[first:]) for row in grid.rows[heading : heading + 4]]
    return len(filled) > 1 and (filled[0] > 3 or max(filled[1:]) <= filled[0] + 1)


def _period_column(grid: Grid, source: DataSource) -> int | None:
    """A column of periods; one that is also headed as such comes first."""
    columns = range(min(_KEY_COLUMNS, grid.width))
    headed = [
        column
        for row in _head(grid)[:10]
        for column, role in enumerate(heading_roles(grid.texts(row), source))
        if role == "period"
    ]
    sample = grid.rows[:: len(grid.rows) // 2000 + 1] if len(grid.rows) > 2000 else grid.rows
    for column in (*headed, *columns):
        texts = [as_text(row[column]) for row in sample]
        timed = [index for index, text in enumerate(texts) if looks_like_period(text)]
        if not any(begins_data(sample[index], column) for index in timed):
            continue
        if column in headed or _are_periods(texts[timed[0] : timed[-1] + 1]):
            return column
    return None


def _leads_row(grid: Grid, row: int, column: int) -> bool:
    texts = grid.texts(row)
    named_above = any(cell != "" for cell in grid.rows[row - 1][column + 1 :])
    return named_above and looks_like_period(texts[column])
