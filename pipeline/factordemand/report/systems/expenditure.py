"""The expenditure system's tables."""

from typing import TypedDict

from factordemand.expenditure.coefficients import COMMON
from factordemand.expenditure.terms import Term
from factordemand.report.chart import Chart, Series, years
from factordemand.report.page import Beside, Charts, Part
from factordemand.report.results import View
from factordemand.report.systems.base import (
    SystemReport,
    by_industry,
    efficiency_chart,
    error_or_status,
    growth_rows,
    industry_column,
    input_column,
    lines,
)
from factordemand.report.table import FOUR, THREE, TWO, Column, Style, Table, grouped, tabulate
from factordemand.store.rows import Estimate, OfIndustry, OfInput

_CLOSURES = {"none": "Left open", "scale": "All goods scaled", "residual": "Last good residual"}


class Good(OfInput):
    base: str
    share: float
    desired_share: float
    delta: float
    own_price_elasticity: float


class Gap(OfIndustry):
    closure: str
    period: str
    gap: float


class Indices(TypedDict):
    period: str
    log_ces: float
    log_tornqvist: float


class Expenditure(SystemReport):
    efficiency_table = "efficiency"

    def overview(self, view: View) -> list[Part]:
        columns: list[Column[Estimate]] = []
        for term, group in ((kind, Term(kind).label) for kind in COMMON):
            columns += [
                Column("Estimate", lambda row: row["estimate"], THREE, group, under=term),
                Column("s.e.", error_or_status, Style("error", 3), group, under=term),
            ]
        rows = [row for row in view.rows("coefficients", Estimate) if not row["input"]]
        title = "Coefficients common to all goods"
        common = by_industry(view, "expenditure_common", title, rows, columns, lambda row: row["term"])
        return [common, _goods(view, "expenditure_goods"), _budget_gaps(view, "expenditure_budget_gap")]

    def industry(self, view: View) -> list[Part]:
        gaps = [
            (_CLOSURES[row["closure"]], row["period"], 100 * row["gap"])
            for row in view.rows("budget_gap", Gap)
        ]
        rows = view.rows("indices", Indices)
        x = years(row["period"] for row in rows)
        indices = [
            Series("CES", x, [row["log_ces"] for row in rows]),
            Series("Törnqvist", x, [row["log_tornqvist"] for row in rows], 1, "dashed"),
        ]
        charts = [
            efficiency_chart(view, "efficiency"),
            Chart("Price indices, in logs", indices),
            Chart("Spending less the budget, %", lines(gaps), 0.0),
        ]
        tables = [_goods(view, "expenditure_goods_all"), _budget_gaps(view, "expenditure_gaps_all")]
        return [Beside(tables), Charts(charts)]


def _goods(view: View, key: str) -> Table:
    growth = {(row["industry"], row["input"]): row["mean"] for row in growth_rows(view, "efficiency")}
    columns: list[Column[Good]] = [
        industry_column(view),
        input_column(view, "Good"),
        Column("Base", lambda row: row["base"]),
        Column("Observed", lambda row: row["share"], THREE, "Share"),
        Column("Desired", lambda row: row["desired_share"], THREE, "Share"),
        Column("δ", lambda row: row["delta"], THREE),
        Column("Own-price elasticity", lambda row: row["own_price_elasticity"], TWO),
        Column("Efficiency growth", lambda row: growth[row["industry"], row["input"]], TWO),
    ]
    note = (
        "Shares and long-run elasticities are at the base, for a given budget. Growth is in per cent a year."
    )
    return tabulate(key, "Shares and elasticities", view.rows("shares", Good), columns, note=note, stub=2)


def _budget_gaps(view: View, key: str) -> Table:
    paths = grouped(view.rows("budget_gap", Gap), lambda row: (row["industry"], row["closure"]))
    worst = [max(path, key=lambda row: abs(row["gap"])) for path in paths.values()]
    columns: list[Column[Gap]] = [
        Column(text, lambda row: 100 * abs(row["gap"]), FOUR, under=name) for name, text in _CLOSURES.items()
    ]
    note = (
        "The largest miss in per cent, when the sample is simulated without add-factors under each closure."
    )
    return by_industry(view, key, "The budget gap", worst, columns, lambda row: row["closure"], note)
