"""From the figures of one or more files to the rows of one Panel."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from factordemand.data import limits
from factordemand.data.chaining import with_chained_volumes
from factordemand.data.checks import check_rows
from factordemand.data.mapping.observations import Observations
from factordemand.data.names import (
    BREAK,
    FILE_MEASURES,
    FLAG,
    MEASURES,
    OUTPUT,
    PREVIOUS,
    SHARED,
    fold,
    one_spelling,
    some,
)
from factordemand.data.periods import period_index
from factordemand.data.scope import Scope, is_spare, without_spare_faults
from factordemand.errors import InputError

_SERIES = ["industry", "item"]


def joined_rows(
    parts: Sequence[Observations], scope: Scope | None = None
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The checked rows, sorted by industry, item and period, and the remarks on how they were read."""
    name = some(dict.fromkeys(part.name for part in parts))
    per_year = _one_frequency(parts)
    remarks = [remark for part in parts for remark in part.remarks]
    figures = pd.concat([part.rows.drop(columns=_SERIES) for part in parts], ignore_index=True)
    for key in _SERIES:
        figures[key] = _one_name([part.rows[key] for part in parts], remarks)
    figures = _given(figures, name, remarks)
    limits.check_limit(name, figures["item"].nunique(), limits.ITEMS, "items")
    limits.check_limit(name, int(np.ptp(figures["period"])) + 1, limits.PERIODS, "periods from first to last")
    figures = _without_duplicates(figures, per_year, scope, remarks)
    figures = _broadcast(figures, name, remarks)
    rows = _rows(figures, per_year)
    limits.check_limit(name, len(rows), limits.ROWS, "rows")
    if PREVIOUS in rows:
        rows = with_chained_volumes(rows, per_year, remarks)
    try:
        check_rows(rows)
    except InputError:
        if scope is None:
            raise
        rows = without_spare_faults(rows, per_year, scope, remarks)
        check_rows(rows)
    return rows.reset_index(drop=True), (*dict.fromkeys(remarks), *_near_twins(rows))


def _one_frequency(parts: Sequence[Observations]) -> int:
    names = {part.per_year: part.name for part in parts}
    if len(names) > 1:
        raise InputError(
            f"{names[1]} has years and {names[4]} has quarters. A data set cannot have mixed frequencies: "
            "convert one of the files."
        )
    return parts[0].per_year


def _one_name(columns: list[pd.Series], remarks: list[str]) -> pd.Categorical:
    """The columns end to end, with one spelling for each name and the categories in sorted order."""
    counts: Counter[str] = Counter()
    for column in columns:
        counts.update({str(name): count for name, count in column.value_counts().items()})
    spelling = one_spelling(counts)
    if columns[0].name == "item":
        spelling = {name: OUTPUT if fold(name) == OUTPUT else chosen for name, chosen in spelling.items()}
    if changed := sorted(f"'{name}' as '{chosen}'" for name, chosen in spelling.items() if name != chosen):
        remarks.append(f"Read the {columns[0].name} {some(changed)}.")
    names = pd.Index(sorted(set(spelling.values())), dtype=object)
    codes = [names.get_indexer(column.cat.categories.map(spelling))[column.cat.codes] for column in columns]
    return pd.Categorical.from_codes(np.concatenate(codes), names)


def _given(figures: pd.DataFrame, name: str, remarks: list[str]) -> pd.DataFrame:
    """Without the missing figures. Those inside a series come back as gaps."""
    missing = figures["figure"].isna()
    if missing.all():
        raise InputError(f"{name}: every figure is missing.")
    empty = missing.groupby([figures[key] for key in _SERIES], observed=True).all()
    if empty.any():
        listed = some(f"{item} of industry {industry}" for industry, item in empty.index[empty])
        remarks.append(f"Left out, as every figure is missing: {listed}.")
    return figures[~missing]


def _row_keys(figures: pd.DataFrame) -> "pd.Series[int]":
    """A number for each industry, item and period, which sorts as they do."""
    industry, item = (figures[key].cat.codes.astype("int64") for key in _SERIES)
    period = figures["period"] - figures["period"].min()
    return pd.Series((industry * len(figures["item"].cat.categories) + item) * limits.PERIODS + period)


