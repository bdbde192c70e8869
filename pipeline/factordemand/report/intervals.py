"""A bootstrap's intervals: their tables, their bands, and the terms that are fragile."""

from dataclasses import replace
from functools import cache

import numpy as np

from factordemand.estimation.dynamics import HALF_LIFE, RESPONSE_YEARS, response_term
from factordemand.estimation.resampling import efficiency_term
from factordemand.report.chart import Chart, Series, years
from factordemand.report.page import Paragraph, Part, Section
from factordemand.report.results import SYSTEM_TITLES, Stored, View
from factordemand.report.systems.base import industry_column, input_column
from factordemand.report.table import COUNT, ESTIMATE, Cell, Column, Row, Table, spread, tabulate, under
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


def interval_table(view: View) -> Table:
    """For an equation, or with an empty item for the industry as a whole. What is imposed is left out."""
    rows = [
        {**view.stored.in_report_units(row, ("estimate", "lower", "upper")), "meaning": meaning}
        for row in view.shared("intervals")
        if (meaning := _meaning(row)) and (row["lower"] < row["upper"] or row["term"] == HALF_LIFE)
    ]
    columns = [Column("Term", "term"), Column("Meaning", "meaning"), *_interval_columns(view)]
    note = f"{_FRAGILE} A half-life of 20 years stands for 20 or more." if view.item else ""
    key = f"{view.system}_intervals{'' if view.item else '_shared'}"
    return tabulate(key, "Bootstrap intervals", rows, columns, note=note)


def uncertainty_sections(stored: Stored) -> list[Section]:
    """For the start page. No section where the run has no bootstrap."""
    if not stored.rows("intervals"):
        return []
    done, failed = (sum(row[key] for row in stored.rows("replications")) for key in ("succeeded", "failed"))
    lead = (
        f"All stages were repeated {stored.run.settings['bootstrap']['replications']} times, on accounts "
        f"drawn from the general models. Of the {done + failed} estimations of an industry, "
        f"{failed or 'none'} failed. Each industry's page has its intervals, and bands round its responses."
    )
    parts: list[Part] = [Paragraph(lead)]
    for view in (View(stored, system) for system in stored.systems):
        parts += [_long_run_table(view), _fragile_table(view)]
    return [Section("uncertainty", "Uncertainty", parts)]


def with_bands(view: View, charts: list[Chart]) -> list[Chart]:
    """The charts of the responses to output and to prices, with a band round the input's own path."""
    found, per_year = {row["term"]: row for row in view.shared("intervals")}, view.stored.periods_per_year
    if not (found and charts):
        return charts
    # A response is the mean over a year. The widths are interpolated between the years that have one.
    middles = [year - (1 + 1 / per_year) / 2 for year in RESPONSE_YEARS]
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
    prefix = efficiency_term("")
    rows = [row for row in view.shared("intervals") if row["term"].startswith(prefix)]
    x = years(row["term"].removeprefix(prefix) for row in rows)
    path, lower, upper = ([row[key] for row in rows] for key in ("estimate", "lower", "upper"))
    series = [Series("Estimate", x, path), Series(_level(view), x, upper, 0, "band", lower)]
    return [Chart("Efficiency index, in logs", series, 0.0)] if rows else []


def _level(view: View) -> str:
    bootstrap = view.stored.run.settings.get("bootstrap")
    return f"{100 * bootstrap['level']:g}% interval" if bootstrap else ""


def _meaning(row: Row) -> str:
    return _BESIDE_COEFFICIENTS.get(row["term"]) or _term_label(row)


def _term_label(row: Row) -> str:
    """Empty for what is no term of the system's equations."""
    return _label_of(row["system"], row["term"])


@cache
def _label_of(system: str, name: str) -> str:
    return SYSTEMS[system].term.named(name).label


def _is_searched(row: Row) -> bool:
    return SYSTEMS[row["system"]].searches and bool(_term_label(row))


def _dissent(row: Row) -> float:
    """The share of the replications that decide otherwise on a term than the run."""
    if not _is_searched(row):
        return 0.0
    return round(float(1 - row["selected"] if row["estimate"] else row["selected"]), 9)


def _interval_columns(view: View) -> list[Column]:
    def selected(row: Row) -> Cell:
        return Cell(100 * row["selected"] if _is_searched(row) else None, flagged=_dissent(row) > FRAGILE)

    def verdict(row: Row) -> str:
        return ("kept, but fragile" if row["estimate"] else "left out, but fragile") * (
            _dissent(row) > FRAGILE
        )

    return [
        Column("Estimate", "estimate", ESTIMATE),
        Column("From", "lower", ESTIMATE, _level(view)),
        Column("To", "upper", ESTIMATE, _level(view)),
        Column("Selected, %", selected, COUNT),
        Column("Verdict", verdict),
    ]


def _fragile_table(view: View) -> Table:
    """The slopes that the search decided on by a narrow margin, the inputs that cost most first."""
    term = SYSTEMS[view.system].term
    rows = [
        row
        for row in view.shared("intervals")
        if _dissent(row) > FRAGILE and term.named(row["term"]).is_slope
    ]
    rows.sort(key=lambda row: view.stored.largest_first(view.of(row["industry"], row["input"]).place))
    columns = [industry_column(view), input_column(view), Column("Term", "term"), *_interval_columns(view)]
    title, note = f"{SYSTEM_TITLES[view.system]}: fragile terms", f"{_FRAGILE} The largest inputs come first."
    return tabulate(f"{view.system}_fragile", title, rows, columns, note=note, stub=3, shown=_ROWS_SHOWN)


def _long_run_table(view: View) -> Table:
    """κ and γ, or each nest's σ, with a row an industry. One that is imposed on all is left out."""
    rows = [
        view.stored.in_report_units(row, ("estimate", "lower", "upper"))
        for row in view.shared("intervals")
        if row["term"] in ("kappa", "growth", "sigma")
    ]

    def name(row: Row) -> str:
        return f"{row['term']} {row['input']}".strip()

    columns = [
        Column(heading, under(group, key), ESTIMATE, group)
        for group in dict.fromkeys(name(row) for row in rows if row["lower"] < row["upper"])
        for heading, key in (("Estimate", "estimate"), ("From", "lower"), ("To", "upper"))
    ]
    title, wide = (
        f"{SYSTEM_TITLES[view.system]}: the long run, {_level(view)}s",
        spread(rows, ["industry"], name),
    )
    wide, columns = wide if columns else [], [industry_column(view), *columns]
    return tabulate(f"{view.system}_long_run_bands", title, wide, columns, shown=_ROWS_SHOWN)
