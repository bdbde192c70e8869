"""Breaks: their table, the lines that declare them, and their marks in the charts."""

from collections.abc import Sequence
from math import expm1

from factordemand.report.chart import Event, years
from factordemand.report.page import Listing, Paragraph, Part, Section
from factordemand.report.results import Stored, View
from factordemand.report.table import ONE, Cell, Column, Table, tabulate
from factordemand.store.breaks import declarations, distinct_breaks
from factordemand.store.rows import Break, rows_of

_SHOWN = 25
_NOTE = (
    "The period is the first at the new level. Declared and adopted breaks are taken out before estimation, "
    "and suspected ones are not. Under “split” the price moves against the quantity."
)
_ADVICE = (
    "The data cannot tell a new source or classification from an economic event of the same size. "
    "Declare those that are breaks by pasting their lines at the end of the study."
)


def break_section(stored: Stored) -> Section:
    breaks = distinct_breaks(stored.run)
    rows = rows_of(breaks, Break)
    suspected = breaks[breaks["status"] == "suspected"]
    advice: list[Part] = [Paragraph(_ADVICE), Listing(declarations(suspected))] if len(suspected) else []
    return Section("breaks", "Breaks", [break_table("Breaks in the accounts", rows, stored), *advice])


def break_table(title: str, rows: Sequence[Break], stored: Stored | None = None) -> Table:
    """With `stored`, each row leads to its equation."""

    def item(row: Break) -> Cell:
        address = stored.address(row.get("system", ""), row["industry"], row["input"]) if stored else ""
        return Cell(row["input"], address)

    columns: list[Column[Break]] = [
        Column("Industry", lambda row: row["industry"]),
        Column("Series", item),
        Column("Period", lambda row: row["period"]),
        Column("Measure", lambda row: row["measure"]),
        Column("Shift, %", lambda row: 100 * expm1(row["size"]), ONE),
        Column("s.e., %", lambda row: 100 * row["std_error"] if "std_error" in row else None, ONE),
        Column("Status", lambda row: row["status"]),
        Column("Source", lambda row: row["source"]),
    ]
    return tabulate("breaks", title, rows, columns, stub=3, note=_NOTE, shown=_SHOWN)


def break_events(view: View) -> list[Event]:
    """Those of an equation's input, and of output."""
    return [
        Event(
            years([row["period"]])[0],
            f"{row['status'].capitalize()} break in "
            f"{'its price' if row['measure'] == 'price' else row['input']}, {row['period']}",
        )
        for row in view.of(view.industry).shared("breaks", Break)
        if row["input"] in (view.item, "output")
    ]
