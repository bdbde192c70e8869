"""What the industries have taught each other: each coefficient's distribution, and its shrinkage."""

from collections.abc import Callable
from math import nan
from statistics import median
from typing import TypedDict

from factordemand.estimation.pooling.settings import UNGROUPED
from factordemand.report.chart import Chart, Series
from factordemand.report.page import Charts, Page, Paragraph, Part, Section
from factordemand.report.results import SYSTEM_TITLES, Stored, View
from factordemand.report.table import COUNT, ERROR, ESTIMATE, Column, Table, distinct, tabulate
from factordemand.store.rows import OfInput
from factordemand.study.systems import SYSTEMS

POOLING = "pooling.html"
_SOURCES = {"panel": "these industries", "run": "an earlier run", "stated": "the weak stated prior"}
_WEIGHT = (
    "The weight is the share of the result's precision that comes from the industry's own data. The result "
    "is no exact average, since the terms are correlated and it keeps the signs of theory."
)
_UNITS = "Rates of growth and drift are in logs a period."
# Own estimates are drawn up to this many of the panel's standard deviations beyond the results.
_IN_VIEW = 6


class Prior(TypedDict):
    group: str
    input: str
    term: str
    mean: float
    sd: float
    industries: int
    source: str


class Shrunk(OfInput):
    term: str
    own: float
    own_std_error: float
    panel: float
    weight: float
    estimate: float


def pooling_pages(stored: Stored) -> list[Page]:
    """No page where nothing is pooled."""
    lead = Paragraph(
        "Each coefficient is taken to be drawn from a distribution across the industries, which is learned "
        "from all of them. An industry's own estimate is moved towards the mean, the further the less "
        "its data say."
    )
    sections: list[Section] = []
    for view in (View(stored, system) for system in stored.systems):
        for number, item in enumerate(distinct(row["input"] for row in view.rows("priors", Prior))):
            priors = [row for row in view.rows("priors", Prior) if row["input"] == item]
            note = "Own estimates that are far off the scale are left out."
            charts = Charts([_chart(view, prior) for prior in priors], note)
            parts: list[Part] = [*[lead] * (not sections), _distributions(view, priors), charts]
            heading = f"{SYSTEM_TITLES[view.system]}: {item or 'the industry as a whole'}"
            sections.append(Section(f"{view.system}-{number}", heading, parts))
    return [Page(POOLING, "Across the industries", sections)] if sections else []


def distribution_table(view: View) -> Table:
    """For all inputs."""
    return _distributions(view, view.rows("priors", Prior))


def shrinkage_table(view: View) -> Table:
    """For an equation, or with an empty item for the industry as a whole."""
    columns: list[Column[Shrunk]] = [
        Column("Term", lambda row: row["term"]),
        Column("Estimate", lambda row: row["own"], ESTIMATE, "Own data"),
        Column("s.e.", lambda row: row["own_std_error"], ERROR, "Own data"),
        Column("Panel's mean", lambda row: row["panel"], ESTIMATE),
        Column("Weight on own, %", lambda row: 100 * row["weight"], COUNT),
        Column("Result", lambda row: row["estimate"], ESTIMATE),
    ]
    key = f"{view.system}_pooling{'' if view.item else '_shared'}"
    return tabulate(key, "Own data and the panel", view.rows("pooling", Shrunk), columns, note=_WEIGHT)


def _members(view: View, prior: Prior) -> list[Shrunk]:
    """The industries' rows for this prior, by the size of the result."""
    groups = view.stored.run.settings[view.system].get("groups", {})
    grouped = {code: group for group, codes in groups.items() for code in codes}
    rows = [
        row
        for row in view.rows("pooling", Shrunk)
        if (row["input"], row["term"]) == (prior["input"], prior["term"])
        and grouped.get(row["industry"], UNGROUPED) == prior["group"]
    ]
    return sorted(rows, key=lambda row: row["estimate"])


def _has_groups(view: View) -> bool:
    return len(distinct(row["group"] for row in view.rows("priors", Prior))) > 1


def _distributions(view: View, priors: list[Prior]) -> Table:
    def of_results(heading: str, summary: Callable[[list[float]], float]) -> Column[Prior]:
        def cell(prior: Prior) -> float | None:
            results = [row["estimate"] for row in _members(view, prior)]
            return summary(results) if results else None

        return Column(heading, cell, ESTIMATE, "The results")

    def weight(prior: Prior) -> float | None:
        weights = [row["weight"] for row in _members(view, prior)]
        return 100 * median(weights) if weights else None

    columns: list[Column[Prior]] = [
        Column("Group", lambda row: row["group"] if _has_groups(view) else None),
        Column("Input", lambda row: row["input"]),
        Column("Term", lambda row: row["term"]),
        Column("Mean", lambda row: row["mean"], ESTIMATE, "The panel"),
        Column("s.d.", lambda row: row["sd"], ESTIMATE, "The panel"),
        Column("Industries", lambda row: row["industries"], COUNT, "The panel"),
        of_results("Lowest", min),
        of_results("Median", median),
        of_results("Highest", max),
        Column("Median weight on own, %", weight, COUNT),
        Column("Learned from", lambda row: _SOURCES[row["source"]]),
    ]
    note = f"The panel's distribution is that before the signs of theory are imposed. {_UNITS}"
    return tabulate(f"{view.system}_priors", "Across the industries", priors, columns, note=note, stub=3)


def _chart(view: View, prior: Prior) -> Chart:
    rows = _members(view, prior)
    ranks, results = list(range(1, len(rows) + 1)), [row["estimate"] for row in rows]
    room = _IN_VIEW * prior["sd"]
    own = [row["own"] if results[0] - room <= row["own"] <= results[-1] + room else nan for row in rows]
    series = [
        Series("Own data", ranks, own, 1, "dots"),
        Series("Result", ranks, results),
        Series("Panel's mean", ranks, [prior["mean"]] * len(rows), 2, "dashed"),
    ]
    label = SYSTEMS[view.system].term.named(prior["term"]).label
    title = prior["term"] + f": {label}" * bool(label) + f" ({prior['group']})" * _has_groups(view)
    return Chart(title, series, x_label="industries, by the size of the result")
