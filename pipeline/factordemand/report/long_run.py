"""The tests of error correction and of constancy: one equation's, and what they add up to."""

from collections import Counter
from typing import NamedTuple

from factordemand.estimation.error_correction import LEVEL
from factordemand.report.chart import Chart, Series, years
from factordemand.report.page import Paragraph, Part, Section
from factordemand.report.results import SYSTEM_TITLES, Stored, View
from factordemand.report.systems.base import by_input
from factordemand.report.table import COUNT, P_VALUE, TWO, Cell, Column, Table, grouped, tabulate
from factordemand.store.equation import CONSTANCY_TESTS, VERDICTS, EquationResults
from factordemand.store.rows import OfInput, Tested

_CORRECTING = ("supported", "other_long_run")
_UNTESTED = {"exact": "exact", "too_short": "too short"}
_RELATION = "Long-run relation"
_READING = (
    "Each input is tested on its industry's own data, with no bound, prior or selection of terms, and "
    "against critical values that are simulated for its regressors. A relation that is not supported may "
    "still hold, since a few decades seldom reveal a slow adjustment. Its long run then rests on theory and "
    "on the procedure's bounds or priors, and not on these data."
)


class Correction(OfInput):
    verdict: str
    p_value: float


class _Tally(NamedTuple):
    """One input's equations in one system: their verdicts, and the rejections by each test of constancy."""

    system: str
    input: str
    verdicts: Counter[str]
    rejections: dict[str, int]


class _Test(NamedTuple):
    name: str
    p_value: Cell
    statistic: float | None = None
    critical_value: float | None = None


def long_run_sections(stored: Stored) -> list[Section]:
    """None for a run of a release that did not test."""
    views = [view for view in stored.views if view.has("error_correction")]
    parts: list[Part] = [Paragraph(_verdict(view), f"{SYSTEM_TITLES[view.system]}.") for view in views]
    parts += [Paragraph(_READING), _counts(views), *map(_p_values, views)]
    return [Section("long-run", "Do the long-run relations hold?", parts)] if views else []


def _verdict(view: View) -> str:
    counts = Counter(row["verdict"] for row in view.rows("error_correction", Correction))
    untested = sum(counts[verdict] for verdict in _UNTESTED)
    if not (tested := counts.total() - untested):
        return (
            "No long-run relation can be tested: the samples are too short, or the accounts follow a formula."
        )
    text = (
        f"The data support {counts['supported']} of {tested} long-run relations at the {LEVEL:.0%} level. "
        f"If none held, chance alone would let up to {LEVEL * tested:.1f} pass on average."
    )
    if other := counts["other_long_run"]:
        text += (
            f" In {other} more the input corrects its errors, but towards another long run than the model's."
        )
    return text + f" {untested} more cannot be tested." * (untested > 0)


def _counts(views: list[View]) -> Table:
    def verdict(heading: str, name: str) -> Column[_Tally]:
        return Column(heading, lambda row: row.verdicts[name], COUNT, _RELATION)

    def rejected(test: str) -> Column[_Tally]:
        group = f"Constancy rejected at {LEVEL:.0%}"
        return Column(CONSTANCY_TESTS[test], lambda row: row.rejections.get(test), COUNT, group)

    rows = []
    for view in views:
        tests = grouped(view.rows("constancy", Tested), lambda row: row["input"])
        for item, own in grouped(view.rows("error_correction", Correction), lambda row: row["input"]).items():
            failed = Counter(row["test"] for row in tests.get(item, []) if row["p_value"] <= LEVEL)
            rejections = {test: failed[test] for test in CONSTANCY_TESTS if item in tests}
            rows.append(_Tally(view.system, item, Counter(row["verdict"] for row in own), rejections))
    columns: list[Column[_Tally]] = [
        Column("System", lambda row: SYSTEM_TITLES[row.system]),
        Column("Input", lambda row: row.input),
        Column("Equations", lambda row: row.verdicts.total(), COUNT),
        verdict("Supported", "supported"),
        verdict("Another long run", "other_long_run"),
        verdict("Not supported", "not_supported"),
        Column("Not tested", lambda row: sum(row.verdicts[v] for v in _UNTESTED) or None, COUNT, _RELATION),
        *map(rejected, CONSTANCY_TESTS),
    ]
    return tabulate("long_run_counts", "Long-run relations and constancy, by input", rows, columns, stub=2)


def _p_values(view: View) -> Table:
    def cell(row: Correction) -> Cell:
        value = _UNTESTED.get(row["verdict"], row["p_value"])
        return view.linked(row, value, flagged=row["verdict"] == "other_long_run")

    note = (
        f"At most {LEVEL:g} is evidence of error correction. A value is marked where the input corrects "
        "towards another trend, scale or substitution than the model's."
    )
    title = f"Error correction, p-values: {SYSTEM_TITLES[view.system]}"
    return by_input(
        view, "error_correction", title, view.rows("error_correction", Correction), cell, P_VALUE, note
    )


def long_run_tests(equation: EquationResults) -> Table:
    """One equation's. The note gives the verdict in words."""
    test, rows = equation.error_correction, []
    if test is not None and test.verdict not in _UNTESTED:
        rows.append(_Test("Error correction (t)", Cell(test.p_value), test.statistic, test.critical_value))
        if test.verdict in _CORRECTING and test.estimated:
            flagged = test.verdict == "other_long_run"
            rows.append(_Test("The model's long run (F)", Cell(test.long_run_p_value, flagged=flagged)))
    rows += [
        _Test(CONSTANCY_TESTS.get(name, name), Cell(p, flagged=p <= LEVEL), value)
        for name, value, p in (equation.constancy.tests if equation.constancy else ())
    ]
    columns: list[Column[_Test]] = [
        Column("Test", lambda row: row.name),
        Column("Statistic", lambda row: row.statistic, TWO),
        Column(f"{LEVEL:.0%} critical value", lambda row: row.critical_value, TWO),
        Column("p", lambda row: row.p_value, P_VALUE),
    ]
    note = VERDICTS[test.verdict] if test else ""
    return tabulate(f"{equation.system}_long_run_tests", "Long run and constancy", rows, columns, note=note)


def constancy_charts(equation: EquationResults) -> list[Chart]:
    if equation.constancy is None:
        return []
    x = years(equation.constancy.periods)
    return [
        Chart(
            title,
            [
                Series("Sum up to that date", x, path.tolist(), 1),
                Series(f"{LEVEL:.0%} bounds", x, upper.tolist(), 1, "band", lower.tolist()),
            ],
            0.0,
        )
        for title, path, lower, upper in equation.constancy.plots()
    ]
