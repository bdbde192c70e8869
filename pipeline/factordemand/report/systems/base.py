"""What a system may add to the report, and the tables and charts that several systems share."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from factordemand.estimation.terms import Term
from factordemand.model.formula import formula
from factordemand.report.chart import Chart, Series, colour_of, years
from factordemand.report.page import Formulas, Part
from factordemand.report.results import View
from factordemand.report.table import ONE, TWO, Cell, Column, Style, Table, Value, distinct, grouped, tabulate
from factordemand.store.records import RunNotice
from factordemand.store.rows import Dated, Judged, OfIndustry, OfInput, Sampled, Truth

_STATUSES = {"fixed": "fixed", "at_bound": "bound", "not_identified": "not identified"}

T = TypeVar("T", bound=OfIndustry)
R = TypeVar("R", bound=OfInput)


class EfficiencyLevel(Dated):
    log_efficiency: float


class Growth(OfInput):
    mean: float
    last: float


class SystemReport:
    """The parts of the report that differ between systems. As it stands, it serves any system."""

    is_dynamic = True
    efficiency_table: str | None = None
    """The table with the column log_efficiency."""
    methods_apart: tuple[str, ...] = ()
    """Those of the table `truth` whose estimates the model does not use."""
    truth_note = ""
    """How its estimates are set beside the truth."""

    def overview(self, view: View) -> list[Part]:
        """For the start page."""
        return [
            by_input(
                view, "fit", "R²", view.rows("equations", Sampled), lambda row: row.get("r_squared"), TWO, ""
            ),
            output_elasticities(view),
            half_life_table(view),
        ]

    def industry(self, view: View) -> list[Part]:
        """For the head of an industry's page."""
        return []

    def findings(self, view: View) -> list[RunNotice]:
        """What needs attention although the run has no notice of it."""
        return []

    def selection(self, view: View) -> list[Part]:
        """How an equation was chosen."""
        return []

    def truth_tables(self, view: View) -> list[Table]:
        """For the start page, below the summary of all systems."""
        return []

    def truth_term(self, row: Truth) -> str:
        """The line of that summary that a parameter counts in."""
        return row["term"]

    def meaning(self, term: Term, view: View) -> str:
        return term.label

    def formulas(self, view: View) -> Formulas:
        """An input's equations; or, for an industry, those that belong to no input."""
        block = view.stored.block(view.system, view.industry or "")
        inputs = view.stored.inputs(view.system, view.industry or "")
        main, definitions = list[str](), list[str]()
        for equation in block.equations if block else ():
            variable = equation.variable
            owner = variable.item if variable.item in inputs and variable.role != "price_index" else None
            if owner == view.item:
                is_main = equation.behavioural or variable.role == "quantity"
                (main if is_main else definitions).append(formula(equation))
        return Formulas(main, definitions)


def industry_column(view: View) -> Column[OfIndustry]:
    """Empty, and so left out, on an industry's own page."""

    def cell(row: OfIndustry) -> Cell:
        return (
            Cell()
            if view.industry
            else Cell(row["industry"], view.stored.address(view.system, row["industry"]))
        )

    return Column("Industry", cell)


def input_column(view: View, heading: str = "Input") -> Column[OfInput]:
    return Column(heading, lambda row: view.linked(row, row["input"]))


def error_or_status(row: Judged) -> float | str:
    """What stands under "s.e.": the error, or else why there is none."""
    return row["std_error"] if row["status"] == "estimated" else _STATUSES[row["status"]]


def by_industry(
    view: View,
    key: str,
    title: str,
    rows: Iterable[T],
    columns: Sequence[Column[T]],
    under: Callable[[T], Hashable],
    note: str = "",
    shown: int | None = None,
) -> Table:
    """A line an industry, across which its rows are spread `under` the columns."""
    columns = [industry_column(view), *columns]
    return tabulate(
        key, title, rows, columns, spread=lambda row: (row["industry"], under(row)), note=note, shown=shown
    )


def by_input(
    view: View,
    key: str,
    title: str,
    rows: Sequence[R],
    source: Callable[[R], Value | Cell],
    style: Style,
    note: str,
) -> Table:
    """A row an industry, and a column an input."""
    columns = [Column(name, source, style, under=name) for name in distinct(row["input"] for row in rows)]
    return by_industry(view, f"{view.system}_{key}", title, rows, columns, lambda row: row["input"], note)


def half_life_table(view: View) -> Table:
    def half_life(row: OfInput) -> Cell:
        life = view.of(row["industry"]).responses.half_life(row["input"])
        return Cell(life, flagged=isinstance(life, str))

    note = (
        "Years until an input has closed, for good, half of the gap that a lasting rise in output opens. "
        "They count from the period of the rise, so 0 means that half is closed within it."
    )
    return by_input(view, "half_lives", "Half-lives", view.rows("equations", Sampled), half_life, ONE, note)


def output_elasticities(view: View, long_run: str = "") -> Table:
    def response(row: OfInput) -> float | None:
        return view.of(row["industry"]).responses.in_year(row["input"], 1)

    note = "Per cent change in the input, in the first year of a lasting 1% rise in output."
    note += f" The long run is {long_run}." if long_run else ""
    rows = view.rows("equations", Sampled)
    return by_input(view, "output_elasticities", "Output elasticities, first year", rows, response, TWO, note)


def growth_rows(view: View, table: str) -> list[Growth]:
    """Each efficiency index's growth in per cent a year: the `mean` over the sample, and the `last`."""
    rows = []
    paths = grouped(view.rows(table, EfficiencyLevel), lambda row: (row["industry"], row["input"]))
    for (industry, item), path in paths.items():
        logs = [row["log_efficiency"] for row in path]
        mean, last = (logs[-1] - logs[0]) / (len(logs) - 1), logs[-1] - logs[-2]
        rows.append(Growth(industry=industry, input=item, mean=view.per_year(mean), last=view.per_year(last)))
    return rows


def lines(points: Iterable[tuple[str, str, float]]) -> list[Series]:
    """A line for each name, from points of a name, a period and a value."""
    return [
        Series(name, years(period for _, period, _ in path), [value for *_, value in path], colour_of(n))
        for n, (name, path) in enumerate(grouped(points, lambda point: point[0]).items())
    ]


def efficiency_chart(view: View, table: str, title: str = "Efficiency indices, in logs") -> Chart:
    rows = view.rows(table, EfficiencyLevel)
    return Chart(title, lines((row["input"], row["period"], row["log_efficiency"]) for row in rows), 0.0)


def level(log: float) -> float:
    """exp, with a gap where it would overflow."""
    return math.exp(log) if log < 700 else math.nan
