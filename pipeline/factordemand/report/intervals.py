"""A bootstrap's intervals: their tables, their bands, and the terms that are fragile."""

from dataclasses import replace
from functools import cache
from typing import TypedDict

import numpy as np
import pandas as pd

from factordemand.data.periods import parse_period
from factordemand.estimation.dynamics import HALF_LIFE, RESPONSE_YEARS, response_term
from factordemand.estimation.resampling import efficiency_term
from factordemand.report.chart import Chart, Series, years
from factordemand.report.page import Paragraph, Part, Section
from factordemand.report.results import SYSTEM_TITLES, Stored, View
from factordemand.report.systems.base import by_industry, industry_column, input_column
from factordemand.report.table import COUNT, ESTIMATE, Cell, Column, Table, distinct, tabulate
from factordemand.store.records import Place
from factordemand.store.rows import Coverage, Parameter
from factordemand.study.systems import SYSTEMS

FRAGILE = round(1 / 3, 9)
"""A term is fragile where more than this share of the replications decide otherwise than the run."""
_FRAGILE = "A term is fragile where more than a third of the replications decide otherwise than the run did."
_BESIDE_COEFFICIENTS = {
    "kappa": "Scale elasticity (κ)",
    "growth": "Growth of productivity (γ)",
    "share": "Cost share (δ)",
    "drift": "Drift at the end of the data",
    HALF_LIFE: "Half-life, years",
    **{
        response_term(year, own_price=own_price): f"To 1% {rise}, % in year {year}"
        for own_price, rise in ((False, "more output"), (True, "higher own price"))
        for year in (1, 5)
    },
}
_ROWS_SHOWN = 15


class Interval(Parameter):
    estimate: float
    lower: float
    upper: float
    selected: float


class Replications(TypedDict):
    succeeded: int
    failed: int


def interval_table(view: View) -> Table:
    """For an equation, or with an empty item for the industry as a whole. What is imposed is left out."""
    rows = [
        row
        for row in view.shared("intervals", Interval)
        if _meaning(row) and (row["lower"] < row["upper"] or row["term"] == HALF_LIFE)
    ]
    meanings = {view.stored.in_report_units(row)["term"]: _meaning(row) for row in rows}
    columns: list[Column[Interval]] = [
        Column("Term", lambda row: row["term"]),
        Column("Meaning", lambda row: meanings[row["term"]]),
        *_interval_columns(view),
    ]
    note = f"{_FRAGILE} A half-life of 20 years stands for 20 or more." if view.item else ""
    key = f"{view.system}_intervals{'' if view.item else '_shared'}"
    return tabulate(key, "Bootstrap intervals", map(view.stored.in_report_units, rows), columns, note=note)


def uncertainty_sections(stored: Stored) -> list[Section]:
    """For the start page. No section where the run has no bootstrap."""
    if not stored.rows("intervals", Interval):
        return []
    done, failed = (
        sum(row[key] for row in stored.rows("replications", Replications)) for key in ("succeeded", "failed")
    )
    lead = (
        f"All stages were repeated {stored.run.settings['bootstrap']['replications']} times, on accounts "
        f"drawn from the general models. Of the {done + failed} estimations of an industry, "
        f"{failed or 'none'} failed. Each industry's page has its intervals, and bands round its responses."
    )
    parts: list[Part] = [Paragraph(lead)]
    for view in stored.views:
        parts += [_long_run_table(view), _fragile_table(view)]
    return [Section("uncertainty", "Uncertainty", parts)]


def with_bands(view: View, charts: list[Chart]) -> list[Chart]:
    """The charts of the responses to output and to prices, with a band round the input's own path."""
    found = {row["term"]: row for row in view.shared("intervals", Interval)}
    if not (found and charts):
        return charts
    # A response is the mean over a year. The widths are interpolated between the years that have one.
    middles = [year - (1 + 1 / view.stored.periods_per_year) / 2 for year in RESPONSE_YEARS]
    banded = []
    for chart, own_price in zip(charts, (False, True), strict=True):
        path = chart.series[0 if own_price else -1]
        rows = [found[response_term(year, own_price=own_price)] for year in RESPONSE_YEARS]
        lower, upper = (
            (path.y + np.interp(path.x, middles, [row[limit] - row["estimate"] for row in rows])).tolist()
            for limit in ("lower", "upper")
        )
        band = Series(_level(view), path.x, upper, path.colour, "band", lower)
        banded.append(replace(chart, series=[*chart.series, band]))
    return banded


