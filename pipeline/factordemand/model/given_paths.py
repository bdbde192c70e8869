"""A scenario's table of levels: a row a period (and industry), and a column a series."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from factordemand.data.names import fold
from factordemand.data.periods import parse_period, periods_per_year
from factordemand.data.tables import read_table
from factordemand.errors import InputError
from factordemand.model.addressing import check_industries, check_word, path_words
from factordemand.model.block import Block, Model
from factordemand.model.expression import Variable
from factordemand.model.period_solver import POSITIVE_ROLES
from factordemand.model.program import program_of

_LABELS = ("industry", "period", "place")


def given_paths(
    source: Path | pd.DataFrame, model: Model, blocks: Sequence[Block]
) -> dict[str, pd.DataFrame]:
    """Each block's levels by period and key. Rows without an industry hold where it has none of its own."""
    table = _in_the_models_spelling(_table(source), model)
    keys = [str(column) for column in table.columns if column not in _LABELS]
    for key in keys:
        check_word(key, path_words, model.blocks, "be given a path")
    like = model.blocks[0].start
    cells = zip(table["period"], table["place"], strict=True)
    table["period"] = pd.PeriodIndex([_period(*cell, like) for cell in cells])
    _check_rows(table, keys, model)
    levels = {str(code): rows.set_index("period")[keys] for code, rows in table.groupby("industry")}
    paths = {}
    for block in blocks:
        parts = [levels[code] for code in (block.industry, "") if code in levels]
        if parts:
            known = [key for key in keys if key in path_words(program_of(block))]
            paths[block.industry] = parts[0].combine_first(parts[-1])[known]
    return paths


def _table(source: Path | pd.DataFrame) -> pd.DataFrame:
    if isinstance(source, Path):
        table = read_table(
            source, text_columns=["industry", "period"], number_columns=None, optional=["industry"]
        )
    elif "period" not in source.columns:
        raise InputError("The table of paths needs a column 'period'.")
    else:
        table = source.assign(place=[f"paths, row {label}" for label in source.index]).reset_index(drop=True)
    if table.empty or set(table.columns) <= set(_LABELS):
        raise InputError("The table of paths has no values. Give a row a period and a column a series.")
    return table.assign(industry=table["industry"].fillna("").astype(str) if "industry" in table else "")


def _in_the_models_spelling(table: pd.DataFrame, model: Model) -> pd.DataFrame:
    """Case and spaces do not count, as in the accounts."""
    words = {fold(word): word for block in model.blocks for word in path_words(program_of(block))}
    codes = {fold(block.industry): block.industry for block in model.blocks}
    table = table.rename(columns=lambda name: words.get(fold(str(name)), name))
    for name in table.columns[table.columns.duplicated()]:
        raise InputError(f"The table of paths has the column '{name}' twice. Keep one of them.")
    return table.assign(industry=table["industry"].map(lambda code: codes.get(fold(code), code)))


def _period(text: object, place: str, like: pd.Period) -> pd.Period:
    try:
        period = parse_period(str(text))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if periods_per_year(period) != periods_per_year(like):
        raise InputError(
            f"{place}: {period} has another frequency than the model, whose periods are like {like}."
        )
    return period


def _check_rows(table: pd.DataFrame, keys: list[str], model: Model) -> None:
    for code, place in table.drop_duplicates("industry")[["industry", "place"]].itertuples(index=False):
        try:
            check_industries(model, [code] if code else [])
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    if (twice := table.duplicated(["industry", "period"])).any():
        row = table[twice].iloc[0]
        raise InputError(f"{row['place']}: {row['period']} is given twice. Keep one of the rows.")
    for key in keys:
        values = pd.to_numeric(table[key], errors="coerce").astype(float)
        positive = Variable.of(key).role in POSITIVE_ROLES
        if (wrong := table[key].notna() & (~np.isfinite(values) | (positive & (values <= 0)))).any():
            row = table[wrong].iloc[0]
            raise InputError(
                f"{row['place']}: {key} is {row[key]}, and must be a {'positive ' * positive}number."
            )
        table[key] = values
