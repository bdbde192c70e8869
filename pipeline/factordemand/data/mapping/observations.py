"""One file's figures, each with its industry, period, item and measure."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data import limits
from factordemand.data.figures import is_error, is_readable
from factordemand.data.mapping.patterns import measure_of
from factordemand.data.mapping.roles import (
    categories_of,
    dimension_for,
    keeping,
    periods_of,
    selected,
    with_roles,
    without_spare,
)
from factordemand.data.mapping.series import matched
from factordemand.data.names import FILE_MEASURES, FLAG, MEASURES, SHARED, fold, some
from factordemand.data.readers.cube import Cube, Dimension, Positions
from factordemand.data.readers.eurostat import marks_break
from factordemand.data.scope import Scope, is_spare
from factordemand.data.source import DataSource
from factordemand.errors import InputError


@dataclass(frozen=True, eq=False)
class Observations:
    """A row a figure: industry, item, period (an ordinal), measure (0 to 3), figure, place and break."""

    name: str
    rows: pd.DataFrame
    per_year: int
    remarks: tuple[str, ...]


def observations(cube: Cube, source: DataSource, scope: Scope | None = None) -> Observations:
    cube = selected(with_roles(cube, source), source)
    if source.series:
        cube = matched(cube, source)
    cube = without_spare(cube, source)
    cube = _filtered(cube, source)
    limits.check_limit(cube.name, len(cube.cells), len(MEASURES) * limits.ROWS, "figures")
    time = dimension_for(cube, "period", source)
    periods = periods_of(cube, time)
    industry, item, measure = (dimension_for(cube, role, source) for role in ("industry", "item", "measure"))
    measures = np.array(_measures(cube, measure, source))[measure.positions]
    rows = pd.DataFrame(
        {
            "industry": _names(cube, industry, source.rename.industry),
            "item": _names(cube, item, source.rename.item),
            "period": np.array(periods.ordinals)[time.positions],
            "measure": measures,
            "place": pd.Series([cube.place(index) for index in range(len(measures))], dtype=object),
            "break": _breaks(cube),
        }
    )
    try:
        figures = _scaled(cube, measures, source)
    except InputError:
        cube = _without_unreadable(cube, is_spare(rows, periods.per_year, scope))
        figures = _scaled(cube, measures, source)
    return Observations(cube.name, rows.assign(figure=figures), periods.per_year, cube.remarks)


def _breaks(cube: Cube) -> NDArray[np.bool_]:
    flagged = np.zeros(len(cube.cells), dtype=bool)
    for flags in cube.having(FLAG):
        flagged |= np.array([marks_break(flag) for flag in flags.codes])[flags.positions]
    return flagged


def _without_unreadable(cube: Cube, spare: NDArray[np.bool_]) -> Cube:
    """With the spare cells that are no figures taken as missing."""
    faulty = [index for index in np.flatnonzero(spare).tolist() if not is_readable(cube.cells[index])]
    cells = list(cube.cells)
    for index in faulty:
        cells[index] = ""
    remark = f"Passed over, as no figures and not used by the study: {some(map(cube.place, faulty), 3)}."
    return replace(cube, cells=cells, remarks=(*cube.remarks, remark))


def _filtered(cube: Cube, source: DataSource) -> Cube:
    """Without the industries that are not listed and the measures that are ignored."""
    if source.industries:
        industry = dimension_for(cube, "industry", source)
        shared = (SHARED,) if SHARED in industry.codes else ()
        cube = keeping(cube, industry, categories_of(cube, industry, source.industries + shared))
    if source.exclude:
        industry = dimension_for(cube, "industry", source)
        unwanted = set(map(fold, source.exclude))
        names = [{fold(code), fold(label)} for code, label in industry.pairs]
        cube = keeping(cube, industry, [category for category, own in enumerate(names) if not own & unwanted])
        if unknown := [name for name in source.exclude if not any(fold(name) in own for own in names)]:
            remark = f"{cube.name} has no industry {some(unknown)} to exclude."
            cube = replace(cube, remarks=(*cube.remarks, remark))
    if source.ignore:
        measure = dimension_for(cube, "measure", source)
        measures = _measures(cube, measure, source)
        cube = keeping(
            cube, measure, [c for c, m in enumerate(measures) if FILE_MEASURES[m] not in source.ignore]
        )
    return cube


def _measures(cube: Cube, dimension: Dimension, source: DataSource) -> list[int]:
    """Each category's index in FILE_MEASURES."""
    renamed = set(map(fold, source.rename.measure))
    indices = []
    for category, (code, label) in enumerate(dimension.pairs):
        # An office's one-letter code says nothing by itself; its label does.
        measure = measure_of(code if fold(code) in renamed else label, source)
        if measure is None:
            raise InputError(
                f"{cube.place_of(dimension, category)}: '{label}' is not price, quantity or value. "
                f'Say which in the study, as in rename.measure."{code}" = "value", '
                "or leave it out by `select`."
            )
        indices.append(FILE_MEASURES.index(measure))
    return indices


def _names(cube: Cube, dimension: Dimension, rename: dict[str, str]) -> pd.Categorical:
    """Each figure's industry or item."""
    names = np.array(dimension.codes, dtype=object)
    for old, new in rename.items():
        names[categories_of(cube, dimension, (old,))] = new
    for category, name in enumerate(names):
        if not name or is_error(name):
            raise InputError(
                f"{cube.place_of(dimension, category)}: the {dimension.role} is "
                f"{repr(name) if name else 'empty'}. Fill it in on every row."
            )
    positions, distinct = pd.factorize(names)
    return pd.Categorical.from_codes(positions[dimension.positions], pd.Index(distinct, dtype=object))


def _scaled(cube: Cube, measures: Positions, source: DataSource) -> NDArray[np.float64]:
    """The figures times the scale of their measure and that of their pattern."""
    by_measure: dict[str, float] = dict(source.scale.items())
    with np.errstate(over="ignore"):
        figures = cube.figures()
        figures *= np.array([by_measure.get(name, 1.0) for name in FILE_MEASURES])[measures]
        for scale in cube.having("scale"):
            figures *= np.array(scale.codes, dtype=float)[scale.positions]
    if np.isinf(figures).any():
        raise InputError(f"{cube.name}: the scale makes a figure infinite. Correct it.")
    return figures
