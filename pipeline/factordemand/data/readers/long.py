"""Tables with a period on each row: tidy tables, and databanks with the series in columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

from factordemand.data.figures import Cell, Notation, is_figure, is_number
from factordemand.data.names import MEASURES, ROLES, fold, some
from factordemand.data.periods import looks_like_period
from factordemand.data.readers.cube import Cube, Dimension
from factordemand.data.readers.grid import Grid, as_text, column_letters, is_marked_note, may_hide_data
from factordemand.data.readers.headings import heading_roles
from factordemand.data.source import DataSource
from factordemand.errors import InputError, suggest


def tidy_cube(grid: Grid, heading: int, source: DataSource) -> Cube:
    """A row an industry, period and item, and a column a measure; or one column of figures."""
    names = grid.texts(heading)
    roles = heading_roles(names, source)
    _check_tidy_heading(grid, heading, roles, source)
    numeric = [column for column, role in enumerate(roles) if role == "figure"]
    numeric = numeric or [column for column, role in enumerate(roles) if role in MEASURES]
    periods = [column for column, role in enumerate(roles) if role == "period"]
    body, notes = _data_rows(grid, heading, heading + 1, periods[0])
    for row in range(heading):
        if _holds_data(grid.rows[row], periods[0], numeric) and not is_marked_note(grid.rows[row]):
            raise InputError(
                f"{grid.place(row)}: this looks like data, but the heading is further down. Move it."
            )
    keys = [column for column in range(grid.width) if column not in numeric]
    dimensions = [key.repeat(len(numeric)) for key in _key_dimensions(grid, body, names, roles, keys)]
    # A lone column called value holds any measure, if something else tells which.
    told = "measure" in roles or source.measure or source.patterns_give("measure")
    if [roles[column] for column in numeric] not in (["figure"], ["value"] if told else None):
        dimensions = [replace(key, role=None) if key.role == "measure" else key for key in dimensions]
        measures = Dimension.of("measure", [str(roles[column]) for column in numeric], "measure")
        dimensions.append(measures.tile(len(body)))
    cells = [grid.rows[row][column] for row in body for column in numeric]
    synonyms = [f"'{n}' as {role}" for n, role in zip(names, roles, strict=True) if role and fold(n) != role]
    return Cube(
        grid.name,
        "tidy",
        tuple(dimensions),
        cells,
        lambda index: grid.places[body[index // len(numeric)]],
        Notation(source.decimal, grid.usual_decimal, cells),
        grid.remarks
        + grid.skipped([*range(heading), *notes])
        + ((f"{grid.name}: read the column {', '.join(synonyms)}.",) if synonyms else ()),
    )


def columns_cube(grid: Grid, period: int, source: DataSource) -> Cube:
    """Periods down the column `period`, and a series in each column beside it."""
    beside = range(period + 1, grid.width)
    first = 1 if grid.typed else next(r for r, row in enumerate(grid.rows) if _begins_data(row, period))
    above = [row for row in range(first) if any(grid.rows[row][column] != "" for column in beside)]
    if not above:
        raise InputError(f"{grid.place(first)}: the columns have no names. Put a heading above this row.")
    names = [
        next((text for text in map(as_text, cells) if text), "") for cells in _upwards(grid, above[-1], first)
    ]
    roles = [role if role in ROLES else None for role in heading_roles(names, source)]
    roles[period] = "period"
    selected = set(map(fold, source.select))
    keys = [c for c in range(grid.width) if c <= period or roles[c] or fold(names[c]) in selected]
    numeric = [c for c in beside if c not in keys and any(row[c] != "" for row in grid.rows[above[-1] :])]
    if not numeric:
        raise InputError(
            f"{grid.place(above[-1])}: there is no column of figures. Add price, quantity or value."
        )
    headings = _heading_rows(grid, above, numeric)
    body, notes = _data_rows(grid, above[-1], first, period)
    dimensions = [key.repeat(len(numeric)) for key in _key_dimensions(grid, body, names, roles, keys)]
    for level, row in enumerate(headings):
        name = as_text(grid.rows[row][period])
        role = heading_roles([name], source)[0]
        if not name or role == "period" or len(headings) == 1:
            name, role = "series" if level == 0 else f"series {level + 1}", None
        labels = [grid.rows[row][column] for column in numeric]
        labels = labels if row == headings[-1] else filled_forward(labels)
        dimensions.append(Dimension.of(name, labels, role).tile(len(body)))
    cells = [grid.rows[row][column] for row in body for column in numeric]
    return Cube(
        grid.name,
        "series_in_columns",
        tuple(dimensions),
        cells,
        lambda index: grid.place(body[index // len(numeric)], numeric[index % len(numeric)]),
        Notation(source.decimal, grid.usual_decimal, cells),
        grid.remarks + grid.skipped([*range(headings[0]), *notes]),
    )


def filled_forward(cells: Sequence[Cell]) -> list[Cell]:
    """Merged cells hold their text in the first only."""
    filled = list(cells)
    for index in range(1, len(filled)):
        if filled[index] == "":
            filled[index] = filled[index - 1]
    return filled


def _check_tidy_heading(grid: Grid, heading: int, roles: list[str | None], source: DataSource) -> None:
    names, place = grid.texts(heading), grid.place(heading)
    for role, name in source.columns:
        if name is not None and role not in roles:
            raise InputError(f"{place}: there is no column '{name}'. {suggest(name, filter(None, names))}")
    for role in (*MEASURES, "figure"):
        if roles.count(role) > 1:
            raise InputError(f"{place}: {roles.count(role)} columns hold the {role}. Keep one of them.")
    for needed, what in ((["period"], "period"), ([*MEASURES, "figure"], "price, quantity or value")):
        if not set(needed) & set(roles):
            raise InputError(
                f"{place}: there is no column for the {what} among {some(filter(None, names), 10)}. "
                f'Rename the column, or name it in the study: columns.{needed[0]} = "...".'
            )


def _upwards(grid: Grid, top: int, first: int) -> list[tuple[Cell, ...]]:
    """Each column's cells from just above the data up to the row `top`."""
    return list(zip(*reversed(grid.rows[top:first]), strict=True))


