"""Tables with the periods across the top and a series in each row, as in databanks and web exports."""

import re

from factordemand.data.figures import Cell, Notation, is_figure
from factordemand.data.names import ROLES, some
from factordemand.data.periods import looks_like_period
from factordemand.data.readers.cube import Cube, Dimension
from factordemand.data.readers.grid import Grid, column_letters, is_marked_note, may_hide_data
from factordemand.data.readers.headings import heading_roles
from factordemand.data.readers.long import filled_forward
from factordemand.data.source import DataSource
from factordemand.errors import InputError


def split_heading(text: str) -> tuple[str, str] | None:
    """A column's heading as its subject, which is often empty, and its period: "Output 2010"."""
    if looks_like_period(text):
        return "", text
    subject, _, period = text.rpartition(" ")
    return (subject, period) if looks_like_period(period) else None


def rows_cube(grid: Grid, heading: int, source: DataSource) -> Cube:
    """The periods are in the row `heading`, and the columns before them name the series."""
    names = grid.texts(heading)
    numeric, unread = _period_columns(grid, heading)
    body, labels, notes = _series_rows(grid, heading, numeric)
    grid.check_lengths(heading, body)
    used = [column for column in range(numeric[0]) if any(label[column] != "" for label in labels)]
    roles = heading_roles(names[: numeric[0]], source)
    dimensions = [
        Dimension.of(
            names[column] or ("series" if len(used) == 1 else f"column {column_letters(column)}"),
            [label[column] for label in labels],
            roles[column] if roles[column] in ROLES and roles[column] != "period" else None,
        ).repeat(len(numeric))
        for column in used
    ]
    subjects: list[Cell] = [(split_heading(names[column]) or ("", ""))[0] for column in numeric]
    periods = [(split_heading(names[column]) or ("", names[column]))[1] for column in numeric]
    titles = heading
    if len(set(periods)) < len(periods) and not any(subjects) and heading > 0:
        titles = heading - 1
        subjects = filled_forward([grid.rows[titles][column] for column in numeric])
    if any(subjects):
        dimensions.append(Dimension.of("heading", subjects).tile(len(body)))
    dimensions.append(Dimension.of("period", periods, "period").tile(len(body)))
    cells = [grid.rows[row][column] for row in body for column in numeric]
    return Cube(
        grid.name,
        "series_in_rows",
        tuple(dimensions),
        cells,
        lambda index: grid.place(body[index // len(numeric)], numeric[index % len(numeric)]),
        Notation(source.decimal, grid.usual_decimal, cells),
        grid.remarks
        + grid.skipped([*range(titles), *notes])
        + (
            (f"{grid.name}: not read, as they are no periods: the columns {some(unread)}.",) if unread else ()
        ),
    )


def _period_columns(grid: Grid, heading: int) -> tuple[list[int], list[str]]:
    """The columns of figures, and the names of those after them. A mistyped period is kept, to be refused."""
    names = grid.texts(heading)
    timed = [column for column, name in enumerate(names) if split_heading(name)]
    if plain := [column for column in timed if looks_like_period(names[column])]:
        timed = plain
    first, last = timed[0], timed[-1]

    def has_figures(column: int) -> bool:
        return any(is_figure(row[column]) for row in grid.rows[heading + 1 :])

    def is_mistyped(column: int) -> bool:
        return len(names[column]) < 9 and len(re.findall(r"\d", names[column])) >= 3 and has_figures(column)

    if first > 1 and is_mistyped(first - 1):
        first -= 1
    after = range(last + 1, grid.width)
    unnamed_count = grid.lengths is None  # In a text table they are refused as surplus fields.
    last = max(
        [last, *(c for c in after if is_mistyped(c) or (unnamed_count and not names[c] and has_figures(c)))]
    )
    numeric = [column for column in range(first, last + 1) if names[column] or has_figures(column)]
    return numeric, [name for name in names[last + 1 :] if name]


def _series_rows(
    grid: Grid, heading: int, numeric: list[int]
) -> tuple[list[int], list[list[Cell]], list[int]]:
    """The rows of figures, their labels, and the other rows. An outer label holds until the next one."""
    body: list[int] = []
    labels, notes = [], []
    outer: list[Cell] = [""] * numeric[0]
    for row in range(heading + 1, len(grid.rows)):
        cells = grid.rows[row]
        own = cells[: numeric[0]]
        figures = [cells[column] for column in numeric if cells[column] != ""]
        if is_marked_note(cells) or cells == grid.rows[heading]:
            notes.append(row)
            continue
        start = next((column for column, cell in enumerate(own) if cell != ""), None)
        if start is not None:
            outer = outer[:start] + own[start:]
        if any(map(is_figure, figures)) or len(figures) == len(numeric):
            if start is None and own:
                raise InputError(
                    f"{grid.place(row)}: the figures have no name. Name the series, or remove the row."
                )
            body.append(row)
            labels.append(outer)
        elif grid.lengths and grid.lengths[row] <= numeric[0] + 1 and may_hide_data(cells):
            raise InputError(
                f"{grid.place(row)}: the figures are not separated as on the other lines. Correct it."
            )
        else:
            notes.append(row)
    if not body:
        raise InputError(f"{grid.place(heading)}: there are no figures below the periods.")
    return body, labels, notes
