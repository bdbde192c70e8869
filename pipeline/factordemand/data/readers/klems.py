"""The workbooks of EU KLEMS and World KLEMS: which variables, industries and years make whole accounts."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from factordemand.data.figures import Notation, is_readable, parse_figures
from factordemand.data.names import OUTPUT, fold, one_spelling, some
from factordemand.data.periods import parse_periods
from factordemand.data.readers.cube import Cube, Dimension
from factordemand.data.readers.klems_tables import ITEMS, VARIABLES, is_country
from factordemand.data.source import DataSource
from factordemand.data.totals import finest, totals_in
from factordemand.errors import InputError

_SPLIT = ["IIE", "IIM", "IIS"]
_KEYS = ["code", "year", "stem", "measure"]
# The aggregates of KLEMS, which may hold industries that the file does not list.
_AGGREGATES = (
    "tot total tot_ind markt marktxag nonmar elecom goods mexelec mcons minter minves otherg mserv distr "
    "finbu pers"
)


def klems_cube(figures: pd.DataFrame, name: str, source: DataSource) -> Cube:
    """Quantities and values of the finest industries that have every variable, in the years when they do."""
    remarks: list[str] = []
    figures = _with_numbers(figures, source)
    table = figures.pivot(index=["code", "year"], columns=["stem", "measure"], values="number")
    pairs = _chosen_variables(table, name, source, remarks)
    figures = figures[pd.MultiIndex.from_frame(figures[["stem", "measure"]]).isin(_columns(pairs))]
    years = _whole_years(figures, pairs)
    if not source.industries:
        years = _without_overlaps(years, table, figures, remarks)
    if years.empty:
        raise InputError(f"{name}: no industry has all of {', '.join(pairs)} in one year, with quantities.")
    kept = figures.merge(years[["code", "year"]])
    if len(kept) < figures["code"].isin(years["code"]).sum():
        remarks.append("Each industry is read for the longest run of years in which it has every variable.")
    if broken := list(years.loc[years["has_gap"], "code"].unique()):
        remarks.append(f"A gap in some variable costs these industries years: {some(broken, 12)}.")
    industry = Dimension.of("industry", kept["code"].tolist(), "industry")
    item = Dimension.of("item", kept["stem"].tolist(), "item")
    described = kept.groupby("code")["description"].first()
    return Cube(
        name,
        "klems",
        (
            replace(industry, labels=tuple(described[list(industry.codes)])),
            replace(item, names=("item", "variable"), codes=tuple(ITEMS[stem] for stem in item.codes)),
            *(Dimension.of(role, kept[role].tolist(), role) for role in ("measure", "period")),
            # What `select` names has been chosen, and it must still find it.
            *(
                Dimension.of(key, own[:1]).repeat(len(kept))
                for key, own in source.select.items()
                if is_country(key)
            ),
        ),
        kept["cell"].tolist(),
        kept["place"].tolist().__getitem__,
        Notation(source.decimal, ".", figures["cell"].tolist()),
        tuple(f"{name}: {remark}" for remark in remarks),
        "KLEMS growth accounts",
    )


def _with_numbers(figures: pd.DataFrame, source: DataSource) -> pd.DataFrame:
    """With each cell's number, for choosing by. A cell that is no figure stays, with NaN."""
    if figures.empty:
        raise InputError(f"{source.path.name} has none of the KLEMS variables {some(ITEMS, 7)}.")
    codes = figures["code"].where(figures["code"] != "", figures["description"])
    figures = figures.assign(code=codes.map(one_spelling(Counter(codes)))).reset_index(drop=True)
    positions, periods = pd.factorize(figures["period"])
    places = figures["place"].tolist()
    ordinals, _ = parse_periods(list(periods), lambda at: places[int(np.argmax(positions == at))])
    is_faulty = ~figures["cell"].map(is_readable)
    cells = figures["cell"].mask(is_faulty, "").tolist()
    figures = figures.assign(
        year=np.array(ordinals)[positions],
        stem=figures["variable"].map({name: stem for name, (stem, _) in VARIABLES.items()}),
        measure=figures["variable"].map({name: measure for name, (_, measure) in VARIABLES.items()}),
        number=parse_figures(cells, places.__getitem__, Notation(source.decimal, ".", cells)),
    )
    given = set(figures.loc[figures["number"].notna(), "variable"])
    preferred = {meaning: name for name, meaning in reversed(VARIABLES.items()) if name in given}
    figures = figures[
        (figures["number"].notna() | is_faulty) & figures["variable"].isin(list(preferred.values()))
    ]
    # A second aggregation below the first lists some industries again.
    figures = figures.drop_duplicates([*_KEYS, "number"])
    for row in figures[figures.duplicated(_KEYS)].head(1).to_dict("records"):
        raise InputError(
            f"{row['place']}: industry {row['code']} has {row['variable']} twice for {row['period']}, with "
            "different figures. Remove one of the rows, or give it a code of its own."
        )
    return figures


