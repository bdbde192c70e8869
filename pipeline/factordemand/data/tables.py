"""A user's small table, such as coefficients or scenario paths."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from factordemand.data.figures import Notation, is_number, parse_figures
from factordemand.data.names import fold, some
from factordemand.data.readers.files import read_grids
from factordemand.data.readers.grid import HEAD_ROWS, Grid, as_text, is_marked_note, may_hide_data
from factordemand.errors import InputError


def read_table(
    path: Path | str,
    *,
    text_columns: Sequence[str],
    number_columns: Sequence[str] | None,
    optional: Sequence[str] = (),
) -> pd.DataFrame:
    """The named columns of a text table, workbook or Parquet file, and each row's `place`.

    Headings match in any case. `number_columns=None` means all other columns, under the file's own names.
    A column in `optional` may be absent, and is then absent here too; it is text unless it is named as a
    number. An empty cell is "" or NaN. Titles and notes are skipped, and other columns are not read.
    """
    numbers = list(number_columns or ())
    texts = [*text_columns, *(name for name in optional if name not in (*text_columns, *numbers))]
    grid, heading = _find(Path(path), [name for name in (*texts, *numbers) if name not in optional])
    own = {fold(name): name for name in (*texts, *numbers)}
    names = [own.get(fold(text), text) for text in grid.texts(heading)]
    if number_columns is None:
        numbers = [name for name in names if name and name not in texts]
    for name in (name for name in (*texts, *numbers) if list(map(fold, names)).count(fold(name)) > 1):
        raise InputError(f"{grid.place(heading)}: the column '{name}' is there twice. Keep one of them.")
    _check_titles(grid, heading, [column for column, name in enumerate(names) if name in numbers])
    body = _body(grid, heading)
    table = pd.DataFrame(
        {
            name: [as_text(grid.rows[row][names.index(name)]) for row in body]
            for name in texts
            if name in names
        }
    )
    numbers = [name for name in numbers if name in names]
    columns = [names.index(name) for name in numbers]
    figures = parse_figures(
        [grid.rows[row][column] for row in body for column in columns],
        lambda index: f"{grid.place(body[index // len(numbers)])}, column '{numbers[index % len(numbers)]}'",
        Notation(usual=grid.usual_decimal),
    )
    parsed = pd.DataFrame(figures.reshape(len(body), len(numbers)), columns=numbers)
    return pd.concat([table, parsed], axis=1).assign(place=[grid.place(row) for row in body])


def _find(path: Path, required: list[str]) -> tuple[Grid, int]:
    """The one grid that has the required columns, and the row of its heading."""
    wanted = {fold(name): name for name in required}

    def present(grid: Grid, row: int) -> int:
        return len(wanted.keys() & set(map(fold, grid.texts(row))))

    best = [
        (grid, max(range(min(HEAD_ROWS, len(grid.rows))), key=lambda row: present(grid, row)))
        for grid in read_grids(path)
    ]
    if not best:
        raise InputError(f"{path.name} is empty.")
    complete = [(grid, row) for grid, row in best if present(grid, row) == len(wanted)]
    if len(complete) > 1:
        raise InputError(
            f"{complete[0][0].name} and {complete[1][0].name} both hold such a table. Keep one of them."
        )
    if complete:
        return complete[0]
    grid, row = max(best, key=lambda found: present(*found))
    absent = [name for key, name in wanted.items() if key not in map(fold, grid.texts(row))]
    raise InputError(
        f"{grid.place(row)}: there is no column {some(map(repr, absent))} among "
        f"{some(filter(None, grid.texts(row)), 12)}. The table needs {', '.join(required)}."
    )


def _check_titles(grid: Grid, heading: int, numeric: list[int]) -> None:
    for row, cells in enumerate(grid.rows[:heading]):
        if numeric and all(is_number(cells[column]) for column in numeric) and not is_marked_note(cells):
            raise grid.data_above_heading(row)


def _body(grid: Grid, heading: int) -> list[int]:
    """The rows below the heading, but for marked notes and for a lone sentence after the last row."""
    body = [row for row in range(heading + 1, len(grid.rows)) if not is_marked_note(grid.rows[row])]
    while body and _is_sentence(grid, body[-1]):
        body.pop()
    if not body:
        raise InputError(f"{grid.place(heading)}: there are no rows below the heading.")
    grid.check_lengths(heading, body)
    return body


def _is_sentence(grid: Grid, row: int) -> bool:
    first, *others = grid.texts(row)
    prose = first.count(" ") >= 2 and not any(map(is_number, others)) and not may_hide_data(grid.rows[row])
    return prose and not all(others) and not grid.typed
