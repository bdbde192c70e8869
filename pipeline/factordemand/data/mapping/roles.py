"""Which dimension tells the industry, period, item and measure, and which categories are read."""

from dataclasses import replace

import numpy as np

from factordemand.data.names import ROLES, fold, some
from factordemand.data.periods import Periods, looks_like_period, parse_periods
from factordemand.data.readers.cube import Cube, Dimension, Positions
from factordemand.data.source import DataSource
from factordemand.errors import InputError, suggest

BY_PATTERNS = "the patterns"


def with_roles(cube: Cube, source: DataSource) -> Cube:
    """The study's roles in place of the file's own, where it gives any."""
    dimensions = list(cube.dimensions)
    for role in ROLES:
        stated = getattr(source.columns, role)
        if stated is not None or source.patterns_give(role):
            dimensions = [replace(each, role=None) if each.role == role else each for each in dimensions]
        if stated is not None:
            index = cube.dimensions.index(called(cube, stated))
            dimensions[index] = replace(dimensions[index], role=role)
    if not any(dimension.role == "period" for dimension in dimensions):
        dimensions = [
            replace(each, role="period")
            if not each.role and all(map(looks_like_period, each.labels))
            else each
            for each in dimensions
        ]
    return replace(cube, dimensions=tuple(dimensions))


def dimension_for(cube: Cube, role: str, source: DataSource) -> Dimension:
    found = cube.having(role)
    fixed = getattr(source, role, None)
    if len(found) > 1:
        raise InputError(
            f"{cube.name}: both '{found[0].name}' and '{found[1].name}' may hold the {role}. "
            f'Keep one, or choose in the study: columns.{role} = "{found[0].name}".'
        )
    if found and (not fixed or found[0].name == BY_PATTERNS):
        return found[0]
    if found and len(found[0].codes) > 1:
        raise InputError(
            f"{cube.name} has its own '{found[0].name}' ({some(found[0].codes)}). "
            f"Remove `{role}` from the study."
        )
    if fixed:
        return Dimension.of(role, [fixed], role).repeat(len(cube.cells))
    spare = "; ".join(f"'{each.name}' ({some(each.codes, 3)})" for each in cube.having(None))
    other_ways = f', give {role} = "..." for the whole file, or give patterns under `series`'
    raise InputError(
        f"{cube.name}: nothing tells the {role}.{f' Without a role: {spare}.' if spare else ''} "
        f'In the study\'s [[data]] table, name its column by columns.{role} = "..."'
        f"{'' if role == 'period' else other_ways}. `factordemand init` drafts that table."
    )


def without_spare(cube: Cube, source: DataSource) -> Cube:
    """A table may have spare columns, but in an office's cube a spare dimension multiplies the figures."""
    spare = [each for each in cube.having(None) if len(each.codes) > 1 or cube.layout == "tidy"]
    if not spare:
        return cube
    if cube.is_official and all(getattr(source, role, None) or cube.having(role) for role in ROLES):
        name, codes = spare[0].name, spare[0].codes
        raise InputError(
            f"{cube.name}: the dimension '{name}' has {len(codes)} categories ({some(codes)}) and no role. "
            f'Choose one in the study: select."{name}" = "{codes[0]}".'
        )
    remark = f"{cube.name}: not used: the column {some(repr(each.name) for each in spare)}."
    return replace(cube, remarks=(*cube.remarks, remark))


def periods_of(cube: Cube, time: Dimension) -> Periods:
    texts = time.labels if all(map(looks_like_period, time.labels)) else time.codes
    return parse_periods(texts, lambda category: cube.place_of(time, category))


def selected(cube: Cube, source: DataSource) -> Cube:
    for name, wanted in source.select.items():
        dimension = called(cube, name)
        cube = keeping(cube, dimension, categories_of(cube, dimension, wanted))
    return cube


def called(cube: Cube, name: str) -> Dimension:
    for dimension in cube.dimensions:
        if dimension.is_called(name):
            return dimension
    known = [known for dimension in cube.dimensions for known in dimension.names]
    raise InputError(f"{cube.name} has no column or dimension '{name}'. {suggest(name, known)}")


def categories_of(cube: Cube, dimension: Dimension, wanted: tuple[str, ...]) -> Positions:
    """The categories that have these codes or, failing that, labels."""
    codes, labels = (
        np.array([fold(text) for text in texts]) for texts in (dimension.codes, dimension.labels)
    )
    found = []
    for text in wanted:
        hits = np.flatnonzero((codes if fold(text) in codes else labels) == fold(text))
        if not len(hits):
            hint = suggest(text, dimension.codes + dimension.labels)
            raise InputError(f"{cube.name}: '{text}' is not in '{dimension.name}'. {hint}")
        found.append(hits)
    return np.concatenate(found)


def keeping(cube: Cube, dimension: Dimension, categories: Positions | list[int]) -> Cube:
    kept = np.flatnonzero(np.isin(dimension.positions, categories))
    if not len(kept):
        raise InputError(f"{cube.name}: `select`, `industries` and `ignore` leave no figures. Widen them.")
    return cube.take(kept)
