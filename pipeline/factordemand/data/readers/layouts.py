"""Which way a table runs."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise

from factordemand.data import limits
from factordemand.data.figures import is_number
from factordemand.data.names import MEASURES, PREVIOUS
from factordemand.data.periods import looks_like_period, parse_periods
from factordemand.data.readers.cube import Cube, NoFigures
from factordemand.data.readers.eurostat import with_dimensions_apart
from factordemand.data.readers.grid import HEAD_ROWS, Grid, as_text, is_marked_note
from factordemand.data.readers.headings import heading_roles
from factordemand.data.readers.series_in_columns import begins_data, columns_cube
from factordemand.data.readers.series_in_rows import rows_cube, split_headings
from factordemand.data.readers.tidy import tidy_cube
from factordemand.data.source import DataSource
from factordemand.errors import InputError


def table_cube(grid: Grid, source: DataSource) -> Cube:
    if not grid.rows:
        raise InputError(f"{grid.name} is empty.")
    if reader := table_reader(grid, source):
        return reader()
    if len(grid.rows) == 1:
        raise NoFigures(f"{grid.place(0)}: this is the only row. A table needs a heading and rows of data.")
    sought = f"table of the layout {source.layout}" if source.layout else "table"
    raise InputError(
        f"{grid.name}: found no {sought}. It begins:\n{grid.sample()}\n"
        "A table needs a heading with industry, period, item and two of price, quantity and value; "
        "or periods such as 2010 or 2010Q1 along a row or down a column."
    )


def table_reader(grid: Grid, source: DataSource) -> Callable[[], Cube] | None:
    """What reads the grid, or None if it holds no table."""
    if not grid.rows:
        return None
    grid = with_dimensions_apart(grid)
    if source.layout in (None, "tidy") and (heading := _tidy_heading(grid, source)) is not None:
        return partial(tidy_cube, grid, heading, source)
    row = _period_row(grid) if source.layout in (None, "series_in_rows") else None
    column = _period_column(grid, source) if source.layout in (None, "series_in_columns") else None
    # Beside a column of periods, L2011 and L2013 are series of the industries 2011 and 2013.
    if row is not None and column is not None and not any(map(looks_like_period, grid.title([row]).split())):
        row = None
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
        if PREVIOUS in roles and "item" not in roles and not all(names):
            continue  # It stands over several series.
        measures = sum(role in MEASURES for role in roles) + (roles.count(PREVIOUS) == 1)
        if not (measures or "figure" in roles) or _are_periods(names) or is_marked_note(grid.rows[row]):
            continue
        if "figure" in roles or "item" in roles or source.layout == "tidy":
            return row
        if measures > 1 and ("period" in roles or "industry" in roles):
            return row
        # With one measure and no item it may be a databank, which has a series called price among others.
        below = grid.rows[min(row + 1, len(grid.rows) - 1)]
        others = [cell for cell, role in zip(below, roles, strict=False) if not role]
        if "period" in roles and not any(map(is_number, others)):
            return row
    return None


def _are_periods(texts: Sequence[str]) -> bool:
    """Whether most are periods. Bare numbers must also lie as close together as years do."""
    filled = [text for text in texts if text]
    periods = [text for text in filled if looks_like_period(text)]
    numbers = _bare_numbers(periods)
    close = not numbers or max(numbers) - min(numbers) < 3 * len(numbers)
    return len(set(periods)) > 1 and 2 * len(periods) >= len(filled) and close


def _period_row(grid: Grid) -> int | None:
    for row in _head(grid):
        texts = [as_text(cell) for cell in grid.rows[row][:200]]
        split = split_headings(texts)
        first = min(split, default=len(texts))
        periods = [split.get(column, ("", text))[1] for column, text in enumerate(texts)][first:]
        if _are_periods(periods) and not is_marked_note(grid.rows[row]) and _has_figures(grid, row, first):
            return None if _is_below_heading(grid, row, list(split)) else row
    return None


def _is_below_heading(grid: Grid, row: int, columns: list[int]) -> bool:
    """Whether a row of numbers that could be years holds figures.

    It does if a row above fills the same columns, unless the numbers run on as only periods do.
    """
    texts = [as_text(grid.rows[row][column]) for column in columns]
    if not all(map(is_number, texts)) or not any(
        all(above[c] != "" for c in columns) for above in grid.rows[:row]
    ):
        return False
    return {later - earlier for earlier, later in pairwise(_bare_numbers(texts))} not in ({1}, {-1})


def _bare_numbers(periods: Sequence[str]) -> list[int]:
    """The distinct periods that could as well be figures, as numbers that rise by one a period."""
    texts = [text for text in dict.fromkeys(periods) if is_number(text) and text[:4].isdigit()]
    with suppress(InputError):
        return parse_periods(texts, str).ordinals if texts else []
    # Months count too, so that they are refused as such.
    return [12 * int(text[:4]) + int(text[4:]) if text[4:].isdigit() else int(text[:4]) for text in texts]


def _has_figures(grid: Grid, heading: int, first: int) -> bool:
    """A title that ends in two years, with a comma between, has the real heading below it."""
    filled = [sum(cell != "" for cell in row[first:]) for row in grid.rows[heading : heading + 4]]
    return len(filled) > 1 and (filled[0] > 3 or max(filled[1:]) <= filled[0] + 1)


def _period_column(grid: Grid, source: DataSource) -> int | None:
    """A column of periods; one that is also headed as such comes first."""
    columns = range(min(limits.DIMENSIONS, grid.width))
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
