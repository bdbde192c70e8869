"""The figures of a file that was fetched, beside those of the file that it is to replace."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.data.mapping.observations import observations
from factordemand.data.names import FLAG
from factordemand.data.readers.cube import Cube
from factordemand.data.readers.files import SeveralSheets, cube_of
from factordemand.data.source import DataSource
from factordemand.errors import InputError


@dataclass(frozen=True, eq=False)
class Vintage:
    """A file's figures by their keys. `fault` says why the study cannot read them, if it cannot."""

    figures: pd.Series
    fault: str = ""

    @classmethod
    def of(cls, content: bytes, name: str, sources: Sequence[DataSource]) -> "Vintage":
        """Raises InputError if the content is no table."""
        try:
            cubes = [cube_of(content, name, source) for source in sources]
        except SeveralSheets as several:
            cubes = [cube_of(content, name, DataSource(file=name, sheet=sheet)) for sheet in several.sheets]
            return cls(_by_key([_raw(cube) for cube in cubes]), str(several))
        try:
            parts = [observations(cube, source).rows for cube, source in zip(cubes, sources, strict=True)]
        except InputError as error:
            return cls(_by_key([_raw(cube) for cube in cubes]), str(error))
        return cls(_by_key([part[["industry", "item", "measure", "period", "figure"]] for part in parts]))

    def changes_since(self, old: "Vintage") -> tuple[int, int, int]:
        """How many figures are revised, new and gone."""
        common = self.figures.index.intersection(old.figures.index)
        revised = int((self.figures[common] != old.figures[common]).sum())
        return revised, len(self.figures) - len(common), len(old.figures) - len(common)


def _raw(cube: Cube) -> pd.DataFrame:
    """By the file's own dimensions, but for flags and for those that never vary, such as a time stamp."""
    keys = [each for each in cube.dimensions if each.role != FLAG and (each.role or len(each.codes) > 1)]
    codes = {str(n): each.by_figure for n, each in enumerate(keys)}
    return pd.DataFrame({"layout": cube.layout, **codes, "figure": cube.figures()})


def _by_key(parts: list[pd.DataFrame]) -> pd.Series:
    given = [part.dropna(subset="figure") for part in parts]
    keys = pd.Series([key for n, part in enumerate(given) for key in _keys(n, part)], dtype=object)
    repeats = keys.groupby(keys, sort=False).cumcount().astype(str)
    return pd.Series(np.concatenate([part["figure"] for part in given]), (keys + "|" + repeats).tolist())


def _keys(number: int, part: pd.DataFrame) -> list[str]:
    return [repr((number, *row)) for row in part.drop(columns="figure").itertuples(index=False, name=None)]
