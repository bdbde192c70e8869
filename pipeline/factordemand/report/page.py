"""What a page is made of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from factordemand.report.chart import Chart
from factordemand.report.table import Table

_PLACES_NAMED = 6


class Link(NamedTuple):
    """Without an address it is plain text."""

    text: str
    address: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: str = ""


@dataclass(frozen=True)
class Facts:
    """Names with their values, side by side. One without a value is not shown."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Formulas:
    main: Sequence[str]
    definitions: Sequence[str] = ()

    def __bool__(self) -> bool:
        return bool(self.main or self.definitions)


class Alert(NamedTuple):
    """`severity` is that of a notice, and sets the colour."""

    severity: str
    label: str
    message: str
    place: Link = Link("")


@dataclass(frozen=True)
class Alerts:
    alerts: Sequence[Alert]

    def __bool__(self) -> bool:
        return bool(self.alerts)


class Concern(NamedTuple):
    """One kind of notice: the places that have it, the most important first."""

    severity: str
    label: Link
    meaning: str
    scope: str
    places: Sequence[Link]

    @property
    def named(self) -> Sequence[Link]:
        """A single one is never left over."""
        return self.places[:_PLACES_NAMED] if len(self.places) > _PLACES_NAMED + 1 else self.places


@dataclass(frozen=True)
class Concerns:
    concerns: Sequence[Concern]
    note: str = ""

    def __bool__(self) -> bool:
        return bool(self.concerns)


@dataclass(frozen=True)
class Charts:
    charts: Sequence[Chart]
    note: str = ""

    def __bool__(self) -> bool:
        return any(self.charts)


@dataclass(frozen=True)
class Beside:
    """Narrow tables, side by side where there is room."""

    tables: Sequence[Table]

    def __bool__(self) -> bool:
        return any(self.tables)


@dataclass(frozen=True)
class Listing:
    text: str


Part = Paragraph | Facts | Formulas | Alerts | Concerns | Charts | Beside | Listing | Table


@dataclass(frozen=True)
class Section:
    """Neither an empty part nor an empty section is shown. `subject` is the input of an equation's."""

    anchor: str
    heading: str
    parts: Sequence[Part]
    subject: str | None = None

    def __bool__(self) -> bool:
        return any(self.parts)

    @property
    def tables(self) -> Iterator[Table]:
        for part in self.parts:
            for table in part.tables if isinstance(part, Beside) else [part]:
                if isinstance(table, Table) and table:
                    yield table


@dataclass(frozen=True)
class Page:
    """`tabs` lead to the same subject elsewhere, and `neighbours` to the pages before and after."""

    file: str
    title: str
    sections: Sequence[Section]
    facts: Facts | None = None
    tabs: Sequence[Link] = ()
    neighbours: tuple[Link | None, Link | None] = (None, None)
    industries: Sequence[Link] = ()
    numbered: bool = False

    @property
    def tables(self) -> list[Table]:
        return [table for section in self.sections for table in section.tables]


@dataclass(frozen=True)
class Masthead:
    """What every page and file of one report says of itself. `source` names the runs, and is made of ids."""

    kind: str
    title: str
    source: str
    synthetic: bool
    links: Sequence[Link]

    @property
    def credit(self) -> str:
        return f"{self.source}. Synthetic data." if self.synthetic else f"{self.source}."
