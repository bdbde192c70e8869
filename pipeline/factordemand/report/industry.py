"""The page of one industry in one system."""

from factordemand.report.attention import Attention
from factordemand.report.chart import Chart
from factordemand.report.equation import coefficient_table, equation_section
from factordemand.report.intervals import interval_table
from factordemand.report.page import Alert, Alerts, Charts, Link, Page, Part, Section
from factordemand.report.pooling import shrinkage_table
from factordemand.report.responses import YEARS
from factordemand.report.results import SYSTEM_TITLES, View
from factordemand.report.systems import report_of
from factordemand.report.systems.base import input_column, lines
from factordemand.report.table import ONE, PROSE, TWO, Column, Table, tabulate
from factordemand.store.rows import Coverage, Dated, OfInput, Sampled
from factordemand.topics import DOUBTFUL


class UserCost(Dated):
    user_cost: float


def industry_page(view: View, attention: Attention) -> Page:
    stored, industry, report = view.stored, view.industry or "", report_of(view.system)
    head: list[Part] = [attention.alerts(view), _summary(view, attention)]
    if report.is_dynamic and view.responses.problem:
        head.append(Alerts([Alert(DOUBTFUL, "No step responses", view.responses.problem)]))
    shared = coefficient_table(view.of(industry, ""), report, stored.coefficients(view.place))
    long_run: list[Part] = [
        *report.industry(view),
        shared,
        shrinkage_table(view.of(industry, "")),
        interval_table(view.of(industry, "")),
        report.formulas(view),
        _user_costs(view),
    ]
    sections = [Section("summary", "Summary", head), Section("industry", "The industry as a whole", long_run)]
    for number, item in enumerate(stored.inputs(view.system, industry), start=1):
        own = view.of(industry, item)
        sections.append(equation_section(own, report, f"input-{number}", attention.alerts(own)))

    links = [Link(code, stored.pages[view.system, code]) for code in view.industries]
    before, _, after = [None, *links, None][view.industries.index(industry) :][:3]
    return Page(
        stored.pages[view.system, industry],
        f"Industry {stored.named(industry)}: {SYSTEM_TITLES[view.system]}",
        sections,
        tabs=[
            Link(SYSTEM_TITLES[system], stored.pages[system, industry])
            for system in stored.systems
            if (system, industry) in stored.pages
        ],
        neighbours=(before, after),
        industries=stored.industry_links(view.system),
    )


def _summary(view: View, attention: Attention) -> Table:
    """A row an equation; or an input, where the run has no equations."""
    shares = {row["input"]: 100 * row["mean_share"] for row in view.shared("coverage", Coverage)}
    columns: list[Column[Sampled]] = [
        input_column(view),
        Column("Mean cost share, %", lambda row: shares.get(row["input"]), ONE),
        Column("From", lambda row: row["first_period"]),
        Column("To", lambda row: row["last_period"]),
        Column("GUM", lambda row: row.get("gum")),
        Column(
            "Residual s.d., %", lambda row: 100 * row["residual_sd"] if "residual_sd" in row else None, TWO
        ),
        Column("R²", lambda row: row.get("r_squared"), TWO),
    ]
    note = ""
    if report_of(view.system).is_dynamic and view.responses.paths:
        columns += _response_columns(view)
        note = "A response is the per cent change in the input, in that year of a lasting 1% rise."

    def troubles(row: OfInput) -> str:
        return ", ".join(attention.labels(view.of(view.industry, row["input"])))

    rows = view.rows("equations", Sampled)
    columns.append(Column("Needs attention", troubles, PROSE))
    title = "The equations" if rows else "The inputs"
    return tabulate(
        f"{view.system}_equations", title, rows or view.shared("coverage", Coverage), columns, note=note
    )


def _response_columns(view: View) -> list[Column[OfInput]]:
    responses = view.responses

    def column(year: int, own_price: bool) -> Column[OfInput]:
        group = f"To {'own price' if own_price else responses.scale}, year"
        return Column(
            str(year), lambda row: responses.in_year(row["input"], year, own_price=own_price), TWO, group
        )

    return [
        Column("Half-life, years", lambda row: responses.half_life(row["input"]), ONE),
        *(column(year, own_price) for own_price in (False, True) for year in (1, 5, YEARS)),
    ]


def _user_costs(view: View) -> Charts:
    rows = view.stored.rows("user_costs", UserCost, view.industry)
    paths = lines((row["input"], row["period"], row["user_cost"]) for row in rows)
    return Charts([Chart("User costs of capital", paths, 0.0)])
