"""Estimates beside the true values of synthetic data."""

from collections.abc import Callable
from statistics import fmean
from typing import NamedTuple, cast

from factordemand.report.chart import Chart, Series
from factordemand.report.page import Charts, Paragraph, Part, Section
from factordemand.report.results import SYSTEM_TITLES, Stored, View
from factordemand.report.systems import report_of
from factordemand.report.table import COUNT, ESTIMATE, Column, Table, grouped, tabulate
from factordemand.store.parameters import IN_USE, LEFT_OUT
from factordemand.store.rows import Estimate, Truth


class Listed(NamedTuple):
    """A line in a table of coefficients."""

    row: Estimate
    meaning: str
    known: Truth | None = None


def errors_off(row: Truth) -> float | None:
    return (row["estimate"] - row["truth"]) / row["std_error"] if row["std_error"] > 0 else None


def with_truth(view: View, coefficients: list[Listed]) -> list[Listed]:
    """Coefficients with their true values; and then the true parameters that are not among them."""
    known = {(row["term"], row["method"]): row for row in view.truth}
    listed = [one._replace(known=known.pop((one.row["term"], IN_USE), None)) for one in coefficients]
    return listed + [
        Listed(cast("Estimate", {**row, "status": "estimated"}), row["method"].capitalize(), row)
        for row in known.values()
    ]


def truth_section(stored: Stored) -> Section:
    views = stored.views
    lead = [
        "The data are synthetic, so the true parameters are known.",
        *filter(None, (report_of(system).truth_note for system in stored.systems)),
        "On the industries' pages the truth stands beside each coefficient.",
    ]
    parts: list[Part] = [
        Paragraph(" ".join(lead)),
        Charts([_scatter(view) for view in views]),
        _summary([row for view in views for row in view.truth]),
        *(table for view in views for table in report_of(view.system).truth_tables(view)),
    ]
    return Section("truth", "The estimates beside the truth", parts)


def _is_apart(row: Truth) -> bool:
    return row["method"] in report_of(row["system"]).methods_apart


def _scatter(view: View) -> Chart:
    rows = [row for row in view.shared("truth", Truth) if not _is_apart(row)]
    truth = [row["truth"] for row in rows]
    ends = [min(truth), max(truth)] if rows else []
    series = [
        Series("Exact", ends, ends, 9, "dashed"),
        Series("A parameter", truth, [row["estimate"] for row in rows], 1, "dots"),
    ]
    return Chart(f"{SYSTEM_TITLES[view.system]}: estimates", series, x_label="truth", scatter=True)


def _summary(rows: list[Truth]) -> Table:
    def term(row: Truth) -> str:
        return report_of(row["system"]).truth_term(row) + f", {row['method']}" * _is_apart(row)

    def within(own: list[Truth]) -> str | None:
        offs = [abs(off) for off in map(errors_off, own) if off is not None]
        return f"{sum(off <= 2 for off in offs)} of {len(offs)}" if offs else None

    def mean(heading: str, value: Callable[[Truth], float]) -> Column[list[Truth]]:
        return Column(heading, lambda own: fmean(map(value, own)), ESTIMATE, "Mean")

    columns: list[Column[list[Truth]]] = [
        Column("System", lambda own: SYSTEM_TITLES[own[0]["system"]]),
        Column("Term", lambda own: term(own[0])),
        Column("Count", len, COUNT),
        Column("Left out", lambda own: sum(row["method"] == LEFT_OUT for row in own) or None, COUNT),
        mean("Truth", lambda row: row["truth"]),
        mean("Estimate", lambda row: row["estimate"]),
        mean("Absolute error", lambda row: abs(row["estimate"] - row["truth"])),
        Column("Within 2 s.e.", within, COUNT),
    ]
    note = "The last column counts only the estimates that have a standard error."
    summaries = grouped(rows, lambda row: (row["system"], term(row))).values()
    return tabulate("truth", "Recovery of the true parameters", summaries, columns, note=note, stub=2)
