"""A stored run, indexed for the report."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from factordemand.model.block import Block
from factordemand.report.page import Link
from factordemand.report.responses import Responses
from factordemand.report.table import Cell, Row, Value, distinct
from factordemand.store.parameters import table_name
from factordemand.store.run import Run

_Place = tuple[str | None, str | None]
_HAVE_A_SECTION = ("equations", "fit", "gaps")


@dataclass(eq=False)
class Stored:
    """Reads each table and model once. Pages and anchors are numbered, so that no name becomes a path."""

    run: Run
    _rows: dict[str, dict[_Place, list[Row]]] = field(default_factory=dict)
    _blocks: dict[str, dict[str, Block]] = field(default_factory=dict)
    _responses: dict[tuple[str, str], Responses] = field(default_factory=dict)

    def rows(self, table: str, industry: str | None = None, item: str | None = None) -> list[Row]:
        """No rows where the run lacks the table, as one that was stopped early does."""
        if table not in self._rows:
            index: dict[_Place, list[Row]] = {}
            records: list[Any] = []
            if table in self.run.table_names:
                records = (self.run.notices if table == "notices" else self.run.table(table)).to_dict(
                    "records"
                )
            for row in records:
                for place in ((None, None), (row["industry"], None), (row["industry"], row.get("input", ""))):
                    index.setdefault(place, []).append(row)
            self._rows[table] = index
        return self._rows[table].get((industry, item), [])

    @cached_property
    def pages(self) -> dict[tuple[str, str], str]:
        """The file of each system and industry, a failed one too."""
        failed = [row for row in self.rows("notices") if row["kind"] == "failure"]
        places = [*self.rows("coverage"), *failed]
        order = [*distinct(self.rows("data"), "industry"), *distinct(places, "industry")]
        present = {(row["system"], row["industry"]) for row in places}
        named = {industry for _, industry in present}
        industries = [industry for industry in dict.fromkeys(order) if industry in named]
        return {
            (system, industry): f"{system}-{number}.html"
            for number, industry in enumerate(industries, start=1)
            for system in distinct(places, "system")
            if (system, industry) in present
        }

    @cached_property
    def systems(self) -> list[str]:
        present = {system for system, _ in self.pages}
        return [key for key in self.run.settings if key in present]

    @cached_property
    def industries(self) -> list[str]:
        return list(dict.fromkeys(industry for _, industry in self.pages))

    @cached_property
    def periods_per_year(self) -> int:
        return 4 if any("Q" in row["first_period"] for row in self.rows("coverage")) else 1

    def per_year(self, growth: float) -> float:
        """From logs a period to per cent a year."""
        return 100 * self.periods_per_year * growth

    def in_report_units(self, parameter: Row, numbers: Iterable[str]) -> Row:
        """A parameter's row, with these numbers in per cent a year if it is the Cobb-Douglas growth."""
        if (parameter["system"], parameter["term"]) != ("cobb_douglas", "growth"):
            return parameter
        yearly = {key: self.per_year(parameter[key]) for key in numbers}
        return {**parameter, **yearly, "term": "growth, % a year"}

    def cost_share(self, row: Row) -> float | None:
        """The mean in per cent, of the input that a row names."""
        return self._cost_shares.get((row["system"], row["industry"], row["input"]))

    def largest_first(self, row: Row) -> float:
        """A key that sorts a whole industry first, and an input that it does not use last."""
        return -(self.cost_share(row) or 0) if row["input"] else -100

    @cached_property
    def _cost_shares(self) -> dict[tuple[str, str, str], float]:
        rows = self.rows("coverage")
        return {(row["system"], row["industry"], row["input"]): 100 * row["mean_share"] for row in rows}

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
        found = (rows for name in _HAVE_A_SECTION if (rows := self.rows(table_name(system, name), industry)))
        return distinct(next(found, []), "input")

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

    def link(self, row: Row) -> Link:
        """To the place that a row names by system, industry and input."""
        return Link(place_name(row), self.address(row["system"], row["industry"], row["input"]))


def place_name(row: Row) -> str:
    return f"{row['industry']} {row['input']}".strip() or "all industries"


@dataclass(frozen=True)
class View:
    """One system's results: all of them, an industry's, or an equation's."""

    stored: Stored
    system: str
    industry: str | None = None
    item: str | None = None

    def rows(self, table: str) -> list[Row]:
        """`table` is named without the system's prefix."""
        return self.stored.rows(table_name(self.system, table), self.industry, self.item)

    def shared(self, table: str) -> list[Row]:
        """This system's rows of a table that all systems share."""
        rows = self.stored.rows(table, self.industry, self.item)
        return [row for row in rows if row["system"] == self.system]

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

    def linked(self, row: Row, value: Value, *, flagged: bool = False) -> Cell:
        """A cell that leads to the row's equation, or else to its industry."""
        return Cell(value, self.stored.address(self.system, row["industry"], row.get("input", "")), flagged)
