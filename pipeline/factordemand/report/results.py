"""A stored run, indexed for the report."""

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TypeVar, cast

from factordemand.model.block import Block
from factordemand.model.runaway import runaway_notices
from factordemand.report.page import Link
from factordemand.report.responses import Responses
from factordemand.report.table import Cell, Value, distinct
from factordemand.store.digest import CAUSES
from factordemand.store.parameters import table_name
from factordemand.store.records import Place, Records, RunNotice
from factordemand.store.rows import Coverage, OfIndustry, OfInput, Parameter, Placed, R, Truth
from factordemand.store.run import frequency
from factordemand.study.systems import SYSTEMS

SYSTEM_TITLES = {name: system.title for name, system in SYSTEMS.items()} | {"": "Accounts"}
_IN_UNITS = {"estimate", "std_error", "lower", "upper", "truth", "before", "after", "move", *CAUSES}
P = TypeVar("P", bound=Parameter)


@dataclass(eq=False)
class Stored(Records):
    """Reads each model once too. Pages and anchors are numbered, so that no name becomes a path."""

    _blocks: dict[str, dict[str, Block]] = field(default_factory=dict)
    _responses: dict[tuple[str, str], Responses] = field(default_factory=dict)

    @cached_property
    def notices(self) -> list[RunNotice]:
        """A run that was stored without severities is also from before projections were checked."""
        if "severity" in self.run.table("notices"):
            return super().notices
        return super().notices + [
            RunNotice(**asdict(notice), system=system)
            for system in self.run.model_names
            for block in self.run.model(system).blocks
            for notice in runaway_notices(block)
        ]

    @cached_property
    def pages(self) -> dict[tuple[str, str], str]:
        """The file of each system and industry, a failed one too."""
        failed = [notice.place for notice in self.notices if notice.kind == "failure"]
        places = [*map(Place.of, self.rows("coverage", Coverage)), *failed]
        order = [*self.run.table("data")["industry"].unique(), *(place.industry for place in places)]
        present = {(place.system, place.industry) for place in places}
        named = {industry for _, industry in present}
        industries = [industry for industry in dict.fromkeys(order) if industry in named]
        return {
            (system, industry): f"{system}-{number}.html"
            for number, industry in enumerate(industries, start=1)
            for system in dict.fromkeys(place.system for place in places)
            if (system, industry) in present
        }

    @cached_property
    def systems(self) -> list[str]:
        present = {system for system, _ in self.pages}
        return [key for key in self.run.settings if key in present]

    @property
    def views(self) -> list["View"]:
        return [View(self, system) for system in self.systems]

    @cached_property
    def industries(self) -> list[str]:
        return list(dict.fromkeys(industry for _, industry in self.pages))

    @cached_property
    def periods_per_year(self) -> int:
        return frequency(self.run)

    def per_year(self, growth: float) -> float:
        """From logs a period to per cent a year."""
        return 100 * self.periods_per_year * growth

    def in_report_units(self, row: P) -> P:
        """A parameter's row, with its numbers in per cent a year if it is one of its system's `rates`."""
        if row["term"] not in SYSTEMS[row["system"]].rates:
            return row
        yearly = {key: self.per_year(cast("float", cell)) for key, cell in row.items() if key in _IN_UNITS}
        return cast("P", {**row, **yearly, "term": f"{row['term']}, % a year"})

    def cost_share(self, place: Place) -> float | None:
        """The input's mean share, in per cent."""
        return self._cost_shares.get(place)

    def largest_first(self, place: Place) -> float:
        """A key that sorts a whole industry first, and an input that it does not use last."""
        return -(self.cost_share(place) or 0) if place.input else -100

    @cached_property
    def _cost_shares(self) -> dict[Place, float]:
        return {Place.of(row): 100 * row["mean_share"] for row in self.rows("coverage", Coverage)}

    def block(self, system: str, industry: str) -> Block | None:
        if system not in self._blocks:
            blocks = self.run.model(system).blocks if system in self.run.model_names else ()
            self._blocks[system] = {block.industry: block for block in blocks}
        return self._blocks[system].get(industry)

    def responses(self, system: str, industry: str) -> Responses:
        if (system, industry) not in self._responses:
            block = self.block(system, industry)
            self._responses[system, industry] = Responses.of(block) if block else Responses()
        return self._responses[system, industry]

    def inputs(self, system: str, industry: str) -> list[str]:
        """Those that have a section on the industry's page."""
        if system not in SYSTEMS:
            return []
        return self.estimated_inputs(system, industry) or distinct(
            row["input"] for row in self.rows(table_name(system, "gaps"), OfInput, industry)
        )

    def address(self, system: str, industry: str, item: str = "") -> str:
        """Without a system, the industry's first page. Empty for an industry that has none."""
        system = system or next((name for name in self.systems if (name, industry) in self.pages), "")
        page = self.pages.get((system, industry), "")
        inputs = self.inputs(system, industry) if page and item else []
        return f"{page}#input-{inputs.index(item) + 1}" if item in inputs else page

    @cached_property
    def labels(self) -> dict[str, str]:
        """The industries' names by code, where the study gives them."""
        return dict(self.run.settings.get("labels", {}))

    def named(self, industry: str) -> str:
        return f"{industry} ({self.labels[industry]})" if industry in self.labels else industry

    def industry_links(self, system: str = "") -> list[Link]:
        """To each industry's page in that system, or else to its first."""
        return [
            Link(self.named(code), self.address(system, code) or self.address("", code))
            for code in self.industries
        ]

    def link(self, place: Place) -> Link:
        return Link(place.name, self.address(*place))


@dataclass(frozen=True)
class View:
    """One system's results: all of them, an industry's, or an equation's."""

    stored: Stored
    system: str
    industry: str | None = None
    item: str | None = None

    def rows(self, table: str, kind: type[R]) -> list[R]:
        """`table` is named without the system's prefix."""
        return self.stored.rows(table_name(self.system, table), kind, self.industry, self.item)

    def has(self, table: str) -> bool:
        return bool(self.rows(table, OfIndustry))

    def shared(self, table: str, kind: type[R]) -> list[R]:
        """This system's rows of a table that all systems share."""
        rows = self.stored.rows(table, kind, self.industry, self.item)
        return [row for row in rows if cast("Placed", row)["system"] == self.system]

    @property
    def truth(self) -> list[Truth]:
        """The true parameters beside their estimates, in the report's units."""
        return [self.stored.in_report_units(row) for row in self.shared("truth", Truth)]

    @property
    def place(self) -> Place:
        return Place(self.system, self.industry or "", self.item or "")

    def has_notice(self, kind: str) -> bool:
        """Among those of an equation; or of an industry, with its equations'."""
        return any(row["kind"] == kind for row in self.shared("notices", dict[str, str]))

    def of(self, industry: str | None, item: str | None = None) -> "View":
        return replace(self, industry=industry, item=item)

    @property
    def industries(self) -> list[str]:
        return [industry for system, industry in self.stored.pages if system == self.system]

    @property
    def responses(self) -> Responses:
        return self.stored.responses(self.system, self.industry or "")

    def per_year(self, growth: float) -> float:
        return self.stored.per_year(growth)

    def linked(self, row: OfInput, value: Value, *, flagged: bool = False) -> Cell:
        """A cell that leads to the row's equation, or else to its industry."""
        return Cell(value, self.stored.address(self.system, row["industry"], row["input"]), flagged)
