"""Which of a dimension's categories to read, and as what measures and items."""

import re

from factordemand.data.guesses import words
from factordemand.data.guesses.draft import Draft
from factordemand.data.mapping.patterns import measure_of
from factordemand.data.names import OUTPUT, PREVIOUS, fold, some
from factordemand.data.readers.cube import Dimension
from factordemand.data.source import DataSource

PLAIN = DataSource(file="draft")
MOST_BLANKS = 8


def measure_in(label: str) -> str | None:
    return measure_of(label, PLAIN) or words.suggested_measure(label)


def holds_measures(dimension: Dimension) -> bool:
    """Most labels tell a measure or a rate, and they do not tell items apart."""
    told = [label for label in dimension.labels if measure_in(label)]
    rates = sum(map(words.is_rate, dimension.labels))
    tells_items = any(words.suggests_item(label) and "hours" not in label.lower() for label in told)
    return bool(told) and 2 * (len(told) + rates) >= len(dimension.labels) and not tells_items


def draft_measures(draft: Draft, dimension: Dimension) -> None:
    """One category for each measure. Of several currencies the national one is taken."""
    found = [measure_of(label, PLAIN) for label in dimension.labels]
    if all(found) and len(set(found)) == len(found):
        return
    chosen: dict[tuple[str, bool], tuple[str, str]] = {}
    for code, label in sorted(dimension.pairs, key=lambda pair: not re.search("NAC|national", pair[1])):
        if measure := measure_in(label):
            chosen.setdefault((measure, bool(re.search("hours|_HW", label, re.I))), (code, label))
    if ("value", False) in chosen and {("quantity", False), (PREVIOUS, False)} & set(chosen):
        chosen.pop(("price", False), None)
    for (measure, _), (code, label) in chosen.items():
        draft.add("rename", "measure", code, value=measure, comment="" if label == code else label)
    unknown = [pair for pair in dimension.pairs if not measure_in(pair[1]) and not words.is_rate(pair[1])]
    for code, label in unknown[:MOST_BLANKS]:
        draft.leave("rename", "measure", code, value="...", comment=label)
    if not chosen or (unknown and len(chosen) < 2):
        draft.tasks.append(
            f"Under rename.measure, say which of '{dimension.name}' is price, quantity and value."
        )
    elif len(chosen) < len(dimension.codes):
        draft.add("select", dimension.name, value=[code for code, _ in chosen.values()])


def draft_items(draft: Draft, dimension: Dimension) -> None:
    """Gross output and the inputs, without the lines of the accounts that are known to be neither."""
    outputs = [code for code, label in dimension.pairs if words.suggests_output(label)]
    if len(outputs) == 1 and fold(outputs[0]) != OUTPUT:
        draft.add("rename", "item", outputs[0], value=OUTPUT)
    elif len(outputs) != 1:
        draft.leave("rename", "item", "<code of gross output>", value=OUTPUT)
    kept, named = [], set()
    # The hours of employees go with their compensation, and so come before those of all who work.
    for code, label in sorted(dimension.pairs, key=lambda pair: pair[0] == "EMP_DC"):
        line = words.transaction(label)
        if line and line not in named:
            draft.add("rename", "item", code, value=line[0], comment="" if label == code else label)
        if line not in named and words.suggests_item(label):
            kept.append(code)
        named |= {line} if line else set()
    is_known = all(words.suggests_item(label) or words.is_no_input(label) for label in dimension.labels)
    if not is_known or not kept or len(outputs) > 1:
        draft.leave("select", dimension.name, value=kept or list(dimension.codes[:MOST_BLANKS]))
        draft.tasks.append(
            f"Under select, keep only output and the inputs of '{dimension.name}': a total that is left in "
            "would count as one more input. Under rename.item, call gross output 'output'."
        )
    elif len(kept) < len(dimension.codes):
        others = some(label for code, label in dimension.pairs if code not in kept)
        draft.add("select", dimension.name, value=kept, comment=f"not {others}")


def draft_labelled_series(draft: Draft, dimension: Dimension) -> bool:
    """Add a pattern for each category that tells both an item and a measure, if there are any."""
    chosen: dict[tuple[str, str], tuple[str, str]] = {}
    # KLEMS gives the intermediate inputs both whole and split.
    twice = r"II(?:_\w+)?" if {"IIE", "IIM", "IIS"} <= set(dimension.labels) else r"II[EMS](?:_\w+)?"
    for code, label in sorted(dimension.pairs, key=lambda pair: not pair[1].endswith("_QI")):
        if (series := words.suggested_series(label)) and not re.search(f"[|{{}}]|^{twice}$", code):
            chosen.setdefault(series, (code, label))
    for item in [item for item, measure in chosen if measure == "quantity" and (item, "value") in chosen]:
        chosen.pop((item, "price"), None)
    has_more = any(
        words.suggests_item(label) and measure_in(label) and not words.suggested_series(label)
        for label in dimension.labels
    )
    if has_more:
        return False
    for (item, measure), (code, label) in chosen.items():
        draft.add(
            "series", code, value={"item": item, "measure": measure}, comment="" if label == code else label
        )
    return bool(chosen)
