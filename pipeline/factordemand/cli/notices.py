"""A run's notices in a few lines, for the console."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from factordemand.topics import SERIOUS, rank, topic_of

if TYPE_CHECKING:
    import pandas as pd

    from factordemand.store import Run

_MOST_PLACES = 8


def notice_lines(notices: "pd.DataFrame", *, name_systems: bool) -> Iterator[str]:
    """What is serious or changes what was estimated, with its places; and the counts of the rest."""
    counts = []
    topics = sorted(
        dict.fromkeys(zip(notices["topic"], notices["severity"], strict=True)), key=lambda t: rank(*t)
    )
    for name, severity in topics:
        topic, own = topic_of(name), notices[(notices["topic"] == name) & (notices["severity"] == severity)]
        if name == "failure":
            continue  # Each is told in full, with its cause.
        if severity != SERIOUS and not topic.named:
            counts.append(f"{len(own)} {name.replace('_', ' ')}")
            continue
        # A treatment of the accounts concerns every system.
        sections = own["system"].where(name_systems & (own["kind"] != "data"), "")
        for system, rows in own.groupby(sections, sort=False):
            places = _places(rows, every=topic.named and name != "unused_input")
            yield f"{topic.label}{f' in [{system}]' if system else ''}: {places}."
    if len(notices):
        others = f"Other notices: {', '.join(counts)}. " if counts else ""
        yield f"{others}`factordemand table notices` gives each notice in full."


def procedure_hint(run: "Run") -> Iterator[str]:
    """For the sections that could be pooled and name no procedure."""
    sections = [
        f"[{name}]"
        for name in run.systems
        if "procedure" in run.settings[name] and run.study[name].get("procedure") is None
    ]
    if sections:
        yield f'Hint: procedure = "pooled" under {" and ".join(sections)} learns from all industries at once.'


def _places(notices: "pd.DataFrame", *, every: bool) -> str:
    """Input by input, as in "capital in 23, 35; energy in 61". No input goes unnamed."""
    parts = []
    for item, own in notices.groupby("input", sort=False):
        codes = [code or "all industries" for code in own["industry"].unique()]
        shown = codes[: _MOST_PLACES * (5 if every else 1)]
        more = f" and {len(codes) - len(shown)} more" if len(codes) > len(shown) else ""
        parts.append(f"{item}{' in ' if item else ''}{', '.join(shown)}{more}")
    return "; ".join(parts)
