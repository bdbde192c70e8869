"""The nested CES block's tables."""

from typing import NotRequired, TypedDict

from factordemand.report.chart import Chart
from factordemand.report.page import Beside, Charts, Paragraph, Part
from factordemand.report.results import View
from factordemand.report.systems.base import (
    Growth,
    SystemReport,
    by_industry,
    by_input,
    efficiency_chart,
    error_or_status,
    growth_rows,
    half_life_table,
    input_column,
    lines,
    output_elasticities,
)
from factordemand.report.table import (
    COUNT,
    ESTIMATE,
    PROSE,
    THREE,
    TWO,
    Cell,
    Column,
    Style,
    Table,
    distinct,
    tabulate,
)
from factordemand.store.rows import Dated, Judged, OfIndustry, OfInput

_ERROR = Style("error", 2)


class Nest(OfIndustry, Judged):
    nest: str
    sigma: float
    prior_share: float
    conditional_on: str


class Technology(TypedDict):
    nest: str
    theta: float
    scale: float


class Elasticity(OfInput):
    price: str
    long_run: float
    short_run: float


class Trend(Dated):
    trend: float


class Projection(OfInput):
    efficiency_growth: float
    lasting_efficiency_growth: NotRequired[float]


class Equation(OfInput):
    paasche_gap_desired: float
    paasche_gap_fitted: float


class Ces(SystemReport):
    efficiency_table = "efficiency"

    def overview(self, view: View) -> list[Part]:
        own = [row for row in view.rows("price_elasticities", Elasticity) if row["input"] == row["price"]]
        price = "In the long run, at given output and the cost shares of the last period."
        rates, growth = growth_rows(view, "efficiency"), "Per cent a year, on average over the sample."
        return [
            _substitution(view),
            by_input(
                view, "own_price", "Own-price elasticities", own, lambda row: row["long_run"], TWO, price
            ),
            output_elasticities(view, "1"),
            half_life_table(view),
            by_input(view, "growth", "Efficiency growth", rates, lambda row: row["mean"], TWO, growth),
        ]

    def industry(self, view: View) -> list[Part]:
        inputs = distinct(row["input"] for row in view.rows("equations", Equation))
        if not inputs:
            return []
        nesting = "(" * (len(inputs) - 1) + inputs[0] + "".join(f", {name})" for name in inputs[1:])
        trends = lines((row["input"], row["period"], row["trend"]) for row in view.rows("efficiency", Trend))
        return [
            Paragraph(f"{nesting}. A nest is named for its last input.", "Nesting:"),
            _nests(view),
            _price_elasticities(view),
            Charts([efficiency_chart(view, "efficiency"), Chart("Trends, in logs", trends, 0.0)]),
            Beside([_growth(view), _paasche_gaps(view)]),
        ]


def _substitution(view: View) -> Table:
    def sigma(row: Nest) -> Cell:
        return view.linked({"industry": row["industry"], "input": row["nest"]}, row["sigma"])

    rows = view.rows("elasticities", Nest)
    columns: list[Column[Nest]] = []
    for nest in distinct(row["nest"] for row in rows):
        columns += [
            Column("σ", sigma, TWO, nest, under=nest),
            Column("s.e.", error_or_status, _ERROR, nest, under=nest),
        ]
    note = (
        "A nest is named for its last input. A standard error takes the σ of the outer nests, and any "
        "parameter at a bound, as known."
    )
    if mostly_prior := sum(row["prior_share"] > 0.5 for row in rows):
        note += f" For {mostly_prior} of these {len(rows)} σ, the prior weighs more than the data."
    title = "Elasticities of substitution"
    return by_industry(view, "ces_substitution", title, rows, columns, lambda row: row["nest"], note)


def _nests(view: View) -> Table:
    technology = {row["nest"]: row for row in view.rows("technology", Technology)}
    columns: list[Column[Nest]] = [
        Column("Nest", lambda row: row["nest"]),
        Column("σ", lambda row: row["sigma"], THREE),
        Column("s.e.", lambda row: row["std_error"], Style("error", 3)),
        Column("Status", lambda row: row["status"].replace("_", " ")),
        Column("Prior's weight, %", lambda row: 100 * row["prior_share"] or None, COUNT),
        Column("θ", lambda row: technology[row["nest"]]["theta"], ESTIMATE),
        Column("A", lambda row: technology[row["nest"]]["scale"], ESTIMATE),
        Column("The s.e. takes as known", lambda row: row["conditional_on"], PROSE),
    ]
    note = "θ is the nest's distribution parameter, and A the level of the production function."
    return tabulate("ces_nests", "The nests", view.rows("elasticities", Nest), columns, note=note)


def _price_elasticities(view: View) -> Table:
    rows = view.rows("price_elasticities", Elasticity)
    prices = distinct(row["price"] for row in rows)
    columns: list[Column[Elasticity]] = [input_column(view)]
    columns += [Column(p, lambda row: row["long_run"], TWO, "Long run, to the price of", p) for p in prices]
    columns += [Column(p, lambda row: row["short_run"], TWO, "At once, to the price of", p) for p in prices]
    note = "At given output, and the cost shares of the last period."
    return tabulate(
        "ces_price_elasticities",
        "Price elasticities",
        rows,
        columns,
        spread=lambda row: (row["input"], row["price"]),
        note=note,
    )


def _growth(view: View) -> Table:
    projected = {
        row["input"]: view.per_year(row["efficiency_growth"]) for row in view.rows("projection", Projection)
    }
    columns: list[Column[Growth]] = [
        input_column(view),
        Column("Mean", lambda row: row["mean"], TWO),
        Column("Last period", lambda row: row["last"], TWO),
        Column("Projected", lambda row: projected.get(row["input"]), TWO),
    ]
    rows, note = growth_rows(view, "efficiency"), "Per cent a year."
    lasting = {
        row["input"]: view.per_year(row.get("lasting_efficiency_growth", row["efficiency_growth"]))
        for row in view.rows("projection", Projection)
    }
    if lasting != projected:
        columns.append(Column("In the long run", lambda row: lasting.get(row["input"]), TWO))
        note += " The projected growth is that of the first period, and fades to that of the long run."
    return tabulate("ces_growth_all", "Efficiency growth", rows, columns, note=note)


def _paasche_gaps(view: View) -> Table:
    columns: list[Column[Equation]] = [
        input_column(view),
        Column("Desired", lambda row: 100 * row["paasche_gap_desired"], THREE),
        Column("Fitted", lambda row: 100 * row["paasche_gap_fitted"], THREE),
    ]
    note = "Largest distance of the simulation model from the estimated one, in per cent."
    return tabulate(
        "ces_paasche_gaps", "The Paasche-Törnqvist gap", view.rows("equations", Equation), columns, note=note
    )
