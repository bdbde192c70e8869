"""A table as the reader sees it. HTML, the workbook and LaTeX are three ways of writing one."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Generic, Literal, NamedTuple, TypeVar

Value = str | float | None
R = TypeVar("R")
K = TypeVar("K", bound=Hashable)
R_contra = TypeVar("R_contra", contravariant=True)

_ROUNDING, _TOO_MANY_DIGITS, _MOST_DECIMALS = 1e-12, 1e6, 5
_SHORT_HEADING = 10


@dataclass(frozen=True)
class Style:
    """How a column is written. Only `prose` is wrapped over lines.

    A `precise` number keeps two significant digits, however small it is. An `error` is in
    parentheses, and a `p` that would round to zero is written as below the last decimal.
    """

    kind: Literal["text", "prose", "fixed", "error", "p"]
    decimals: int = 0
    precise: bool = False

    @property
    def is_number(self) -> bool:
        return self.kind not in ("text", "prose")

    def decimals_for(self, value: float) -> int | None:
        """None where it takes an exponent."""
        if self.precise and abs(value) > _ROUNDING:
            needed = 1 - math.floor(math.log10(abs(value)))
            if needed > self.decimals:
                return needed if needed <= _MOST_DECIMALS else None
        return self.decimals if abs(value) < _TOO_MANY_DIGITS else None

    def text(self, value: Value) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        if self.kind == "p" and value < 10.0**-self.decimals:
            return f"<{10.0**-self.decimals:.{self.decimals}f}"
        if (decimals := self.decimals_for(value)) is not None:
            text = f"{value:z.{decimals}f}"
        else:
            mantissa, exponent = f"{value:.1e}".split("e")
            text = f"{mantissa}e{int(exponent)}"
        return (f"({text})" if self.kind == "error" else text).replace("-", "−")


TEXT, PROSE = Style("text"), Style("prose")
COUNT, ONE, TWO, THREE, FOUR = (Style("fixed", decimals) for decimals in range(5))
ESTIMATE, ERROR, P_VALUE = Style("fixed", 4, precise=True), Style("error", 4, precise=True), Style("p", 3)


class Cell(NamedTuple):
    """A flagged cell needs the reader's attention. `link` is an address within the report."""

    value: Value = None
    link: str = ""
    flagged: bool = False


class Heading(NamedTuple):
    """Neighbours with the same `group` stand under one heading."""

    text: str
    style: Style = TEXT
    group: str = ""


@dataclass(frozen=True)
class Column(Generic[R_contra]):
    """A heading, and the function that gives a row's cell.

    Where rows are spread across the table, a column reads the one that belongs `under` it, or else the first.
    """

    text: str
    source: Callable[[R_contra], Value | Cell]
    style: Style = TEXT
    group: str = ""
    under: Hashable = None

    def cell(self, row: R_contra) -> Cell:
        found = self.source(row)
        cell = found if isinstance(found, Cell) else Cell(found)
        if isinstance(cell.value, bool):
            return cell._replace(value="yes" if cell.value else "no")
        if isinstance(cell.value, float) and not math.isfinite(cell.value):
            return cell._replace(value=None if math.isnan(cell.value) else "−∞" if cell.value < 0 else "∞")
        return cell


@dataclass(frozen=True)
class Table:
    """`key` names the table's sheet, and is never made from data. The first `stub` columns name the rows.

    A page shows the first `shown` rows until the reader asks for more.
    """

    key: str
    title: str
    headings: tuple[Heading, ...]
    rows: tuple[tuple[Cell, ...], ...]
    note: str = ""
    stub: int = 1
    shown: int | None = None

    def __bool__(self) -> bool:
        return bool(self.rows)

    @cached_property
    def texts(self) -> list[list[str]]:
        styles = [heading.style for heading in self.headings]
        return [
            [style.text(cell.value) for style, cell in zip(styles, row, strict=True)] for row in self.rows
        ]

    @cached_property
    def widths(self) -> list[int]:
        """Each column's need, in characters. A heading can be wrapped, and can borrow from its group."""
        widths = []
        for heading, texts in zip(self.headings, zip(*self.texts, strict=True), strict=True):
            widths.append(max(map(len, [*texts, *words(heading.text)])))
        start = 0
        for group, span in groups(self.headings):
            lacking = max(map(len, words(group))) - sum(widths[start : start + span]) - 2 * (span - 1)
            widths[start] += max(lacking, 0)
            start += span
        return widths


def words(heading: str) -> list[str]:
    """The pieces between which a heading may be broken. A short one is not."""
    return heading.split(" ") if len(heading) > _SHORT_HEADING else [heading]


def groups(headings: Iterable[Heading]) -> list[tuple[str, int]]:
    """The upper row of headings, each with the number of columns under it. Empty where there is none."""
    spans = [(group, len(list(run))) for group, run in groupby(heading.group for heading in headings)]
    return spans if any(group for group, _ in spans) else []


def tabulate(
    key: str,
    title: str,
    rows: Iterable[R],
    columns: Sequence[Column[R]],
    *,
    spread: Callable[[R], tuple[Hashable, Hashable]] | None = None,
    note: str = "",
    stub: int = 1,
    shown: int | None = None,
) -> Table:
    """A column that is empty in every row is left out.

    `spread` says where each row goes: to which line of the table, and `under` which of its columns.
    """
    lines: dict[Hashable, dict[Hashable, R]] = {}
    for number, row in enumerate(rows):
        down, across = spread(row) if spread else (number, None)
        lines.setdefault(down, {None: row})[across] = row
    cells = [
        [column.cell(line[column.under]) if column.under in line else Cell() for column in columns]
        for line in lines.values()
    ]
    used = [i for i in range(len(columns)) if any(row[i].value not in (None, "") for row in cells)]
    headings = tuple(Heading(columns[i].text, columns[i].style, columns[i].group) for i in used)
    kept = tuple(tuple(row[i] for i in used) for row in cells)
    return Table(key, title, headings, kept, note, sum(i < stub for i in used), shown)


def grouped(rows: Iterable[R], key: Callable[[R], K]) -> dict[K, list[R]]:
    """In the order in which the keys first appear."""
    found: dict[K, list[R]] = {}
    for row in rows:
        found.setdefault(key(row), []).append(row)
    return found


def distinct(values: Iterable[K]) -> list[K]:
    return list(dict.fromkeys(values))


def stacked(tables: Iterable[tuple[Mapping[str, str], Table]]) -> list[Table]:
    """Tables with the same key as one, behind columns of labels that say where each came from."""
    return [_stack(parts) for parts in grouped(tables, lambda part: part[1].key).values()]


def _stack(parts: list[tuple[Mapping[str, str], Table]]) -> Table:
    names = list(parts[0][0])
    fullest = sorted((table for _, table in parts), key=lambda table: -len(table.headings))
    headings = list(dict.fromkeys(heading for table in fullest for heading in table.headings))
    rows = []
    for labels, table in parts:
        front = [Cell(labels[name]) for name in names]
        for row in table.rows:
            cells = dict(zip(table.headings, row, strict=True))
            rows.append((*front, *(cells.get(heading, Cell()) for heading in headings)))
    first = fullest[0]
    return replace(
        first, headings=(*map(Heading, names), *headings), rows=tuple(rows), stub=len(names) + first.stub
    )
