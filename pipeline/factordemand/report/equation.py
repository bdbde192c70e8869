"""One equation's section: its formula, coefficients, diagnostics and charts."""

import math

from factordemand.cobb_douglas.equation import NO_FALLBACK
from factordemand.gets.diagnostics import Diagnostic
from factordemand.report.breaks import break_events
from factordemand.report.chart import Chart, Series, years
from factordemand.report.intervals import efficiency_band, interval_table, with_bands
from factordemand.report.long_run import constancy_charts, long_run_tests
from factordemand.report.page import Alerts, Beside, Charts, Facts, Part, Section
from factordemand.report.pooling import shrinkage_table
from factordemand.report.results import View
from factordemand.report.systems.base import SystemReport, error_or_status, level
from factordemand.report.table import (
    COUNT,
    ERROR,
    ESTIMATE,
    ONE,
    P_VALUE,
    THREE,
    TWO,
    Cell,
    Column,
    Table,
    tabulate,
)
from factordemand.report.truth import Listed, errors_off, with_truth
from factordemand.store.equation import EquationResults
from factordemand.store.rows import Dated, Estimate, Sampled
from factordemand.study.systems import SYSTEMS

_ROUNDING = 1e-12
_TESTS = {
    "autocorrelation": "Autocorrelation (F)",
    "arch": "ARCH (F)",
    "normality": "Normality (χ²)",
    "heteroskedasticity": "Heteroskedasticity (F)",
    "chow": "Chow (F)",
    "reset": "RESET (F)",
}


class Gap(Dated):
    gap: float


def equation_section(view: View, report: SystemReport, anchor: str, alerts: Alerts) -> Section:
    coefficients = view.stored.coefficients(view.place)
    equation = view.stored.equation(view.place, coefficients)
    # A shared coefficient stands once: under its owner, or at the head of the page.
    own = [row for row in coefficients if row["input"] == view.item]
    parts: list[Part] = [
        *(_facts(view, report, equation, row) for row in view.rows("equations", Sampled)),
        alerts,
        report.formulas(view),
        Beside([coefficient_table(view, report, own), _diagnostics(equation), long_run_tests(equation)]),
        shrinkage_table(view),
        interval_table(view),
        Charts(_charts(view, report, equation) if len(equation.periods) else [_gap(view)]),
        *report.selection(view),
    ]
    return Section(anchor, f"Industry {view.industry}: {view.item}", parts, subject=view.item)


def _facts(view: View, report: SystemReport, equation: EquationResults, row: Sampled) -> Facts:
    pairs = [("General model", row.get("gum", ""))]
    if (fallback := row.get("fallback", "none")) not in NO_FALLBACK:
        pairs.append(("Fallback", fallback.replace("_", " ")))
    pairs += [
        ("Sample", f"{row['first_period']} to {row['last_period']}"),
        ("Observations", COUNT.text(equation.nobs)),
        ("Residual s.d.", f"{TWO.text(100 * equation.residual_sd)}%"),
        ("R²", "" if math.isnan(equation.rsquared) else TWO.text(equation.rsquared)),
    ]
    if report.is_dynamic:
        pairs.append(("Largest root", THREE.text(equation.largest_root)))
        if (life := view.responses.half_life(equation.input)) is not None:
            text = f"{ONE.text(life)} years" if life else "under one period"
            pairs.append((f"Half-life, {view.responses.scale} shock", text))
    return Facts(pairs)


def coefficient_table(view: View, report: SystemReport, coefficients: list[Estimate]) -> Table:
    def t_ratio(one: Listed) -> float | None:
        return one.row["estimate"] / one.row["std_error"] if one.row["std_error"] > 0 else None

    def off(one: Listed) -> Cell:
        errors = errors_off(one.known) if one.known else None
        return Cell(errors, flagged=abs(errors or 0) > 2)

    columns: list[Column[Listed]] = [
        Column("Term", lambda one: one.row["term"]),
        Column("Meaning", lambda one: one.meaning),
        Column("Estimate", lambda one: one.row["estimate"], ESTIMATE),
        Column("s.e.", lambda one: error_or_status(one.row), ERROR),
        Column("HAC s.e.", lambda one: one.row.get("hac_std_error"), ERROR),
        Column("t", t_ratio, TWO),
        Column("p", lambda one: one.row.get("p_value"), P_VALUE),
        Column("Prior's weight, %", lambda one: 100 * one.row.get("prior_share", 0) or None, COUNT),
        Column("Truth", lambda one: one.known["truth"] if one.known else None, ESTIMATE),
        Column("Off, in s.e.", off, ONE),
    ]
    key, title = (
        ("coefficients", "Coefficients") if view.item else ("shared", "Coefficients common to all inputs")
    )
    term = SYSTEMS[view.system].term
    rows = [Listed(row, report.meaning(term.named(row["term"]), view)) for row in coefficients]
    return tabulate(f"{view.system}_{key}", title, with_truth(view, rows), columns)


def _diagnostics(equation: EquationResults) -> Table:
    columns: list[Column[Diagnostic]] = [
        Column("Test", lambda test: _TESTS.get(test.name, test.name)),
        Column("Statistic", lambda test: test.statistic, TWO),
        Column("p", lambda test: Cell(test.p_value, flagged=test.failed), P_VALUE),
    ]
    return tabulate(f"{equation.system}_diagnostics", "Diagnostics", equation.tests, columns)


def _gap(view: View) -> Chart:
    """All that a run has which was stopped before its equations."""
    gaps = view.rows("gaps", Gap)
    path = Series("", years(row["period"] for row in gaps), [row["gap"] for row in gaps])
    return Chart("Gap from the long run, in logs", [path])


def _charts(view: View, report: SystemReport, equation: EquationResults) -> list[Chart]:
    x = years(equation.periods.astype(str))
    actual, fitted = equation.actual, equation.actual - equation.residuals
    levels = [Series("Actual", x, list(map(level, actual))), Series("Fitted", x, list(map(level, fitted)), 1)]
    if abs(equation.desired - fitted).max() > _ROUNDING:
        levels.append(Series("Desired", x, list(map(level, equation.desired)), 2, "dashed"))
    residuals = Series("", x, (100 * equation.residuals).tolist(), 1, "bars")
    events = break_events(view)
    charts = [
        Chart("Levels, in the units of the data", levels, events=events),
        Chart("Residuals, %", [residuals], 0.0, events=events),
    ]
    if not report.is_dynamic:
        return [*charts, *constancy_charts(equation)]
    changes = [
        Series(label, x[1:], (100 * (path[1:] - actual[:-1])).tolist(), colour)
        for colour, (label, path) in enumerate((("Actual", actual), ("Fitted", fitted)))
    ]
    charts.insert(1, Chart("Change from the period before, %", changes, 0.0, events=events))
    responses = with_bands(view, view.responses.charts(equation.input))
    return [*charts, _recursive(equation), *constancy_charts(equation), *responses, *efficiency_band(view)]


def _recursive(equation: EquationResults) -> Chart:
    recursive = equation.recursive
    x, (values, errors) = years(recursive.index), recursive.to_numpy().T
    lower, estimate, upper = ((values + k * errors).tolist() for k in (-2, 0, 2))
    series = [Series("Sample up to that date", x, estimate, 1), Series("±2 s.e.", x, upper, 1, "band", lower)]
    return Chart("Recursive adjustment coefficient", series, 0.0)
