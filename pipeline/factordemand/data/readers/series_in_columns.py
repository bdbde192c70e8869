"""Tables with the periods down a column and a series in each of the others."""

import re

from factordemand.data import limits
from factordemand.data.figures import Cell, Notation, is_figure, is_number
from factordemand.data.names import ROLES, fold
from factordemand.data.periods import looks_like_period
from factordemand.data.readers.cube import Cube, Dimension
from factordemand.data.readers.grid import Grid, as_text, filled_forward, is_marked_note
from factordemand.data.readers.headings import heading_roles
from factordemand.data.readers.records import data_rows, key_dimensions
from factordemand.data.source import DataSource
from factordemand.errors import InputError

_CODES = re.compile(r"^i?sic|naics|nace|code", re.I)
# More digits than an industry code such as 10.11 has.
_FRACTIONAL = re.compile(r"\d{3}[.,]\d|[.,]\d{3}|^\d[.,]|^-")


def columns_cube(grid: Grid, period: int, source: DataSource) -> Cube:
    """The periods are in the column `period`. Columns with a role, or with text only, are keys."""
    others = [column for column in range(grid.width) if column != period]
    first = 1 if grid.typed else next((r for r, row in enumerate(grid.rows) if begins_data(row, period)), 0)
    above = [row for row in range(first) if any(grid.rows[row][column] != "" for column in others)]
    if not above:
        raise InputError(f"{grid.place(first)}: the columns have no names. Put a heading above this row.")
    upwards = zip(*reversed(grid.rows[above[-1] : first]), strict=True)
    names = [next(filter(None, map(as_text, cells)), "") for cells in upwards]
    roles = [role if role in ROLES else None for role in heading_roles(names, source)]
    roles[period] = "period"
    body, notes = data_rows(grid, above[-1], first, period)
    selected = set(map(fold, source.select))
    keys = [
        c
        for c in range(grid.width)
        if roles[c] or fold(names[c]) in selected or _is_text(grid, body, c, names[c])
    ]
    keys = sorted(keys + _code_column(grid, body, keys, names))
    numeric = [c for c in others if c not in keys and (names[c] or any(grid.rows[r][c] != "" for r in body))]
    if not numeric:
        raise InputError(
            f"{grid.place(above[-1])}: there is no column of figures. Add price, quantity or value."
        )
    headings = _heading_rows(grid, above, numeric)
    for row in headings:
        names_in_row = [as_text(grid.rows[row][column]) for column in numeric]
        if all(map(is_number, names_in_row)) and any(_FRACTIONAL.search(name) for name in names_in_row):
            raise InputError(
                f"{grid.place(row, period)}: the row holds figures, and '{as_text(grid.rows[row][period])}' "
                "is no period. Write its period or remove the row; the series need a heading above them."
            )
    cells = [grid.rows[row][column] for row in body for column in numeric]
    return Cube(
        grid.name,
        "series_in_columns",
        (
            *(key.repeat(len(numeric)) for key in key_dimensions(grid, body, names, roles, keys)),
            *(name.tile(len(body)) for name in _names(grid, headings, period, numeric, source)),
        ),
        cells,
        lambda index: grid.place(body[index // len(numeric)], numeric[index % len(numeric)]),
        Notation(source.decimal, grid.usual_decimal, cells),
        grid.remarks + grid.skipped([*range(headings[0]), *notes]),
        grid.title(range(headings[0])),
    )


def begins_data(row: list[Cell], period: int) -> bool:
    """Also true where the period is mistyped, so that the row is refused and not taken for a heading."""
    text = as_text(row[period])
    beside = [cell for column, cell in enumerate(row) if column != period and cell != ""]
    if looks_like_period(text):
        return any(map(is_figure, beside)) and not is_marked_note(row)
    return bool(re.search(r"\d.*\d", text) and len(text) < 11 and beside and all(map(is_figure, beside)))


def _is_text(grid: Grid, body: list[int], column: int, name: str) -> bool:
    """Of codes, some may be numbers."""
    cells = [grid.rows[row][column] for row in body if grid.rows[row][column] != ""]
    are_figures = (is_figure(cell) or str(cell).startswith("#") for cell in cells)
    return bool(cells) and not (all if _CODES.search(name) else any)(are_figures)


def _code_column(grid: Grid, body: list[int], keys: list[int], names: list[str]) -> list[int]:
    """Where the keys leave rows alike, the first column of recurring whole numbers that tells them apart."""
    known = [tuple(grid.rows[row][key] for key in keys) for row in body]
    if len(set(known)) < len(body):
        columns = [column for column in range(min(grid.width, limits.DIMENSIONS)) if column not in keys]
        for column in sorted(columns, key=lambda column: not _CODES.search(names[column])):
            codes = [as_text(grid.rows[row][column]).removesuffix(".0") for row in body]
            recur = 2 * len(set(codes)) <= len(body) and all(map(str.isdigit, codes))
            if recur and len(set(zip(known, codes, strict=True))) == len(body):
                return [column]
    return []


def _heading_rows(grid: Grid, above: list[int], numeric: list[int]) -> list[int]:
    """The rows that name the series: the full ones above the data, and sparse ones that tell twins apart."""
    headings = [above[-1]]
    for row in reversed(above[:-1]):
        names = {tuple(grid.rows[heading][column] for heading in headings) for column in numeric}
        if len(names) == len(numeric) and any(grid.rows[row][column] == "" for column in numeric):
            break
        headings.insert(0, row)
    return headings


def _names(
    grid: Grid, headings: list[int], period: int, numeric: list[int], source: DataSource
) -> list[Dimension]:
    """A dimension for each row of the heading. Where there are several, the first column may name them."""
    dimensions = []
    for level, row in enumerate(headings):
        name = as_text(grid.rows[row][period])
        role = heading_roles([name], source)[0]
        if not name or role == "period" or len(headings) == 1:
            name, role = "series" if level == 0 else f"series {level + 1}", None
        labels = [grid.rows[row][column] for column in numeric]
        labels = labels if row == headings[-1] else filled_forward(labels)
        dimensions.append(Dimension.of(name, labels, role if role in ROLES else None))
    return dimensions