def _begins_data(row: list[Cell], period: int) -> bool:
    """Also true where the period is mistyped, so that the row is refused and not taken for a heading."""
    text, beside = as_text(row[period]), [cell for cell in row[period + 1 :] if cell != ""]
    if looks_like_period(text):
        return not beside or any(map(is_figure, beside))
    return bool(re.search(r"\d.*\d", text) and len(text) < 11 and beside and all(map(is_figure, beside)))


def _heading_rows(grid: Grid, above: list[int], numeric: list[int]) -> list[int]:
    """The rows that name the series: the full ones above the data, and sparse ones that tell twins apart."""
    headings = [above[-1]]
    for row in reversed(above[:-1]):
        names = {tuple(grid.rows[heading][column] for heading in headings) for column in numeric}
        if len(names) == len(numeric) and any(grid.rows[row][column] == "" for column in numeric):
            break
        headings.insert(0, row)
    return headings


def _holds_data(row: list[Cell], period: int, numeric: list[int]) -> bool:
    return any(is_number(row[column]) for column in numeric) and looks_like_period(as_text(row[period]))


def _data_rows(grid: Grid, heading: int, first: int, period: int) -> tuple[list[int], list[int]]:
    """The rows of data from `first` on, and those that are notes."""
    below = range(first, len(grid.rows))
    notes = [] if grid.typed else _notes(grid, heading, below, period)
    body = sorted(set(below) - set(notes))
    if not body:
        raise InputError(f"{grid.place(heading)}: there are no rows of data below the heading.")
    grid.check_lengths(heading, body)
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
        if is_marked_note(cells) or [fold(text) for text in grid.texts(row)] == repeated:
            return True
        return not (any(map(is_number, cells)) or may_hide_data(cells, names))

    return [row for row in below if is_note(row)]


def _key_dimensions(
    grid: Grid, body: list[int], names: list[str], roles: list[str | None], keys: list[int]
) -> list[Dimension]:
    """A dimension for each key column that has a name or any content."""
    cells = {column: [grid.rows[row][column] for row in body] for column in keys}
    periods = [column for column in keys if roles[column] == "period"]
    if len(periods) == 2:
        for year, quarter in (periods, periods[::-1]):
            numbers = [re.fullmatch(r"[qk]?([1-4])", fold(as_text(cell))) for cell in cells[quarter]]
            if all(numbers):
                pairs = zip(cells[year], filter(None, numbers), strict=True)
                cells[year] = [f"{as_text(cell)}Q{number[1]}" for cell, number in pairs]
                del cells[quarter]
                break
    return [
        Dimension.of(
            names[column] or f"column {column_letters(column)}",
            content,
            roles[column] if roles[column] in ROLES else None,
        )
        for column, content in cells.items()
        if names[column] or any(cell != "" for cell in content)
    ]
