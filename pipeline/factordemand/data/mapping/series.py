"""From a dimension of series' names to the industry, item and measure that the patterns find in them."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from factordemand.data import limits
from factordemand.data.mapping.patterns import Meaning, Name, Pattern, match_names, shown
from factordemand.data.mapping.roles import BY_PATTERNS
from factordemand.data.names import SHARED, some
from factordemand.data.readers.cube import Cube, Dimension, Positions
from factordemand.data.source import DataSource
from factordemand.errors import InputError, suggest


def matched(cube: Cube, source: DataSource) -> Cube:
    """The series that a pattern fits, with what the patterns tell as dimensions."""
    patterns = [Pattern(text, series, source) for text, series in source.series.items()]
    naming = _naming_dimensions(cube, patterns)
    names, positions = _series_names(naming)
    meanings = match_names(names, patterns, cube.name)
    used = {meaning.pattern for meaning in meanings if meaning}
    for pattern in (pattern.text for pattern in patterns if pattern.text not in used):
        raise InputError(
            f"{cube.name}: no series fits the pattern '{pattern}'. {suggest(pattern, map(shown, names))}"
        )
    dimensions = [dimension for dimension in cube.dimensions if dimension not in naming]
    for role in ("industry", "item", "measure"):
        own = next((dimension for dimension in dimensions if dimension.role == role), None)
        dimensions = [each for each in dimensions if each is not own]
        dimensions.append(_told(cube, role, meanings, positions, own, source))
    scales = Dimension.of(BY_PATTERNS, [meaning.scale if meaning else 1.0 for meaning in meanings], "scale")
    dimensions.append(replace(scales, positions=scales.positions[positions]))
    remarks = cube.remarks
    if unmapped := [shown(name) for name, meaning in zip(names, meanings, strict=True) if not meaning]:
        remarks += (
            f"{cube.name}: {len(unmapped):,} of {len(names):,} series fit no pattern and are not read: "
            f"{some(unmapped)}.",
        )
    fitted = np.array([meaning is not None for meaning in meanings])
    cube = replace(cube, dimensions=tuple(dimensions), remarks=remarks)
    return cube.take(np.flatnonzero(fitted[positions]))


def _series_names(dimensions: tuple[Dimension, ...]) -> tuple[list[Name], Positions]:
    """The distinct names that these dimensions form, and each figure's index among them."""
    positions = np.zeros_like(dimensions[0].positions)
    for dimension in dimensions:
        positions = pd.factorize(positions * len(dimension.codes) + dimension.positions)[0]
    firsts = np.unique(positions, return_index=True)[1]
    names = [
        tuple((d.codes[d.positions[first]], d.labels[d.positions[first]]) for d in dimensions)
        for first in firsts
    ]
    return names, positions


def _naming_dimensions(cube: Cube, patterns: list[Pattern]) -> tuple[Dimension, ...]:
    """The free dimensions that most patterns fit: a databank may have descriptions beside its codes."""
    free = cube.having(None)[: limits.DIMENSIONS]
    parts = patterns[0].parts
    if len(free) < parts:
        raise InputError(
            f"{cube.name}: the pattern '{patterns[0].text}' needs {parts} column or dimension of names, and "
            f"those without a role are: {some(each.name for each in free) or 'none'}. Remove `series`, "
            f"or a role."
        )

    def fit(dimensions: tuple[Dimension, ...]) -> tuple[int, int]:
        names = _series_names(dimensions)[0]
        fitting = sum(any(pattern.meanings(name) for name in names) for pattern in patterns)
        return fitting, sum(len(dimension.codes) > 1 for dimension in dimensions)

    return max(itertools.islice(itertools.combinations(free, parts), 50), key=fit)


def _told(
    cube: Cube,
    role: str,
    meanings: list[Meaning | None],
    positions: Positions,
    own: Dimension | None,
    source: DataSource,
) -> Dimension:
    """A role's dimension: what each series' pattern tells, or else the fixed name or the file's `own`."""
    texts = [getattr(meaning, role) or getattr(source, role) or "" if meaning else "" for meaning in meanings]
    told = Dimension.of(role, texts, role)
    if own is None:
        for meaning, text in zip(meanings, texts, strict=True):
            if meaning and not text:
                example = f'{role} = "{SHARED if role == "industry" else "..."}"'
                raise InputError(
                    f"{cube.name}: the pattern '{meaning.pattern}' does not tell the {role}. "
                    f"Put {{{role}}} in it, or give it {example}."
                )
        return replace(told, names=(BY_PATTERNS, role), positions=told.positions[positions])
    untold = np.array([not text for text in texts])[positions]
    merged = np.where(untold, own.positions + len(told.codes), told.positions[positions])
    both = Dimension((BY_PATTERNS, role), told.codes + own.codes, told.labels + own.labels, merged, role)
    return both.take(np.arange(len(merged)))
