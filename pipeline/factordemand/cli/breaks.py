"""A run's suspected breaks, for the console."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from factordemand.store import Run

_MOST_SHOWN = 5


def break_lines(run: "Run") -> Iterator[str]:
    """The lines that would declare the most important ones."""
    from factordemand.store.breaks import declarations, distinct_breaks

    suspected = distinct_breaks(run).query("status == 'suspected'")
    if suspected.empty:
        return
    count = "a break" if len(suspected) == 1 else f"{len(suspected)} breaks"
    yield f"The accounts may have {count}. Paste those that are no economic events at the end of the study:"
    yield f"\n{declarations(suspected.head(_MOST_SHOWN))}\n"
    if len(suspected) > _MOST_SHOWN:
        yield "These weigh most. `factordemand table breaks` lists all, and the report has their lines."
    if not run.study.get("adopt_breaks"):
        yield "adopt_breaks = true, at the top of the study, takes out whatever is found."
