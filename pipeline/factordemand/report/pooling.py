"""What the industries have taught each other: each coefficient's distribution, and its shrinkage."""

from collections.abc import Callable
from math import nan
from statistics import median
from typing import Any, NamedTuple

from factordemand.estimation.pooling.priors import Prior
from factordemand.estimation.pooling.records import PRIOR_KEYS, Shrinkage
from factordemand.estimation.pooling.settings import UNGROUPED
from factordemand.report.chart import Chart, Series
from factordemand.report.page import Charts, Page, Paragraph, Part, Section
from factordemand.report.results import SYSTEM_TITLES, Stored, View
from factordemand.report.table import COUNT, ERROR, ESTIMATE, Column, Table, grouped, tabulate
from factordemand.store.rows import OfInput, as_object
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


class _Pooled(NamedTuple):
    """One coefficient's prior, and the industries under it by the size of their result.

    `group` is empty where there is only one.
    """

    group: str
    input: str
    term: str
    prior: Prior
    members: list[Shrinkage]


def _pooled(view: View) -> list[_Pooled]:
    groups = view.stored.run.settings[view.system].get("groups", {})
    group_of = {code: group for group, codes in groups.items() for code in codes}
    members = grouped(
        sorted(view.rows("pooling", dict[str, Any]), key=lambda row: row["estimate"]),
        lambda row: (group_of.get(row["industry"], UNGROUPED), row["input"], row["term"]),
    )
    priors = view.rows("priors", dict[str, Any])
    has_groups = len({row["group"] for row in priors}) > 1
    found = []
    for row in priors:
        group, item, term = (row[key] for key in PRIOR_KEYS)
        own = [as_object(member, Shrinkage) for member in members.get((group, item, term), [])]
        found.append(_Pooled(group if has_groups else "", item, term, as_object(row, Prior), own))
    return found


def pooling_pages(stored: Stored) -> list[Page]:
    """No page where nothing is pooled."""
    lead = Paragraph(
        "Each coefficient is taken to be drawn from a distribution across the industries, which is learned "
        "from all of them. An industry's own estimate is moved towards the mean, the further the less "
        "its data say."
    )
    sections: list[Section] = []
    for view in stored.views:
        for number, (item, own) in enumerate(grouped(_pooled(view), lambda one: one.input).items()):
            note = "Own estimates that are far off the scale are left out."
            charts = Charts([_chart(view, one) for one in own], note)
            parts: list[Part] = [*[lead] * (not sections), _distributions(view, own), charts]
            heading = f"{SYSTEM_TITLES[view.system]}: {item or 'the industry as a whole'}"
            sections.append(Section(f"{view.system}-{number}", heading, parts))
    return [Page(POOLING, "Across the industries", sections)] if sections else []


def distribution_table(view: View) -> Table:
    """For all inputs."""
    return _distributions(view, _pooled(view))


def shrinkage_table(view: View) -> Table:
    """For an equation, or with an empty item for the industry as a whole."""
    columns: list[Column[Shrinkage]] = [
        Column("Term", lambda row: row.term),
        Column("Estimate", lambda row: row.own, ESTIMATE, "Own data"),
        Column("s.e.", lambda row: row.own_std_error, ERROR, "Own data"),
        Column("Panel's mean", lambda row: row.panel, ESTIMATE),
        Column("Weight on own, %", lambda row: 100 * row.weight, COUNT),
        Column("Result", lambda row: row.estimate, ESTIMATE),
    ]
    key = f"{view.system}_pooling{'' if view.item else '_shared'}"
    rows = [as_object(row, Shrinkage) for row in view.rows("pooling", OfInput)]
    return tabulate(key, "Own data and the panel", rows, columns, note=_WEIGHT)


def _distributions(view: View, pooled: list[_Pooled]) -> Table:
    def of_results(heading: str, summary: Callable[[list[float]], float]) -> Column[_Pooled]:
        def cell(one: _Pooled) -> float | None:
            return summary([row.estimate for row in one.members]) if one.members else None

        return Column(heading, cell, ESTIMATE, "The results")

    def weight(one: _Pooled) -> float | None:
        return 100 * median(row.weight for row in one.members) if one.members else None

    columns: list[Column[_Pooled]] = [
        Column("Group", lambda one: one.group),
        Column("Input", lambda one: one.input),
        Column("Term", lambda one: one.term),
        Column("Mean", lambda one: one.prior.mean, ESTIMATE, "The panel"),
        Column("s.d.", lambda one: one.prior.sd, ESTIMATE, "The panel"),
        Column("Industries", lambda one: one.prior.industries, COUNT, "The panel"),
        of_results("Lowest", min),
        of_results("Median", median),
        of_results("Highest", max),
        Column("Median weight on own, %", weight, COUNT),
        Column("Learned from", lambda one: _SOURCES[one.prior.source]),
    ]
    note = f"The panel's distribution is that before the signs of theory are imposed. {_UNITS}"
    return tabulate(f"{view.system}_priors", "Across the industries", pooled, columns, note=note, stub=3)


def _chart(view: View, one: _Pooled) -> Chart:
    rows, room = one.members, _IN_VIEW * one.prior.sd
    ranks, results = list(range(1, len(rows) + 1)), [row.estimate for row in rows]
    own = [row.own if results[0] - room <= row.own <= results[-1] + room else nan for row in rows]
    series = [
        Series("Own data", ranks, own, 1, "dots"),
        Series("Result", ranks, results),
        Series("Panel's mean", ranks, [one.prior.mean] * len(rows), 2, "dashed"),
    ]
    label = SYSTEMS[view.system].term.named(one.term).label
    title = one.term + f": {label}" * bool(label) + f" ({one.group})" * bool(one.group)
    return Chart(title, series, x_label="industries, by the size of the result")
