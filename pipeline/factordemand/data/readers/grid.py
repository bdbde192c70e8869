"""The cells of a text table, a sheet or a DataFrame, before any layout is read into them."""

import datetime
import math
import numbers
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from factordemand.data.figures import Cell, is_error, is_number
from factordemand.data.names import shortened, some, tidy_name
from factordemand.errors import InputError

HEAD_ROWS = 100
"""How far down a table's heading is looked for."""

_NOTE = re.compile(r"#(?!\w*[/!?])|//|(?:sources?|notes?|kilder?|källa|anm|merknad|fo[td]note)\.?\s*:", re.I)


@dataclass(frozen=True)
class Grid:
    """Rows of equal width, none of them empty.

    `places` says where each row stands ("accounts.csv, line 12"). Only a text table has
    `lengths`, the fields on each line. A `typed` grid has its heading in the first row, and then only data.
    With `has_flags`, letters after a figure are Eurostat's flags.
    """

    name: str
    rows: list[list[Cell]]
    places: Sequence[str]
    lengths: Sequence[int] | None = None
    typed: bool = False
    usual_decimal: str | None = None
    remarks: tuple[str, ...] = ()
    has_flags: bool = False

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def place(self, row: int, column: int | None = None) -> str:
        return self.places[row] if column is None else f"{self.places[row]}, column {column_letters(column)}"

    def texts(self, row: int) -> list[str]:
        return [as_text(cell) for cell in self.rows[row]]

    def title(self, rows: Iterable[int]) -> str:
        """These rows' texts, a line each."""
        return "\n".join(" ".join(filter(None, self.texts(row))) for row in rows)

    def sample(self) -> str:
        """The first rows, to show what was seen."""
        return "\n".join(f"  {some(filter(None, self.texts(row)))}" for row in range(len(self.rows))[:3])

    def skipped(self, rows: Sequence[int]) -> tuple[str, ...]:
        """A remark on the rows that were taken for titles and notes."""
        if not rows:
            return ()
        where = some(self.places[row].removeprefix(f"{self.name}, ") for row in rows)
        first = shortened(next(text for text in self.texts(rows[0]) if text))
        return (f"{self.name}: skipped as titles or notes: {where} ('{first}').",)

    def data_above_heading(self, row: int) -> InputError:
        return InputError(f"{self.place(row)}: this looks like data above the heading. Move it down.")

    def second_heading(self, row: int) -> InputError:
        return InputError(
            f"{self.place(row)}: a second table begins here, under another heading. "
            "Give each table a file or a sheet of its own."
        )

    def check_lengths(self, heading: int, body: Sequence[int], *, at_least: int = 0) -> None:
        """Refuse lines of a text table whose fields may have slid into the wrong columns.

        The table has `at_least` so many columns, even if the last of them has no name.
        """
        if self.lengths is None:
            return
        named = max(at_least, *(column + 1 for column, cell in enumerate(self.rows[heading]) if cell != ""))
        if named < self.width:
            for row in body:
                if any(cell != "" for cell in self.rows[row][named:]):
                    raise InputError(
                        f"{self.place(row)}: there are more fields than the {named} of the heading. "
                        "Name every column, and put quotes round a number or name that holds the separator."
                    )
        # Some programs leave out empty fields at the end of every line; one or two short lines are damage.
        short = [row for row in body if self.lengths[row] < named]
        if 0 < len(short) <= 2 and len(short) < len(body):
            raise InputError(
                f"{self.place(short[0])}: there are {self.lengths[short[0]]} fields, and the heading has "
                f"{named}. Complete the line; the file may have been cut short."
            )


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column: 0 is A, and 26 is AA."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def as_cell(value: object) -> Cell:
    """A typed value as a cell. Dates become ISO text."""
    if isinstance(value, float):
        return "" if math.isnan(value) else value
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, numbers.Integral):
        return str(value)  # As text, so that a long code keeps every digit.
    if isinstance(value, numbers.Real | Decimal):
        return as_cell(float(value))
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return "" if value is None else str(value).strip()


def as_text(cell: Cell) -> str:
    """A cell as a name: the number 23.0 is the code 23."""
    return tidy_name(cell) if isinstance(cell, str) else repr(float(cell)).removesuffix(".0")


def filled_forward(cells: Iterable[Cell]) -> list[Cell]:
    """Merged cells hold their text in the first only."""
    filled: list[Cell] = []
    for cell in cells:
        filled.append(filled[-1] if cell == "" and filled else cell)
    return filled


def is_marked_note(row: Iterable[Cell]) -> bool:
    """Whether a row begins as only a note does, with "#" or "Source:"."""
    first = next(cell for cell in row if cell != "")
    return isinstance(first, str) and bool(_NOTE.match(first)) and not is_error(first)


def may_hide_data(row: Iterable[Cell], names: Collection[str] = ()) -> bool:
    """Whether a row without figures may be data all the same: cut short, or with another separator."""
    first = as_text(next(cell for cell in row if cell != ""))
    numbers_in = sum(is_number(word) for word in re.split(r"[;|, ]+", first)[1:])
    words = len(re.findall(r"[^\W\d_]{2,}", first))
    return first.casefold() in names or (numbers_in >= 2 and numbers_in >= words)
