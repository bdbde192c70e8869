"""Estimates beside the true values of synthetic data."""

from collections.abc import Callable
from statistics import fmean
from typing import NamedTuple, cast

from factordemand.report.chart import Chart, Series
from factordemand.report.page import Charts, Paragraph, Section
from factordemand.report.results import SYSTEM_TITLES, Stored, View
from factordemand.report.systems.base import industry_column
from factordemand.report.table import COUNT, ESTIMATE, TWO, Column, Style, Table, grouped, tabulate
from factordemand.store.rows import Estimate, Parameter

_FREE = "freely estimated"


class Truth(Parameter):
    method: str
    truth: float
    estimate: float
    std_error: float


class Listed(NamedTuple):
    """A line in a table of coefficients."""

    row: Estimate
    meaning: str
    known: Truth | None = None


def _in_report_units(view: View) -> list[Truth]:
    return [view.stored.in_report_units(row) for row in view.shared("truth", Truth)]


def errors_off(row: Truth) -> float | None:
    return (row["estimate"] - row["truth"]) / row["std_error"] if row["std_error"] > 0 else None


def with_truth(view: View, coefficients: list[Listed]) -> list[Listed]:
    """Coefficients with their true values; and then the true parameters that are not among them."""
    known = {(row["term"], row["method"]): row for row in _in_report_units(view)}
    listed = [one._replace(known=known.pop((one.row["term"], "in use"), None)) for one in coefficients]
    return listed + [
        Listed(cast("Estimate", {**row, "status": "estimated"}), row["method"].capitalize(), row)
        for row in known.values()
    ]


def truth_section(stored: Stored) -> Section:
    views = [View(stored, system) for system in stored.systems]
    lead = (
        "The data are synthetic, so the true parameters are known. A term that the search left out counts as "
        "an estimate of zero; dtarget, the change in desired demand, counts by the effects that it implies. "
        "On the industries' pages the truth stands beside each coefficient."
    )
    return Section(
        "truth",
        "The estimates beside the truth",
        [
            Paragraph(lead),
            Charts([_scatter(view) for view in views]),
            _summary([row for view in views for row in _in_report_units(view)]),
            _scale(View(stored, "cobb_douglas")),
        ],
    )


def _scatter(view: View) -> Chart:
    rows = [row for row in view.shared("truth", Truth) if row["method"] != _FREE]
    truth = [row["truth"] for row in rows]
    ends = [min(truth), max(truth)] if rows else []
    series = [
        Series("Exact", ends, ends, 9, "dashed"),
        Series("A parameter", truth, [row["estimate"] for row in rows], 1, "dots"),
    ]
    return Chart(f"{SYSTEM_TITLES[view.system]}: estimates", series, x_label="truth", scatter=True)


def _summary(rows: list[Truth]) -> Table:
    def term(row: Truth) -> str:
        # The terms of a Leontief equation are the names of the inputs.
        return "b" if row["system"] == "leontief" else row["term"] + f", {_FREE}" * (row["method"] == _FREE)

    def within(own: list[Truth]) -> str | None:
        offs = [abs(off) for off in map(errors_off, own) if off is not None]
        return f"{sum(off <= 2 for off in offs)} of {len(offs)}" if offs else None

    def mean(heading: str, value: Callable[[Truth], float]) -> Column[list[Truth]]:
        return Column(heading, lambda own: fmean(map(value, own)), ESTIMATE, "Mean")

    columns: list[Column[list[Truth]]] = [
        Column("System", lambda own: SYSTEM_TITLES[own[0]["system"]]),
        Column("Term", lambda own: term(own[0])),
        Column("Count", len, COUNT),
        Column("Left out", lambda own: sum(row["method"] == "left out" for row in own) or None, COUNT),
        mean("Truth", lambda row: row["truth"]),
        mean("Estimate", lambda row: row["estimate"]),
        mean("Absolute error", lambda row: abs(row["estimate"] - row["truth"])),
        Column("Within 2 s.e.", within, COUNT),
    ]
    note = "The last column counts only the estimates that have a standard error."
    summaries = grouped(rows, lambda row: (row["system"], term(row))).values()
    return tabulate("truth", "Recovery of the true parameters", summaries, columns, note=note, stub=2)


def _scale(view: View) -> Table:
    columns: list[Column[Truth]] = [industry_column(view)]
    for term, group in (("kappa", "Scale κ"), ("growth, % a year", "Growth γ, % a year")):
        columns += [
            Column("Truth", lambda row: row["truth"], TWO, group, under=(term, "in use")),
            Column("In use", lambda row: row["estimate"], TWO, group, under=(term, "in use")),
            Column("Free", lambda row: row["estimate"], TWO, group, under=(term, _FREE)),
            Column("s.e.", lambda row: row["std_error"], Style("error", 2), group, under=(term, _FREE)),
        ]
    rows = [row for row in _in_report_units(view) if not row["input"]]
    note = "Free is the share-weighted estimate in levels, with neither κ nor γ imposed."
    return tabulate(
        "truth_scale",
        "True and estimated scale and growth",
        rows,
        columns,
        spread=lambda row: (row["industry"], (row["term"], row["method"])),
        note=note,
    )
