"""Estimates beside the true values of synthetic data."""

from statistics import fmean

from factordemand.report.chart import Chart, Series
from factordemand.report.page import Charts, Paragraph, Section
from factordemand.report.results import SYSTEM_TITLES, Stored, View
from factordemand.report.systems.base import industry_column
from factordemand.report.table import (
    COUNT,
    ESTIMATE,
    TWO,
    Column,
    Row,
    Style,
    Table,
    spread,
    tabulate,
    under,
)

_FREE = "freely estimated"


def _in_report_units(view: View) -> list[Row]:
    return [
        view.stored.in_report_units(row, ("truth", "estimate", "std_error")) for row in view.shared("truth")
    ]


def _errors_off(row: Row) -> float | None:
    return (row["estimate"] - row["truth"]) / row["std_error"] if row["std_error"] > 0 else None


def with_truth(view: View, coefficients: list[Row]) -> list[Row]:
    """Coefficients with their "truth" and "off"; and then the true parameters that are not among them."""
    known = {(row["term"], row["method"]): {**row, "off": _errors_off(row)} for row in _in_report_units(view)}
    rows: list[Row] = [{**known.pop((row["term"], "in use"), {}), **row} for row in coefficients]
    for (_, method), row in known.items():
        meaning = method.capitalize()
        rows.append({**row, "meaning": meaning, "status": "estimated"})
    return rows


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
    rows = [row for row in view.shared("truth") if row["method"] != _FREE]
    truth = [row["truth"] for row in rows]
    ends = [min(truth), max(truth)] if rows else []
    series = [
        Series("Exact", ends, ends, 9, "dashed"),
        Series("A parameter", truth, [row["estimate"] for row in rows], 1, "dots"),
    ]
    return Chart(f"{SYSTEM_TITLES[view.system]}: estimates", series, x_label="truth", scatter=True)


def _summary(rows: list[Row]) -> Table:
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        # The terms of a Leontief equation are the names of the inputs.
        term = "b" if row["system"] == "leontief" else row["term"] + f", {_FREE}" * (row["method"] == _FREE)
        groups.setdefault((row["system"], term), []).append(row)

    def summed(system: str, term: str, own: list[Row]) -> Row:
        offs = [abs(off) for off in map(_errors_off, own) if off is not None]
        return {
            "system": SYSTEM_TITLES[system],
            "term": term,
            "count": len(own),
            "left_out": sum(row["method"] == "left out" for row in own) or None,
            "truth": fmean(row["truth"] for row in own),
            "estimate": fmean(row["estimate"] for row in own),
            "error": fmean(abs(row["estimate"] - row["truth"]) for row in own),
            "within": f"{sum(off <= 2 for off in offs)} of {len(offs)}" if offs else None,
        }

    columns = [
        Column("System", "system"),
        Column("Term", "term"),
        Column("Count", "count", COUNT),
        Column("Left out", "left_out", COUNT),
        Column("Truth", "truth", ESTIMATE, "Mean"),
        Column("Estimate", "estimate", ESTIMATE, "Mean"),
        Column("Absolute error", "error", ESTIMATE, "Mean"),
        Column("Within 2 s.e.", "within", COUNT),
    ]
    note = "The last column counts only the estimates that have a standard error."
    summaries = [summed(*key, own) for key, own in groups.items()]
    return tabulate("truth", "Recovery of the true parameters", summaries, columns, note=note, stub=2)


def _scale(view: View) -> Table:
    columns = [industry_column(view)]
    for term, group in (("kappa", "Scale κ"), ("growth, % a year", "Growth γ, % a year")):
        columns += [
            Column("Truth", under((term, "in use"), "truth"), TWO, group),
            Column("In use", under((term, "in use"), "estimate"), TWO, group),
            Column("Free", under((term, _FREE), "estimate"), TWO, group),
            Column("s.e.", under((term, _FREE), "std_error"), Style("error", 2), group),
        ]
    rows = [row for row in _in_report_units(view) if not row["input"]]
    wide = spread(rows, ["industry"], lambda row: (row["term"], row["method"]))
    note = "Free is the share-weighted estimate in levels, with neither κ nor γ imposed."
    return tabulate("truth_scale", "True and estimated scale and growth", wide, columns, note=note)
