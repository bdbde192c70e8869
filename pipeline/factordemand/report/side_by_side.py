"""The systems' answers to the same shocks, side by side."""

from collections import Counter
from collections.abc import Callable

from factordemand.report.page import Section
from factordemand.report.responses import YEARS, Responses
from factordemand.report.results import SYSTEM_TITLES, Stored
from factordemand.report.table import ONE, TWO, Cell, Column, Style, Value, tabulate
from factordemand.store.rows import OfInput

_NOTE = (
    "A response is the per cent change in the input, in that year of a lasting 1% rise in output (or the "
    "budget) or in its own price. One with the wrong sign is marked. A half-life is in years, for the rise "
    "in output."
)
_ROUNDING = 1e-6


def side_by_side(stored: Stored) -> Section:
    """Empty unless some input has an equation in two systems."""
    modelled = [
        (system, industry, item)
        for system, industry in stored.pages
        if stored.block(system, industry)
        for item in stored.inputs(system, industry)
    ]
    counts = Counter((industry, item) for _, industry, item in modelled)
    systems = dict.fromkeys(system for system, *place in modelled if counts[place[0], place[1]] > 1)

    def columns(
        group: str, measure: Callable[[Responses, str], Value], style: Style, sign: int
    ) -> list[Column[OfInput]]:
        def column(system: str) -> Column[OfInput]:
            def cell(row: OfInput) -> Cell:
                value = measure(stored.responses(system, row["industry"]), row["input"])
                return Cell(value, flagged=isinstance(value, float) and sign * value < -_ROUNDING)

            return Column(SYSTEM_TITLES[system], cell, style, group)

        return list(map(column, systems))

    table = tabulate(
        "side_by_side",
        "Elasticities and half-lives",
        [OfInput(industry=industry, input=item) for (industry, item), count in counts.items() if count > 1],
        [
            Column("Industry", lambda row: Cell(row["industry"], stored.address("", row["industry"]))),
            Column("Input", lambda row: row["input"]),
            *columns("To output, year 1", lambda r, item: r.in_year(item, 1), TWO, 1),
            *columns(
                f"To own price, year {YEARS}", lambda r, item: r.in_year(item, YEARS, own_price=True), TWO, -1
            ),
            *columns("Half-life", Responses.half_life, ONE, 0),
        ],
        note=_NOTE,
        stub=2,
        shown=15,
    )
    return Section("side-by-side", "The systems side by side", [table])
