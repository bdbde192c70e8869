"""Tidy tables, and the long tables of statistics offices."""

from dataclasses import replace

from factordemand.data.figures import Cell, Notation, is_number
from factordemand.data.names import FILE_MEASURES, fold, some
from factordemand.data.periods import looks_like_period
from factordemand.data.readers.cube import Cube, Dimension
from factordemand.data.readers.grid import Grid, as_text, is_marked_note
from factordemand.data.readers.headings import heading_roles
from factordemand.data.readers.records import data_rows, key_dimensions
from factordemand.data.source import DataSource
from factordemand.errors import InputError, suggest


def tidy_cube(grid: Grid, heading: int, source: DataSource) -> Cube:
    """A row an industry, period and item, and a column a measure; or one column of figures."""
    names = grid.texts(heading)
    roles = heading_roles(names, source)
    _check_tidy_heading(grid, heading, roles, source)
    numeric = [column for column, role in enumerate(roles) if role == "figure"]
    numeric = numeric or [column for column, role in enumerate(roles) if role in FILE_MEASURES]
    periods = [column for column, role in enumerate(roles) if role == "period"]
    body, notes = data_rows(grid, heading, heading + 1, periods[0])
    for row in range(heading):
        if _holds_data(grid.rows[row], periods[0], numeric) and not is_marked_note(grid.rows[row]):
            raise grid.data_above_heading(row)
    keys = [column for column in range(grid.width) if column not in numeric]
    dimensions = [key.repeat(len(numeric)) for key in key_dimensions(grid, body, names, roles, keys)]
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


def _check_tidy_heading(grid: Grid, heading: int, roles: list[str | None], source: DataSource) -> None:
    names, place = grid.texts(heading), grid.place(heading)
    for role, name in source.columns:
        if name is not None and role not in roles:
            raise InputError(f"{place}: there is no column '{name}'. {suggest(name, filter(None, names))}")
    for role in (*FILE_MEASURES, "figure"):
        if roles.count(role) > 1:
            raise InputError(f"{place}: {roles.count(role)} columns hold the {role}. Keep one of them.")
    for needed, what in ((["period"], "period"), ([*FILE_MEASURES, "figure"], "price, quantity or value")):
        if not set(needed) & set(roles):
            raise InputError(
                f"{place}: there is no column for the {what} among {some(filter(None, names), 10)}. "
                f'Rename the column, or name it in the study: columns.{needed[0]} = "...".'
            )


def _holds_data(row: list[Cell], period: int, numeric: list[int]) -> bool:
    return any(is_number(row[column]) for column in numeric) and looks_like_period(as_text(row[period]))
