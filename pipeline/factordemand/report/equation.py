"""One equation's section: its formula, coefficients, diagnostics and charts."""

from factordemand.cobb_douglas.equation import NO_FALLBACK
from factordemand.report.chart import Chart, Series, years
from factordemand.report.page import Alerts, Beside, Charts, Facts, Part, Section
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
    Row,
    Table,
    tabulate,
)
from factordemand.report.truth import with_truth

_TESTS = {
    "autocorrelation": "Autocorrelation (F)",
    "arch": "ARCH (F)",
    "normality": "Normality (χ²)",
    "heteroskedasticity": "Heteroskedasticity (F)",
    "chow": "Chow (F)",
    "reset": "RESET (F)",
}


def equation_section(view: View, report: SystemReport, anchor: str, alerts: Alerts) -> Section:
    parts: list[Part] = [
        *(_facts(view, report, row) for row in view.rows("equations")),
        alerts,
        report.formulas(view),
        Beside([coefficient_table(view, report), _diagnostics(view)]),
        Charts(_charts(view, report)),
        *report.selection(view),
    ]
    return Section(anchor, f"Industry {view.industry}: {view.item}", parts, subject=view.item)


def _facts(view: View, report: SystemReport, row: Row) -> Facts:
    pairs = [("General model", row["gum"])] if row.get("gum") else []
    if row.get("fallback", "none") not in NO_FALLBACK:
        pairs.append(("Fallback", row["fallback"].replace("_", " ")))
    pairs += [
        ("Sample", f"{row['first_period']} to {row['last_period']}"),
        ("Observations", COUNT.text(row["observations"])),
        ("Residual s.d.", f"{TWO.text(100 * row['residual_sd'])}%"),
        ("R²", TWO.text(Column("", "r_squared").cell(row).value)),
    ]
    if report.is_dynamic:
        pairs.append(("Largest root", THREE.text(row["largest_root"])))
        if (life := view.responses.half_life(row["input"])) is not None:
            text = f"{ONE.text(life)} years" if life else "under one period"
            pairs.append((f"Half-life, {view.responses.scale} shock", text))
    return Facts([(name, value) for name, value in pairs if value])


def coefficient_table(view: View, report: SystemReport) -> Table:
    def t_ratio(row: Row) -> float | None:
        return row["estimate"] / row["std_error"] if row["std_error"] > 0 else None

    columns = [
        Column("Term", "term"),
        Column("Meaning", "meaning"),
        Column("Estimate", "estimate", ESTIMATE),
        Column("s.e.", error_or_status, ERROR),
        Column("HAC s.e.", "hac_std_error", ERROR),
        Column("t", t_ratio, TWO),
        Column("p", "p_value", P_VALUE),
        Column("Prior's weight, %", lambda row: 100 * row.get("prior_share", 0) or None, COUNT),
        Column("Truth", "truth", ESTIMATE),
        Column("Off, in s.e.", lambda row: Cell(row.get("off"), flagged=abs(row.get("off") or 0) > 2), ONE),
    ]
    key, title = (
        ("coefficients", "Coefficients") if view.item else ("shared", "Coefficients common to all inputs")
    )
    return tabulate(f"{view.system}_{key}", title, with_truth(view, report.coefficients(view)), columns)


def _diagnostics(view: View) -> Table:
    columns = [
        Column("Test", lambda row: _TESTS.get(row["test"], row["test"])),
        Column("Statistic", "statistic", TWO),
        Column("p", lambda row: Cell(row["p_value"], flagged=row["failed"]), P_VALUE),
    ]
    return tabulate(f"{view.system}_diagnostics", "Diagnostics", view.rows("diagnostics"), columns)


def _charts(view: View, report: SystemReport) -> list[Chart]:
    fit = view.rows("fit")
    if not fit:
        gaps = view.rows("gaps")
        path = Series("", years(row["period"] for row in gaps), [row["gap"] for row in gaps])
        return [Chart("Gap from the long run, in logs", [path])]
    x = years(row["period"] for row in fit)
    actual, fitted, desired = ([row[name] for row in fit] for name in ("actual", "fitted", "desired"))
    levels = [
        Series("Actual", x, list(map(level, actual))),
        Series("Fitted", x, list(map(level, fitted)), 1),
        *([Series("Desired", x, list(map(level, desired)), 2, "dashed")] if desired != fitted else []),
    ]
    residuals = Series("", x, [100 * row["residual"] for row in fit], 1, "bars")
    charts = [Chart("Levels, in the units of the data", levels), Chart("Residuals, %", [residuals], 0.0)]
    if not report.is_dynamic:
        return charts
    changes = [
        Series(
            label,
            x[1:],
            [100 * (now - before) for now, before in zip(path[1:], actual, strict=False)],
            colour,
        )
        for colour, (label, path) in enumerate((("Actual", actual), ("Fitted", fitted)))
    ]
    charts.insert(1, Chart("Change from the period before, %", changes, 0.0))
    return [*charts, _recursive(view.rows("recursive")), *view.responses.charts(view.item or "")]


def _recursive(rows: list[Row]) -> Chart:
    x = years(row["period"] for row in rows)
    lower, estimate, upper = ([row["estimate"] + k * row["std_error"] for row in rows] for k in (-2, 0, 2))
    series = [Series("Sample up to that date", x, estimate, 1), Series("±2 s.e.", x, upper, 1, "band", lower)]
    return Chart("Recursive adjustment coefficient", series, 0.0)
