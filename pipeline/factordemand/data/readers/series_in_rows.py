"""Tables with the periods across the top and a series in each row, as in databanks and web exports."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from factordemand.data.figures import Cell, Notation, is_error, is_figure, is_number
from factordemand.data.names import FLAG, ROLES, some
from factordemand.data.periods import looks_like_period
from factordemand.data.readers.cube import Cube, Dimension, NoFigures
from factordemand.data.readers.eurostat import is_flag, split_flag
from factordemand.data.readers.grid import (
    Grid,
    as_text,
    column_letters,
    filled_forward,
    is_marked_note,
    may_hide_data,
)
from factordemand.data.readers.headings import heading_roles
from factordemand.data.source import DataSource
from factordemand.errors import InputError

_GLUED = re.compile(r"(\w{0,40}?[^\W\d])(\d{4}(?:_?[qk][1-4])?)", re.I)


def split_headings(texts: Sequence[str]) -> dict[int, tuple[str, str]]:
    """By column, the subject, which is often empty, and the period: 2010, Output 2010, GO2010 or _2010."""
    found, glued = {}, {}
    for column, text in enumerate(texts):
        subject, _, period = text.rpartition(" ")
        if looks_like_period(text):
            found[column] = "", text
        elif looks_like_period(period):
            found[column] = subject, period
        elif (match := _GLUED.fullmatch(text)) and looks_like_period(match[2]):
            glued[column] = match[1].strip("_"), match[2]
    # One of a kind, such as SN2007, is the name of a column.
    subjects = Counter(subject for subject, _ in glued.values())
    found |= {column: parts for column, parts in glued.items() if subjects[parts[0]] > 1}
    return dict(sorted(found.items()))


def rows_cube(grid: Grid, heading: int, source: DataSource) -> Cube:
    """The periods are in the row `heading`, and the columns before them, or else after, name the series."""
    names = grid.texts(heading)
    flagged = grid
    if grid.has_flags:
        grid = replace(grid, rows=[[split_flag(cell)[0] for cell in row] for row in grid.rows])
    numeric, after = _period_columns(grid, heading)
    keys = list(range(numeric[0])) or after
    body, labels, notes = _series_rows(grid, heading, keys, numeric)
    grid.check_lengths(heading, body)
    by_key = zip(keys, zip(*labels, strict=True), strict=True)
    used = [(key, own) for key, own in by_key if any(cell != "" for cell in own)]
    roles = heading_roles(names, source)
    dimensions = []
    for column, own in used:
        name = names[column] or ("series" if len(used) == 1 else f"column {column_letters(column)}")
        role = roles[column] if roles[column] in ROLES and roles[column] != "period" else None
        dimension = Dimension.of(name, own, role).repeat(len(numeric))
        # The corner may say what the heading is, as TIME does, and leave the column's name to the next row.
        if roles[column] == "period" and heading + 1 not in body and grid.rows[heading + 1][column] != "":
            dimension = replace(dimension, names=(as_text(grid.rows[heading + 1][column]), name))
        dimensions.append(dimension)
    split = split_headings(names)
    subjects: list[Cell] = [split.get(column, ("", ""))[0] for column in numeric]
    periods = [split.get(column, ("", names[column]))[1] for column in numeric]
    titles = heading
    if len(set(periods)) < len(periods) and not any(subjects) and heading > 0:
        titles = heading - 1
        subjects = filled_forward([grid.rows[titles][column] for column in numeric])
    if any(subjects):
        dimensions.append(Dimension.of("heading", subjects).tile(len(body)))
    dimensions.append(Dimension.of("period", periods, "period").tile(len(body)))
    dimensions += _flags(flagged, heading, body, numeric)
    cells = [grid.rows[row][column] for row in body for column in numeric]
    remarks = grid.remarks + grid.skipped([*range(titles), *notes])
    if unread := [names[column] for column in after if column not in keys]:
        remarks += (f"{grid.name}: not read, as they are no periods: the columns {some(unread)}.",)
    return Cube(
        grid.name,
        "series_in_rows",
        tuple(dimensions),
        cells,
        lambda index: grid.place(body[index // len(numeric)], numeric[index % len(numeric)]),
        Notation(source.decimal, grid.usual_decimal, cells),
        remarks,
        grid.title(range(titles)),
    )


def _flags(grid: Grid, heading: int, body: list[int], numeric: list[int]) -> list[Dimension]:
    """Flags stand after their figures, or in a column without a name beside them."""
    unnamed = {column for column, cell in enumerate(grid.rows[heading]) if cell == ""} - set(numeric)
    if not grid.has_flags and not any(column + 1 in unnamed for column in numeric):
        return []

    def flag(cells: list[Cell], column: int) -> Cell:
        if column + 1 in unnamed and is_flag(cells[column + 1]):
            return cells[column + 1]
        return split_flag(cells[column])[1] if grid.has_flags else ""

    flags = [flag(grid.rows[row], column) for row in body for column in numeric]
    return [Dimension.of(FLAG, flags, FLAG)] if any(flags) else []


def _period_columns(grid: Grid, heading: int) -> tuple[list[int], list[int]]:
    """The columns of figures, and the named ones after them. A mistyped period is kept, to be refused."""
    names = grid.texts(heading)
    timed = list(split_headings(names))
    if plain := [column for column in timed if looks_like_period(names[column])]:
        timed = plain
    first, last = timed[0], timed[-1]

    def has_figures(column: int) -> bool:
        return any(is_figure(row[column]) and not is_flag(row[column]) for row in grid.rows[heading + 1 :])

    def is_mistyped(column: int) -> bool:
        return len(names[column]) < 9 and len(re.findall(r"\d", names[column])) >= 3 and has_figures(column)

    if first > 1 and is_mistyped(first - 1):
        first -= 1
    elif first > 1 and _lost_its_period(grid, heading, first - 1):
        raise InputError(
            f"{grid.place(heading, first - 1)}: the column holds figures, and its heading "
            f"'{names[first - 1]}' is no period. Write its period, or a name if it holds codes."
        )
    after = range(last + 1, grid.width)
    unnamed_count = grid.lengths is None  # In a text table they are refused as surplus fields.
    last = max(
        [last, *(c for c in after if is_mistyped(c) or (unnamed_count and not names[c] and has_figures(c)))]
    )
    numeric = [column for column in range(first, last + 1) if names[column] or has_figures(column)]
    return numeric, [column for column in range(last + 1, grid.width) if names[column]]


def _lost_its_period(grid: Grid, heading: int, column: int) -> bool:
    """Whether the column before the periods is one of them, which would else be taken for a label."""
    name = as_text(grid.rows[heading][column])
    cells = [row[column] for row in grid.rows[heading + 1 :] if row[column] != "" and row[column + 1] != ""]
    if not cells or not all(map(is_figure, cells)):
        return False
    if not name:
        return any(is_number(cell) and not as_text(cell).isdigit() for cell in cells)
    return is_figure(name) or name.startswith("#") or any(map(looks_like_period, name.split()))


def _series_rows(
    grid: Grid, heading: int, keys: list[int], numeric: list[int]
) -> tuple[list[int], list[list[Cell]], list[int]]:
    """The rows of figures, their labels, and the notes. An outer label holds until the next one."""
    body, labels = [], []
    notes = set(range(heading + 1, len(grid.rows)))
    label_rows = [heading] * len(keys)
    corner = [grid.rows[heading][key] for key in keys]
    for row in sorted(notes):
        cells = grid.rows[row]
        if is_marked_note(cells) or cells == grid.rows[heading]:
            continue
        own = [cells[key] for key in keys]
        figures = [cells[column] for column in numeric if cells[column] != ""]
        if figures and own == corner and all(looks_like_period(as_text(cell)) for cell in figures):
            raise grid.second_heading(row)
        start = next((level for level, cell in enumerate(own) if cell != ""), len(keys))
        label_rows[start:] = [row] * (len(keys) - start)
        if keys and start == len(keys):
            if any(map(is_number, figures)):
                raise InputError(
                    f"{grid.place(row)}: the figures have no name. Name the series, or remove the row."
                )
        elif any(is_figure(cell) or is_error(cell) for cell in figures) or len(figures) == len(numeric):
            body.append(row)
            labels.append(
                [grid.rows[r][key] if r > heading else "" for r, key in zip(label_rows, keys, strict=True)]
            )
            notes -= {row, *label_rows}
        elif grid.lengths and grid.lengths[row] <= len(keys) + 1 and may_hide_data(cells):
            raise InputError(
                f"{grid.place(row)}: the figures are not separated as on the other lines. Correct it."
            )
    if not body:
        raise NoFigures(f"{grid.place(heading)}: there are no figures below the periods.")
    return body, labels, sorted(notes)