def _without_duplicates(
    figures: pd.DataFrame, per_year: int, scope: Scope | None, remarks: list[str]
) -> pd.DataFrame:
    """A figure that is given twice is refused, or left out if it is outside the scope."""
    keys = _row_keys(figures) * len(FILE_MEASURES) + figures["measure"]
    twins = keys.duplicated(keep=False)
    if not twins.any():
        return figures
    repeated = keys.duplicated() & ~is_spare(figures, per_year, scope)
    if repeated.any():
        first, second = (row for _, row in figures[keys == keys[repeated].iloc[0]].head(2).iterrows())
        raise InputError(
            f"{second['place']}: industry {second['industry']}, {second['item']}, "
            f"{period_index([second['period']], per_year)[0]}: "
            f"the {FILE_MEASURES[second['measure']]} is a duplicate of that at {first['place']}. "
            "Remove one of them; if another column tells them apart, `select` by it."
        )
    places = some(figures.loc[twins, "place"].unique(), 3)
    remarks.append(f"Passed over, as duplicates that the study does not use: {places}.")
    return figures[~twins]


def _broadcast(figures: pd.DataFrame, name: str, remarks: list[str]) -> pd.DataFrame:
    """Give the series of the industry * to the others. An industry that has such a series keeps its own."""
    is_shared = figures["industry"] == SHARED
    if not is_shared.any():
        return figures
    own = figures[~is_shared]
    if own.empty:
        raise InputError(
            f"{name}: all series belong to the industry *, which only shares them. Add the industries' own."
        )
    held = dict(iter(own.groupby("item", observed=True)))
    industries = own["industry"].drop_duplicates()
    parts, count = [own], len(own)
    for item, shared in figures[is_shared].groupby("item", observed=True):
        holders = held.get(item, own.iloc[:0])
        # A shared price completes the industries' quantities. A rate completes nothing, and goes to all.
        completes = not set(holders["measure"]) <= set(shared["measure"])
        spans = holders.groupby("industry", observed=True)["period"].agg(["min", "max"]).reset_index()
        if not completes:
            spans = pd.DataFrame({"industry": industries, "min": -np.inf, "max": np.inf})
        for measure, series in shared.groupby("measure"):
            keeping = holders.loc[holders["measure"] == measure, "industry"].unique()
            if len(keeping):
                remarks.append(
                    f"The shared {FILE_MEASURES[int(str(measure))]} of {item} is not used for "
                    f"{some(sorted(keeping))}: they have their own."
                )
            takers = spans[~spans["industry"].isin(keeping)]
            count += len(takers) * len(series)
            limits.check_limit(name, count, len(MEASURES) * limits.ROWS, "figures or more, once shared")
            copies = series.drop(columns="industry").merge(takers, how="cross")
            parts.append(copies.loc[copies["period"].between(copies["min"], copies["max"]), own.columns])
    return pd.concat(parts, ignore_index=True)


def _rows(figures: pd.DataFrame, per_year: int) -> pd.DataFrame:
    """A row for each industry, item and period, with the measures side by side."""
    _, first, row = np.unique(_row_keys(figures), return_index=True, return_inverse=True)
    measures = np.full((len(first), max(len(MEASURES), figures["measure"].max() + 1)), np.nan)
    measures[row, figures["measure"]] = figures["figure"]
    places = np.full(measures.shape, "", dtype=object)
    places[row, figures["measure"]] = figures["place"]
    keys = figures.iloc[first]
    rows = pd.DataFrame(
        {
            "industry": keys["industry"].tolist(),
            "period": period_index(keys["period"].tolist(), per_year),
            "item": keys["item"].tolist(),
            **dict(zip(FILE_MEASURES, measures.T, strict=False)),
            "place": ["; ".join(filter(None, dict.fromkeys(own))) for own in places.tolist()],
        }
    )
    if figures["break"].any():
        rows[FLAG] = np.where(np.bincount(row, figures["break"].to_numpy(dtype=float)) > 0, BREAK, "")
    return rows


def _near_twins(rows: pd.DataFrame) -> Iterator[str]:
    """Remarks on names that may be meant as one: a spreadsheet turns 01 into 1, and a typist adds a point."""
    for key in _SERIES:
        alike = defaultdict(list)
        for name in sorted(rows[key].unique()):
            alike[re.sub(r"^[\W0]+|\W+$", "", fold(name))].append(f"'{name}'")
        if twins := [" and ".join(names) for names in alike.values() if len(names) > 1]:
            yield f"Each is read as an {key} of its own: {some(twins)}. Correct them if they are one."
