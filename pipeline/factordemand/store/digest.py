"""A comparison's tables boiled down to one screen."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import expm1
from typing import Any, get_args

import pandas as pd

from factordemand.model.expression import Variable
from factordemand.store.changes import EQUATION
from factordemand.store.parameters import KEYS
from factordemand.store.revisions import SERIES
from factordemand.store.rows import Cause, rows_of

CAUSES: tuple[Cause, ...] = get_args(Cause)
"""The columns that a coefficient's move is split into."""

_WARNINGS_FIRST = {
    "failure": "not estimated",
    "searched_again": "searched again",
    "fallback": "on a fallback",
    "wrong_sign": "with a wrong sign",
    "newly_failed": "newly failing a diagnostic",
    "data": "with data treated",
    "bound": "at a bound",
    "growth_floor": "with growth floored",
}
_LONGEST_CELL = 70


@dataclass(frozen=True)
class Section:
    heading: str
    rows: Sequence[Sequence[str]] = ()

    def lines(self) -> list[str]:
        """The rows, with their columns aligned."""
        rows = [[_cut(cell) for cell in row] for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _cut(cell: str) -> str:
    return cell if len(cell) <= _LONGEST_CELL else f"{cell[: _LONGEST_CELL - 3]}..."


def digest(tables: Mapping[str, pd.DataFrame], *, name_systems: bool) -> list[Section]:
    """First what the model now does differently and why, then what may stop a release, and then the rest."""
    writers = {
        "responses": _responses,
        "coefficients": _coefficients,
        "breaks": _breaks,
        "warnings": _warnings,
        "specifications": _specifications,
        "settings": _settings,
        "samples": _samples,
        "revisions": _revisions,
    }
    return [
        write(_with_places(tables[name], name_systems))
        for name, write in writers.items()
        if len(tables[name])
    ]


def _with_places(table: pd.DataFrame, name_systems: bool) -> pd.DataFrame:
    if "input" not in table or "system" not in table:
        return table
    place = (table["industry"] + " " + table["input"]).str.strip()
    named = (table["system"] != "") & name_systems
    return table.assign(place=place.mask(named, place + " [" + table["system"] + "]"))


def _top(table: pd.DataFrame, count: int, one_for_each: list[str]) -> list[dict[Any, Any]]:
    return table.drop_duplicates(one_for_each).head(count).to_dict("records")


def _some(names: Iterable[str]) -> str:
    """As many as fit in a cell."""
    listed = list(dict.fromkeys(names))
    shown = len(listed)
    while shown > 1 and len(", ".join(listed[:shown])) > _LONGEST_CELL - 14:
        shown -= 1
    return ", ".join(listed[:shown]) + f" and {len(listed) - shown} more" * (shown < len(listed))


def _breaks(table: pd.DataFrame) -> Section:
    sources = {
        "search": "found in the series",
        "file": "flagged in the file",
        "revision": "a step in the revision",
    }
    rows = [
        (
            f"{row['industry']} {row['input']}",
            row["measure"],
            f"{expm1(row['size']):+.1%} from {row['period']}",
            f"{row['status']}: {sources[row['source']]}",
        )
        for row in table.head(5).to_dict("records")
    ]
    return Section(f"Breaks: {len(table)} new in the later accounts", rows)


def _warnings(table: pd.DataFrame) -> Section:
    rows = []
    for kind in dict.fromkeys([*_WARNINGS_FIRST, *table["topic"]]):
        if len(places := table.loc[table["topic"] == kind, "place"].unique()):
            label = _WARNINGS_FIRST.get(kind, f"with a notice of {kind.replace('_', ' ')}")
            rows.append((f"{len(places)} {label}:", _some(places)))
    return Section("New warnings", rows)


def leading_moves(moves: pd.DataFrame) -> pd.DataFrame:
    """The slopes whose moves change the responses most, and last the one that moved most standard errors."""
    slopes = moves[moves["slope"]]
    ranked = slopes.sort_values("response_effect", ascending=False, kind="stable")
    return pd.concat([ranked.drop_duplicates(EQUATION).head(6), slopes.head(1)]).drop_duplicates(KEYS)


def _coefficients(table: pd.DataFrame) -> Section:
    slopes = table[table["slope"]]
    if slopes.empty:
        return Section(f"Coefficients: no slope has moved, only {len(table)} intercepts and dummies")
    size = slopes["standard_errors"].abs()
    rows = [
        (
            row["place"],
            row["term"],
            f"{row['before']:7.3g} → {row['after']:.3g}",
            "no s.e." if pd.isna(row["standard_errors"]) else f"{row['standard_errors']:+5.1f} s.e.",
            _main_cause(row),
        )
        for row in rows_of(leading_moves(table), dict[str, Any])
    ]
    counts = f"{(size > 1).sum()} by over one standard error and {(size > 2).sum()} by over two"
    return Section(f"Coefficients: {len(slopes)} moved, {counts}. By effect on the responses", rows)


def _main_cause(row: Mapping[str, Any]) -> str:
    cause = max(CAUSES, key=lambda name: row[name] / row["move"])
    traced = f" ({row['traced_to']})" if cause == "revised_history" and row["traced_to"] else ""
    return f"{row[cause] / row['move']:4.0%} {cause.replace('_', ' ')}{traced}"


def _responses(table: pd.DataFrame) -> Section:
    rows = [
        (
            row["place"],
            f"to {shock_in_words(row['shock'], 'the ')}, {row['horizon']}",
            _from_to(row["before"], row["after"]),
            _through(row),
        )
        for row in _top(table, 4, EQUATION)
    ]
    return Section("Responses to a 1% rise, in per cent: the largest changes, weighted by cost share", rows)


def _through(row: Mapping[str, Any]) -> str:
    other = f" of {row['by_input']}" if row["by_input"] not in ("", row["input"]) else ""
    return f"through {row['by_term']}{other}" if row["by_term"] else ""


def shock_in_words(key: str, article: str = "") -> str:
    shock = Variable.of(key)
    return f"{article}{shock.role} of {shock.item}" if shock.item else shock.role


def _from_to(before: float, after: float) -> str:
    """With as many decimals as it takes to tell the two apart."""
    decimals = next((d for d in range(2, 6) if abs(after - before) >= 10.0**-d), 6)
    return f"{before:{decimals + 3}.{decimals}f} → {after:.{decimals}f}"


def _specifications(table: pd.DataFrame) -> Section:
    counts = ", ".join(f"{count} {change}" for change, count in table["change"].value_counts().items())
    rows = [
        (row["place"], "; ".join(f"{word} {row[word]}" for word in ("added", "removed") if row[word]))
        for row in _top(table[table["change"] == "changed"], 3, EQUATION)
    ]
    for change in ("new", "dropped"):
        if len(places := table.loc[table["change"] == change, "place"]):
            rows.append((f"{change}:", _some(places)))
    return Section(f"Specifications: {counts}", rows)


def _settings(table: pd.DataFrame) -> Section:
    rows = [(row["key"], f"{row['before']} → {row['after']}") for row in _top(table, 5, ["key"])]
    return Section(f"Settings: {len(table)} changed", rows)


def _samples(table: pd.DataFrame) -> Section:
    groups = table.replace("", "none").groupby(["sample_before", "sample_after"])["industry"].unique()
    commonest = groups.sort_values(key=lambda codes: -codes.map(len), kind="stable").head(3).reset_index()
    rows = [
        (f"{was} → {now}", f"{len(codes)} industries" if len(codes) > 5 else ", ".join(codes))
        for was, now, codes in commonest.itertuples(index=False)
    ]
    return Section("Samples" + f" (3 of {len(groups)} kinds of change)" * (len(groups) > 3), rows)


def revision_counts(table: pd.DataFrame) -> str:
    revised = len(table[table["kind"] == "revised"].drop_duplicates(SERIES))
    return f"{revised} series revised, and {len(table.drop_duplicates(SERIES)) - revised} only rebased"


def _revisions(table: pd.DataFrame) -> Section:
    rows = [
        (
            f"{row['industry']} {row['item']}",
            row["measure"],
            f"{row['periods']} periods from {row['first_period']}",
            "from zero" if pd.isna(row["largest_percent"]) else f"up to {row['largest_percent']:+.3g}%",
            f"in {row['largest_period']}",
        )
        for row in _top(table[table["kind"] == "revised"], 4, SERIES)
    ]
    return Section(f"Data: {revision_counts(table)}", rows)
