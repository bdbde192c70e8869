"""The variables of a KLEMS file, from a sheet for each or from one table with a column that names them."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from factordemand.data import limits
from factordemand.data.mapping.roles import selected
from factordemand.data.names import fold, some
from factordemand.data.readers.cube import ChoiceNeeded, Cube, Dimension, NoFigures
from factordemand.data.readers.grid import Grid, as_text
from factordemand.data.readers.layouts import table_cube
from factordemand.data.readers.series_in_rows import split_headings
from factordemand.data.source import DataSource
from factordemand.errors import InputError

if TYPE_CHECKING:
    from factordemand.data.readers.workbook import Workbook

ITEMS = {
    "GO": "output",
    "LAB": "labour",
    "CAP": "capital",
    "II": "materials",
    "IIE": "energy",
    "IIM": "materials",
    "IIS": "services",
}
# In order of preference. The later releases write GO_CP and GO_Q, but beside GO_QI that is a growth rate.
_SUFFIXES = {"": "value", "_CP": "value", "_QI": "quantity", "_Q": "quantity", "_P": "price", "_PI": "price"}
VARIABLES = {stem + suffix: (stem, measure) for stem in ITEMS for suffix, measure in _SUFFIXES.items()}
VARIABLES |= {"L_QI": ("LAB", "quantity"), "K_QI": ("CAP", "quantity")}

_VARIABLE, _COUNTRY = re.compile(r"var(?:iables?)?"), re.compile(r"country.*|geo.*|iso\d?|cou")
_CODE, _DESCRIPTION = re.compile(r".*code|isic\d?|nace.{0,3}"), re.compile(r".*desc.*|.*name|industry")
_ROWS_TO_RECOGNISE = 10


def is_klems(names: list[str]) -> bool:
    """Whether these sheets or variables hold two of the items, and some quantity."""
    known = {VARIABLES[name] for name in map(str.upper, map(fold, names)) if name in VARIABLES}
    return len({stem for stem, _ in known}) >= 2 and any(measure == "quantity" for _, measure in known)


def is_country(column: str) -> bool:
    return bool(_COUNTRY.fullmatch(fold(column)))


def lists_variables(grid: Grid) -> bool:
    """Whether the grid has a column of KLEMS variables, and years along its heading."""
    for row in range(min(_ROWS_TO_RECOGNISE, len(grid.rows))):
        names = grid.texts(row)
        column = next((c for c, name in enumerate(names) if _VARIABLE.fullmatch(fold(name))), None)
        if column is not None and sum(bool(re.search(r"\d{4}", name)) for name in names) >= 2:
            return is_klems([as_text(cell) for cell in {cells[column] for cells in grid.rows}])
    return False


def figures_by_sheet(workbook: "Workbook", source: DataSource) -> pd.DataFrame:
    """A row a figure: variable, code, description, period, cell and place."""
    parts, count = [], 0
    for sheet in workbook.sheets:
        if fold(sheet).upper() in VARIABLES and (grid := workbook.grid(sheet)).rows:
            parts.append(figures_of(grid, source, fold(sheet).upper()))
            count += len(parts[-1])
            limits.check_limit(workbook.name, count, limits.CELLS, "cells or more")
    if not any(map(len, parts)):
        raise InputError(f"{workbook.name} has no figures on the KLEMS sheets {some(ITEMS, 7)}.")
    return pd.concat(parts, ignore_index=True)


def figures_of(grid: Grid, source: DataSource, variable: str | None = None) -> pd.DataFrame:
    """As `figures_by_sheet`, from one grid. Without a `variable`, a column tells it."""
    try:
        cube = table_cube(_without_scribbles(grid), DataSource(file=source.file, layout="series_in_rows"))
    except NoFigures:
        return pd.DataFrame()
    others = {name: wanted for name, wanted in source.select.items() if is_country(name)}
    cube = selected(cube, source.model_copy(update={"select": others}))
    for country in (each for each in cube.dimensions if is_country(each.name)):
        if len(country.codes) > 1:
            raise ChoiceNeeded(
                f"{cube.name} has several countries ({some(country.codes)}). "
                f'Choose one in the study: select.{country.name} = "{country.codes[0]}".',
                country.name,
                country.codes,
            )
    keys = [each for each in cube.dimensions if each.role != "period" and each.name != "heading"]
    keys = [each for each in keys if not is_country(each.name)]
    variables = next((each for each in keys if _VARIABLE.fullmatch(fold(each.name))), None)
    if variable is None and variables is None:
        raise InputError(f"{cube.name} has no column 'Variable'. Remove `layout`, or name another `sheet`.")
    code, description = _industry_columns(cube, [each for each in keys if each is not variables])
    table = pd.DataFrame(
        {
            "variable": variable or (variables and np.char.upper(variables.by_figure.astype(str))),
            "code": code.by_figure,
            "description": description.by_figure,
            "period": cube.having("period")[0].by_figure,
        }
    )
    table = table[table["variable"].isin(list(VARIABLES))]
    return table.assign(
        cell=pd.Series([cube.cells[index] for index in table.index], table.index, dtype=object),
        place=[cube.place(index) for index in table.index],
    )


def _without_scribbles(grid: Grid) -> Grid:
    """Some sheets have check sums without a name, beside the last year or below the industries."""
    for row in range(min(_ROWS_TO_RECOGNISE, len(grid.rows)) if grid.lengths is None else 0):
        years = list(split_headings(grid.texts(row)))
        if len(years) > 2 and years[0]:
            named = [
                n for n, own in enumerate(grid.rows) if n <= row or any(c != "" for c in own[: years[0]])
            ]
            width = max(column + 1 for column, cell in enumerate(grid.rows[row]) if cell != "")
            kept = [n for n in named if any(cell != "" for cell in grid.rows[n][:width])]
            return replace(
                grid, rows=[grid.rows[n][:width] for n in kept], places=[grid.places[n] for n in kept]
            )
    return grid


def _industry_columns(cube: Cube, keys: list[Dimension]) -> tuple[Dimension, Dimension]:
    """The codes and the descriptions: by their headings, or else the shortest texts and the longest."""
    if not keys:
        raise InputError(f"{cube.name} has no column of industries before its years. Add their codes.")
    by_length = sorted(keys, key=lambda each: np.mean([len(code) for code in each.codes]))
    varied = [each for each in by_length if len(each.codes) > 1] or by_length
    code = next((each for each in keys if _CODE.fullmatch(fold(each.name))), varied[0])
    return code, next((each for each in varied[::-1] if _DESCRIPTION.fullmatch(fold(each.name))), varied[-1])
