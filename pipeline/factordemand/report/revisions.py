"""Revisions to the accounts, for the page of a comparison."""

import pandas as pd

from factordemand.data.measures import completed
from factordemand.report.chart import Chart, Series, years
from factordemand.report.page import Charts, Part
from factordemand.report.table import COUNT, ESTIMATE, ONE, TWO, Column, grouped, tabulate
from factordemand.store.comparison import Comparison
from factordemand.store.rows import Revision, rows_of

_DRAWN = 6


def parts(comparison: Comparison, shown: int) -> list[Part]:
    rows = rows_of(comparison["revisions"], Revision)
    revised, rebased = ([row for row in rows if row["kind"] == kind] for kind in ("revised", "rebased"))
    stub: list[Column[Revision]] = [
        Column("Industry", lambda row: row["industry"]),
        Column("Item", lambda row: row["item"]),
        Column("Measure", lambda row: row["measure"]),
    ]
    factor = Column[Revision]("Factor", lambda row: None if row["factor"] == 1 else row["factor"], ESTIMATE)
    sizes: list[Column[Revision]] = [
        Column("Periods", lambda row: row["periods"], COUNT),
        Column("From", lambda row: row["first_period"]),
        Column("%", lambda row: row["largest_percent"], TWO, "Largest"),
        Column("In", lambda row: row["largest_period"], group="Largest"),
        Column("Root mean square, %", lambda row: row["rms_percent"], TWO),
        Column("Weight, %", lambda row: 100 * row["weight"], ONE),
    ]
    note = (
        "By the root mean square revision times the weight, which is an input's cost share, 100 "
        "for the quantity of output, and 0 for its price and value. The sizes are net "
        "of the factor, a change of base or unit."
    )
    old, new = (run.table("data") for run in (comparison.before, comparison.after))
    # A series' first row is its most important.
    series = grouped(revised, lambda row: (row["industry"], row["item"])).values()
    charts = [_chart(own[0], old, new) for own in list(series)[:_DRAWN]]
    unchanged = "The new figures are the old ones times the factor, which moves no slope."
    return [
        Charts(charts, "The most important revisions. The earlier figures are put on the later base."),
        tabulate(
            "revised", "Revised series", revised, [*stub, *sizes, factor], note=note, stub=3, shown=shown
        ),
        tabulate(
            "rebased", "Rebased, not revised", rebased, [*stub, factor], note=unchanged, stub=3, shown=5
        ),
    ]


def _chart(row: Revision, old: pd.DataFrame, new: pd.DataFrame) -> Chart:
    def line(data: pd.DataFrame, factor: float) -> tuple[list[float], list[float]]:
        own = data[(data["industry"] == row["industry"]) & (data["item"] == row["item"])].sort_values(
            "period"
        )
        return years(own["period"]), (factor * completed(own)[row["measure"]]).tolist()

    series = [Series("After", *line(new, 1.0)), Series("Before", *line(old, row["factor"]), 2, "dashed")]
    return Chart(f"{row['industry']} {row['item']}, {row['measure']}", series)
