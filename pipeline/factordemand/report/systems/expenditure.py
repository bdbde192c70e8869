"""The expenditure system's tables."""

from factordemand.expenditure.coefficients import COMMON, Term
from factordemand.report.chart import Chart, Series, years
from factordemand.report.page import Beside, Charts, Part
from factordemand.report.results import View
from factordemand.report.systems.base import (
    SystemReport,
    efficiency_chart,
    error_or_status,
    growth_rows,
    industry_column,
    input_column,
    lines,
)
from factordemand.report.table import FOUR, THREE, TWO, Column, Style, Table, spread, tabulate, under

_CLOSURES = {"none": "Left open", "scale": "All goods scaled", "residual": "Last good residual"}


class Expenditure(SystemReport):
    efficiency_table = "efficiency"

    def overview(self, view: View) -> list[Part]:
        columns = [industry_column(view)]
        for term, group in ((kind, Term(kind).label) for kind in COMMON):
            columns += [
                Column("Estimate", under(term, "estimate"), THREE, group),
                Column("s.e.", under(term, error_or_status), Style("error", 3), group),
            ]
        common = spread((row for row in view.rows("coefficients") if not row["input"]), ["industry"], "term")
        return [
            tabulate("expenditure_common", "Coefficients common to all goods", common, columns),
            _goods(view, "expenditure_goods", [industry_column(view)]),
            _budget_gaps(view, "expenditure_budget_gap", [industry_column(view)]),
        ]

    def industry(self, view: View) -> list[Part]:
        gaps = [{**row, "closure": _CLOSURES[row["closure"]]} for row in view.rows("budget_gap")]
        rows = view.rows("indices")
        x = years(row["period"] for row in rows)
        indices = [
            Series("CES", x, [row["log_ces"] for row in rows]),
            Series("Törnqvist", x, [row["log_tornqvist"] for row in rows], 1, "dashed"),
        ]
        charts = [
            efficiency_chart(view, "efficiency"),
            Chart("Price indices, in logs", indices),
            Chart("Spending less the budget, %", lines(gaps, "closure", lambda row: 100 * row["gap"]), 0.0),
        ]
        tables = [_goods(view, "expenditure_goods_all", []), _budget_gaps(view, "expenditure_gaps_all", [])]
        return [Beside(tables), Charts(charts)]


def _goods(view: View, key: str, front: list[Column]) -> Table:
    growth = {(row["industry"], row["input"]): row["mean"] for row in growth_rows(view, "efficiency")}
    columns = [
        *front,
        input_column(view, "Good"),
        Column("Base", "base"),
        Column("Observed", "share", THREE, "Share"),
        Column("Desired", "desired_share", THREE, "Share"),
        Column("δ", "delta", THREE),
        Column("Own-price elasticity", "own_price_elasticity", TWO),
        Column("Efficiency growth", lambda row: growth[row["industry"], row["input"]], TWO),
    ]
    note = (
        "Shares and long-run elasticities are at the base, for a given budget. Growth is in per cent a year."
    )
    return tabulate(
        key, "Shares and elasticities", view.rows("shares"), columns, note=note, stub=len(front) + 1
    )


def _budget_gaps(view: View, key: str, front: list[Column]) -> Table:
    paths = spread(view.rows("budget_gap"), ["industry", "closure"], "period")
    worst = [{**path, "gap": 100 * max(abs(row["gap"]) for row in path["cells"].values())} for path in paths]
    columns = [Column(label, under(closure, "gap"), FOUR) for closure, label in _CLOSURES.items()]
    note = (
        "The largest miss in per cent, when the sample is simulated without add-factors under each closure."
    )
    wide = spread(worst, ["industry"], "closure")
    return tabulate(key, "The budget gap", wide, [*front, *columns], note=note, stub=len(front))