def _chosen_variables(
    table: pd.DataFrame, name: str, source: DataSource, remarks: list[str]
) -> dict[str, str]:
    """For each variable to read, the measure that goes with its value."""
    pairs, coverage = {}, {}
    for stem in ITEMS:
        has = {
            m: table.get((stem, m), pd.Series(0.0, table.index)) > 0 for m in ("value", "quantity", "price")
        }
        counts = {m: int((has["value"] & has[m]).sum()) for m in ("quantity", "price")}
        if any(counts.values()):
            pairs[stem] = "quantity" if counts["quantity"] else "price"
            coverage[stem] = counts[pairs[stem]]
    for wanted in (names for key, names in source.select.items() if fold(key) == "variable"):
        if lacking := [stem for stem in wanted if stem.upper() not in pairs]:
            raise InputError(f"{name} has no value and quantity of {some(lacking)}; it has {some(pairs, 7)}.")
        return {stem.upper(): pairs[stem.upper()] for stem in wanted}
    is_split = all(2 * coverage.get(stem, 0) > coverage.get("II", 0) for stem in _SPLIT)
    partial = [stem for stem in _SPLIT if stem in pairs]
    unused = ["II"] if is_split or (partial and "II" not in pairs) else _SPLIT
    if partial and unused == _SPLIT:
        remarks.append(f"II is read, since {some(partial)} cover too little of it.")
    if lacking := [stem for stem in ITEMS if stem not in (*pairs, *unused)]:
        remarks.append(f"Not read, for want of a value or a quantity: {some(lacking)}.")
    if not pairs:
        raise InputError(f"{name} has both a value and a quantity for none of {some(ITEMS, 7)}.")
    return {stem: measure for stem, measure in pairs.items() if stem not in unused}


def _columns(pairs: dict[str, str]) -> list[tuple[str, str]]:
    return [(stem, measure) for stem, other in pairs.items() for measure in ("value", other)]


def _whole_years(figures: pd.DataFrame, pairs: dict[str, str]) -> pd.DataFrame:
    """Each industry's longest run of years with every variable, and whether it has costs to divide then.

    A faulty cell among figures counts as one, so that it is refused and cuts no years in silence.
    """
    has_numbers = figures["number"].notna().groupby([figures[key] for key in ("code", "stem", "measure")])
    figures = figures.assign(is_there=has_numbers.transform("any").astype(float))
    number, is_there = (
        figures.pivot(index=["code", "year"], columns=["stem", "measure"], values=column)
        .reindex(columns=_columns(pairs))
        .sort_index()
        for column in ("number", "is_there")
    )
    is_whole = pd.Series(True, number.index)
    for stem, other in pairs.items():
        is_unused = (number[stem, "value"] == 0) & (stem != "GO")
        is_whole &= (is_there[stem, "value"] == 1) & ((is_there[stem, other] == 1) | is_unused)
    if "GO" in pairs:
        is_whole &= number["GO", "value"] != 0
    inputs = [stem for stem in pairs if stem != "GO"]
    bought = sum((number[stem, "value"] > 0) & (number[stem, pairs[stem]] > 0) for stem in inputs)
    years = number.index.to_frame().assign(has_costs=bought >= min(2, len(inputs)))[is_whole]
    years = years.reset_index(drop=True)
    run = (years.groupby("code")["year"].diff() != 1).cumsum()
    years["has_gap"] = run.groupby(years["code"]).transform("nunique") > 1
    merit = run.map(run.value_counts()) * (len(years) + 1) + run  # Of equals, the latest.
    return years[merit == merit.groupby(years["code"]).transform("max")]


def _without_overlaps(
    years: pd.DataFrame, table: pd.DataFrame, figures: pd.DataFrame, remarks: list[str]
) -> pd.DataFrame:
    """Without totals, and without the industries that have nothing to estimate."""
    codes = list(figures["code"].unique())
    whole = set(years.loc[years["has_costs"], "code"])
    stems = [stem for stem in ("GO", "II") if (stem, "value") in table] or list(table.columns.unique(0))
    values = table.reindex(columns=[(stem, "value") for stem in stems]).droplevel(1, axis=1)
    values = pd.DataFrame(values.rename(columns={"GO": OUTPUT}).unstack("year")).reindex(codes)
    size = values.sum(axis=1) / values.notna().sum(axis=1)
    named = {code for code in codes if fold(code) in _AGGREGATES.split()}
    totals = totals_in(values.drop(index=list(named)))
    kept = finest(totals, whole - named, size) or whole
    others = [code for code in codes if code not in kept]
    for cause, left in (
        ("totals of other industries", [code for code in others if code in {*named, *totals}]),
        ("empty or incomplete", [code for code in others if code not in {*named, *totals, *whole}]),
        ("parts of a total that is read", [code for code in others if code in whole - {*named, *totals}]),
    ):
        if left:
            remarks.append(f"Left out as {cause}: {some(left, 12)}.")
    return years[years["code"].isin(kept)]
