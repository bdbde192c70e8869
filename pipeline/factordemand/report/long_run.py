"""The tests of error correction and of constancy: one equation's, and what they add up to."""

from collections import Counter

from factordemand.estimation.error_correction import LEVEL
from factordemand.report.chart import Chart, Series, years
from factordemand.report.page import Paragraph, Part, Section
from factordemand.report.results import SYSTEM_TITLES, Stored, View
from factordemand.report.systems.base import by_input
from factordemand.report.table import COUNT, P_VALUE, TWO, Cell, Column, Row, Table, spread, tabulate
from factordemand.store.equation import CONSTANCY_TESTS, VERDICTS, EquationResults

_CORRECTING = ("supported", "other_long_run")
_UNTESTED = {"exact": "exact", "too_short": "too short"}
_READING = (
    "Each input is tested on its industry's own data, with no bound, prior or selection of terms, and "
    "against critical values that are simulated for its regressors. A relation that is not supported may "
    "still hold, since a few decades seldom reveal a slow adjustment. Its long run then rests on theory and "
    "on the procedure's bounds or priors, and not on these data."
)


def long_run_sections(stored: Stored) -> list[Section]:
    """None for a run of a release that did not test."""
    views = [
        view for view in (View(stored, name) for name in stored.systems) if view.rows("error_correction")
    ]
    parts: list[Part] = [Paragraph(_verdict(view), f"{SYSTEM_TITLES[view.system]}.") for view in views]
    parts += [Paragraph(_READING), _counts(views), *map(_p_values, views)]
    return [Section("long-run", "Do the long-run relations hold?", parts)] if views else []


def _verdict(view: View) -> str:
    counts = Counter(row["verdict"] for row in view.rows("error_correction"))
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
    rows: list[Row] = []
    for view in views:
        rejected = Counter(
            (row["input"], row["test"]) for row in view.rows("constancy") if row["p_value"] <= LEVEL
        )
        tested = {row["input"] for row in view.rows("constancy")}
        for own in spread(view.rows("error_correction"), ["input"], "industry"):
            item, verdicts = own["input"], Counter(row["verdict"] for row in own["cells"].values())
            rows.append(
                {"system": SYSTEM_TITLES[view.system], "input": item, "equations": verdicts.total()}
                | {verdict: verdicts[verdict] for verdict in (*_CORRECTING, "not_supported")}
                | {"untested": sum(verdicts[verdict] for verdict in _UNTESTED) or None}
                | {test: rejected[item, test] for test in CONSTANCY_TESTS if item in tested}
            )
    verdicts_shown = {
        "supported": "Supported",
        "other_long_run": "Another long run",
        "not_supported": "Not supported",
        "untested": "Not tested",
    }
    columns = [
        Column("System", "system"),
        Column("Input", "input"),
        Column("Equations", "equations", COUNT),
        *(Column(text, key, COUNT, "Long-run relation") for key, text in verdicts_shown.items()),
        *(
            Column(text, key, COUNT, f"Constancy rejected at {LEVEL:.0%}")
            for key, text in CONSTANCY_TESTS.items()
        ),
    ]
    return tabulate("long_run_counts", "Long-run relations and constancy, by input", rows, columns, stub=2)


def _p_values(view: View) -> Table:
    def cell(row: Row) -> Cell:
        value = _UNTESTED.get(row["verdict"], row["p_value"])
        return view.linked(row, value, flagged=row["verdict"] == "other_long_run")

    note = (
        f"At most {LEVEL:g} is evidence of error correction. A value is marked where the input corrects "
        "towards another trend, scale or substitution than the model's."
    )
    title = f"Error correction, p-values: {SYSTEM_TITLES[view.system]}"
    return by_input(view, "error_correction", title, view.rows("error_correction"), cell, P_VALUE, note)


def long_run_tests(equation: EquationResults) -> Table:
    """One equation's. The note gives the verdict in words."""
    test, rows = equation.error_correction, list[Row]()
    if test is not None and test.verdict not in _UNTESTED:
        rows.append({"test": "Error correction (t)", **test._asdict()})
        if test.verdict in _CORRECTING and test.estimated:
            flagged = test.verdict == "other_long_run"
            rows.append(
                {"test": "The model's long run (F)", "p_value": Cell(test.long_run_p_value, flagged=flagged)}
            )
    rows += [
        {"test": CONSTANCY_TESTS.get(name, name), "statistic": value, "p_value": Cell(p, flagged=p <= LEVEL)}
        for name, value, p in (equation.constancy.tests if equation.constancy else ())
    ]
    columns = [
        Column("Test", "test"),
        Column("Statistic", "statistic", TWO),
        Column(f"{LEVEL:.0%} critical value", "critical_value", TWO),
        Column("p", "p_value", P_VALUE),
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
