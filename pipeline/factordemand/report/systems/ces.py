"""The nested CES block's tables."""

from factordemand.report.chart import Chart
from factordemand.report.page import Beside, Charts, Paragraph, Part
from factordemand.report.results import View
from factordemand.report.systems.base import (
    FIRST_YEAR,
    SystemReport,
    by_input,
    efficiency_chart,
    error_or_status,
    growth_rows,
    half_life_table,
    industry_column,
    input_column,
    lines,
    response_table,
)
from factordemand.report.table import (
    COUNT,
    ESTIMATE,
    PROSE,
    THREE,
    TWO,
    Cell,
    Column,
    Row,
    Style,
    Table,
    distinct,
    spread,
    tabulate,
    under,
)

_ERROR = Style("error", 2)


class Ces(SystemReport):
    efficiency_table = "efficiency"

    def overview(self, view: View) -> list[Part]:
        own = [row for row in view.rows("price_elasticities") if row["input"] == row["price"]]
        price = "In the long run, at given output and the cost shares of the last period."
        output = f"{FIRST_YEAR} The long run is 1."
        growth = "Per cent a year, on average over the sample."
        return [
            _substitution(view),
            by_input(view, "own_price", "Own-price elasticities", own, "long_run", TWO, price),
            response_table(view, "output_elasticities", "Output elasticities, first year", 1, output),
            half_life_table(view),
            by_input(
                view, "growth", "Efficiency growth", growth_rows(view, "efficiency"), "mean", TWO, growth
            ),
        ]

    def industry(self, view: View) -> list[Part]:
        inputs = distinct(view.rows("equations"), "input")
        if not inputs:
            return []
        nesting = "(" * (len(inputs) - 1) + inputs[0] + "".join(f", {name})" for name in inputs[1:])
        trends = Chart(
            "Trends, in logs", lines(view.rows("efficiency"), "input", lambda row: row["trend"]), 0.0
        )
        return [
            Paragraph(f"{nesting}. A nest is named for its last input.", "Nesting:"),
            _nests(view),
            _price_elasticities(view),
            Charts([efficiency_chart(view, "efficiency"), trends]),
            Beside([_growth(view), _paasche_gaps(view)]),
        ]


def _substitution(view: View) -> Table:
    def sigma(row: Row) -> Cell:
        return view.linked({**row, "input": row["nest"]}, row["sigma"])

    rows, columns = view.rows("elasticities"), [industry_column(view)]
    for nest in distinct(rows, "nest"):
        columns += [
            Column("σ", under(nest, sigma), TWO, nest),
            Column("s.e.", under(nest, error_or_status), _ERROR, nest),
        ]
    note = (
        "A nest is named for its last input. A standard error takes the σ of the outer nests, and any "
        "parameter at a bound, as known."
    )
    if mostly_prior := sum(row["prior_share"] > 0.5 for row in rows):
        note += f" For {mostly_prior} of these {len(rows)} σ, the prior weighs more than the data."
    wide = spread(rows, ["industry"], "nest")
    return tabulate("ces_substitution", "Elasticities of substitution", wide, columns, note=note)


def _nests(view: View) -> Table:
    technology = {row["nest"]: row for row in view.rows("technology")}
    columns = [
        Column("Nest", "nest"),
        Column("σ", "sigma", THREE),
        Column("s.e.", "std_error", Style("error", 3)),
        Column("Status", lambda row: row["status"].replace("_", " ")),
        Column("Prior's weight, %", lambda row: 100 * row["prior_share"] or None, COUNT),
        Column("θ", lambda row: technology[row["nest"]]["theta"], ESTIMATE),
        Column("A", lambda row: technology[row["nest"]]["scale"], ESTIMATE),
        Column("The s.e. takes as known", "conditional_on", PROSE),
    ]
    note = "θ is the nest's distribution parameter, and A the level of the production function."
    return tabulate("ces_nests", "The nests", view.rows("elasticities"), columns, note=note)


def _price_elasticities(view: View) -> Table:
    rows = view.rows("price_elasticities")
    columns = [
        Column(price, under(price, horizon), TWO, group)
        for horizon, group in (
            ("long_run", "Long run, to the price of"),
            ("short_run", "At once, to the price of"),
        )
        for price in distinct(rows, "price")
    ]
    wide = spread(rows, ["industry", "input"], "price")
    note = "At given output, and the cost shares of the last period."
    return tabulate(
        "ces_price_elasticities", "Price elasticities", wide, [input_column(view), *columns], note=note
    )


def _growth(view: View) -> Table:
    projected = {row["input"]: view.per_year(row["efficiency_growth"]) for row in view.rows("projection")}
    columns = [
        input_column(view),
        Column("Mean", "mean", TWO),
        Column("Last period", "last", TWO),
        Column("Projected", lambda row: projected.get(row["input"]), TWO),
    ]
    rows, note = growth_rows(view, "efficiency"), "Per cent a year."
    lasting = {
        row["input"]: view.per_year(row.get("lasting_efficiency_growth", row["efficiency_growth"]))
        for row in view.rows("projection")
    }
    if lasting != projected:
        columns.append(Column("In the long run", lambda row: lasting.get(row["input"]), TWO))
        note += " The projected growth is that of the first period, and fades to that of the long run."
    return tabulate("ces_growth_all", "Efficiency growth", rows, columns, note=note)


def _paasche_gaps(view: View) -> Table:
    columns = [
        input_column(view),
        Column("Desired", lambda row: 100 * row["paasche_gap_desired"], THREE),
        Column("Fitted", lambda row: 100 * row["paasche_gap_fitted"], THREE),
    ]
    note = "Largest distance of the simulation model from the estimated one, in per cent."
    return tabulate(
        "ces_paasche_gaps", "The Paasche-Törnqvist gap", view.rows("equations"), columns, note=note
    )
