"""Patterns for a databank's names: spelt out, as in 23_labour_price, or by the conventions of ADAM."""

import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from factordemand.data.guesses.categories import MOST_BLANKS, PLAIN
from factordemand.data.guesses.draft import Draft
from factordemand.data.guesses.words import suggests_item
from factordemand.data.mapping.patterns import Pattern, match_names
from factordemand.data.names import OUTPUT, some
from factordemand.data.source import Series
from factordemand.errors import InputError

# For each item and measure, the prefixes that ADAM and its relatives put before the industry.
_ADAM = {
    OUTPUT: {"quantity": ["fX"], "value": ["X"]},
    "labour": {"quantity": ["Hq"], "price": ["l"]},
    "energy": {"quantity": ["fVe"], "price": ["pVe"], "value": ["Ve"]},
    "materials": {"quantity": ["fVm"], "price": ["pVm"], "value": ["Vm"]},
    "machinery": {"quantity": ["fKnm", "fKm"], "price": ["uim"]},
    "buildings": {"quantity": ["fKnb", "fKb"], "price": ["uib"]},
}
_SAMPLE = 500


def draft_spelt_out(draft: Draft, names: Sequence[str], roles: Collection[str]) -> bool:
    """Add a pattern that holds these roles, with one sign between them, if one fits most of the names."""
    orders = itertools.permutations(f"{{{role}}}" for role in sorted(roles))
    candidates = dict.fromkeys(sign.join(order) for order in orders for sign in "_. :-/")
    fits = {text: _fit(text, names[:_SAMPLE]) for text in candidates}
    best = max(fits, key=fits.__getitem__)
    if fits[best]:
        draft.add("series", best, value={}, comment=f"as in {names[0]}")
    return bool(fits[best])


def _fit(text: str, names: Sequence[str]) -> float:
    """The share of names whose item is a known word, if most names fit at all. Short items break a tie."""
    pattern = Pattern(text, Series(), PLAIN)
    try:
        meanings = list(filter(None, match_names([((name, name),) for name in names], [pattern], "")))
    except InputError:
        return 0
    if 2 * len(meanings) <= len(names):
        return 0
    if "{item}" not in text:
        return len(meanings)
    known = [meaning.item for meaning in meanings if meaning.item and suggests_item(meaning.item)]
    if not known and "{measure}" in text and "{industry}" not in text:
        return 0.5  # The measure leaves only one place for the item, whatever it is called.
    return sum(1 + 1 / len(item) for item in known)


def draft_adam(draft: Draft, names: Sequence[str]) -> bool:
    """Add ADAM's patterns if some industry has its output and two inputs under them."""
    present = {name.casefold() for name in names}

    def prefix(choices: list[str], industries: Sequence[str]) -> str | None:
        return next(
            (p for p in choices if any(f"{p}{code}".casefold() in present for code in industries)), None
        )

    codes = sorted(name[2:] for name in present if name.startswith("fx") and name[2:])
    quantities = {code: sum(bool(prefix(m["quantity"], [code])) for m in _ADAM.values()) for code in codes}
    industries = [code for code in codes if quantities[code] >= max(3, *quantities.values())]
    if not industries:
        return False
    draft.add("industries", value=industries, comment="the codes that {industry} may stand for")
    for item, measures in _ADAM.items():
        found = {
            measure: start for measure, choices in measures.items() if (start := prefix(choices, industries))
        }
        for measure, start in list(found.items())[:2]:
            draft.add("series", f"{start}{{industry}}", value={"item": item, "measure": measure})
        if len(found) == 1 and item != OUTPUT:
            lacking = "price" if "quantity" in found else "quantity"
            draft.leave("series", f"<{item} {lacking}>{{industry}}", value={"item": item, "measure": lacking})
            draft.tasks.append(
                f"Give the pattern for the {lacking} of {item}, or remove that of its {next(iter(found))}. "
                'One series for all industries is written with industry = "*".'
            )
    return True


def draft_blanks(draft: Draft, names: Sequence[str], roles: Collection[str]) -> None:
    """Leave a pattern to complete for each prefix that several industry codes share, or for each name."""
    codes = defaultdict(list)
    for name in names if "industry" in roles else ():
        if match := re.fullmatch(r"(\D+)(\d.*)", name):
            codes[match[1]].append(name)
    shared = sorted((prefix for prefix in codes if len(codes[prefix]) > 1), key=lambda p: -len(codes[p]))
    for prefix in shared[:MOST_BLANKS]:
        blank = {role: "..." for role in ("item", "measure") if role in roles}
        draft.leave("series", f"{prefix}{{industry}}", value=blank, comment=some(codes[prefix], 3))
    for name in () if shared else names[: MOST_BLANKS if len(names) <= MOST_BLANKS else 3]:
        draft.leave(
            "series", name, value={role: "..." for role in ("industry", "item", "measure") if role in roles}
        )
    example = "fX{industry}" if "industry" in roles else "NAME"
    draft.tasks.append(
        f"Under `series`, give the {', '.join(sorted(roles))} of each series that you need, as in "
        f'series."{example}" = {{ item = "output", measure = "quantity" }}. Output needs a quantity, '
        "and each input two of price, quantity and value."
    )