def efficiency_band(view: View) -> list[Chart]:
    """An input's efficiency index within its intervals. No chart where it has none."""
    found = {row["term"]: row for row in view.shared("intervals", Interval)}
    if not found:
        return []
    periods = [
        str(period)
        for span in view.shared("coverage", Coverage)
        for period in pd.period_range(parse_period(span["first_period"]), parse_period(span["last_period"]))
        if efficiency_term(str(period)) in found
    ]
    x, rows = years(periods), [found[efficiency_term(period)] for period in periods]
    path, lower, upper = ([row[key] for row in rows] for key in ("estimate", "lower", "upper"))
    series = [Series("Estimate", x, path), Series(_level(view), x, upper, 0, "band", lower)]
    return [Chart("Efficiency index, in logs", series, 0.0)] if rows else []


def _level(view: View) -> str:
    bootstrap = view.stored.run.settings.get("bootstrap")
    return f"{100 * bootstrap['level']:g}% interval" if bootstrap else ""


def _meaning(row: Interval) -> str:
    return _BESIDE_COEFFICIENTS.get(row["term"]) or _label(row["system"], row["term"])


@cache
def _label(system: str, term: str) -> str:
    """Empty for what is no term of the system's equations."""
    return SYSTEMS[system].term.named(term).label


def _is_searched(row: Interval) -> bool:
    return SYSTEMS[row["system"]].searches and bool(_label(row["system"], row["term"]))


def _dissent(row: Interval) -> float:
    """The share of the replications that decide otherwise on a term than the run."""
    if not _is_searched(row):
        return 0.0
    return round(1 - row["selected"] if row["estimate"] else row["selected"], 9)


def _interval_columns(view: View) -> list[Column[Interval]]:
    def selected(row: Interval) -> Cell:
        return Cell(100 * row["selected"] if _is_searched(row) else None, flagged=_dissent(row) > FRAGILE)

    def verdict(row: Interval) -> str:
        decision = "kept" if row["estimate"] else "left out"
        return f"{decision}, but fragile" if _dissent(row) > FRAGILE else ""

    return [
        Column("Estimate", lambda row: row["estimate"], ESTIMATE),
        Column("From", lambda row: row["lower"], ESTIMATE, _level(view)),
        Column("To", lambda row: row["upper"], ESTIMATE, _level(view)),
        Column("Selected, %", selected, COUNT),
        Column("Verdict", verdict),
    ]


def _fragile_table(view: View) -> Table:
    """The slopes that the search decided on by a narrow margin, the inputs that cost most first."""
    term = SYSTEMS[view.system].term
    rows = [
        row
        for row in view.shared("intervals", Interval)
        if _dissent(row) > FRAGILE and term.named(row["term"]).is_slope
    ]
    rows.sort(key=lambda row: view.stored.largest_first(Place.of(row)))
    columns: list[Column[Interval]] = [
        industry_column(view),
        input_column(view),
        Column("Term", lambda row: row["term"]),
        *_interval_columns(view),
    ]
    title, note = f"{SYSTEM_TITLES[view.system]}: fragile terms", f"{_FRAGILE} The largest inputs come first."
    return tabulate(f"{view.system}_fragile", title, rows, columns, note=note, stub=3, shown=_ROWS_SHOWN)


def _long_run_table(view: View) -> Table:
    """κ and γ, or each nest's σ, with a row an industry. One that is imposed on all is left out."""
    rows = [
        view.stored.in_report_units(row)
        for row in view.shared("intervals", Interval)
        if row["term"] in ("kappa", "growth", "sigma")
    ]

    def name(row: Interval) -> str:
        return f"{row['term']} {row['input']}".strip()

    columns: list[Column[Interval]] = []
    for group in (groups := distinct(name(row) for row in rows if row["lower"] < row["upper"])):
        columns += [
            Column("Estimate", lambda row: row["estimate"], ESTIMATE, group, under=group),
            Column("From", lambda row: row["lower"], ESTIMATE, group, under=group),
            Column("To", lambda row: row["upper"], ESTIMATE, group, under=group),
        ]
    title = f"{SYSTEM_TITLES[view.system]}: the long run, {_level(view)}s"
    key = f"{view.system}_long_run_bands"
    return by_industry(view, key, title, rows if groups else [], columns, name, shown=_ROWS_SHOWN)
