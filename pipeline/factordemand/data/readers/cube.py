"""What every layout is read into: figures, each with a category in every dimension."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data import limits
from factordemand.data.figures import Cell, Notation, parse_figures
from factordemand.data.names import fold
from factordemand.data.readers.grid import as_text
from factordemand.data.source import Layout
from factordemand.errors import InputError

Positions = NDArray[np.intp]


class NoFigures(InputError):
    """A table has a heading, and nothing below it."""


class ChoiceNeeded(InputError):
    """A file cannot be read until the study selects one of the `choices` in a `column`."""

    def __init__(self, message: str, column: str = "", choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.column, self.choices = column, choices


@dataclass(frozen=True, eq=False)
class Dimension:
    """A way in which the figures differ. `positions` has each figure's index in `codes` and `labels`.

    `names` are the dimension's code and label, and `role` is what the file itself says that it is.
    """

    names: tuple[str, ...]
    codes: tuple[str, ...]
    labels: tuple[str, ...]
    positions: Positions
    role: str | None = None

    @classmethod
    def of(cls, name: str, cells: Sequence[Cell], role: str | None = None) -> "Dimension":
        """From one cell a figure."""
        positions, distinct = pd.factorize(np.array(cells, dtype=object))
        merged, texts = pd.factorize(np.array([as_text(cell) for cell in distinct], dtype=object))
        return cls((name,), tuple(texts), tuple(texts), merged[positions], role)

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def pairs(self) -> Iterator[tuple[str, str]]:
        """Each category's code and label."""
        return zip(self.codes, self.labels, strict=True)

    @property
    def categories(self) -> list[str]:
        """Each code, with its label where that says more."""
        return [
            label if label == code or label.startswith(f"{code} ") else f"{code} = {label}"
            for code, label in self.pairs
        ]

    @property
    def by_figure(self) -> NDArray[np.object_]:
        """Each figure's code."""
        return np.array(self.codes, dtype=object)[self.positions]

    def is_called(self, name: str) -> bool:
        return fold(name) in map(fold, self.names)

    def repeat(self, times: int) -> "Dimension":
        return replace(self, positions=np.repeat(self.positions, times))

    def tile(self, times: int) -> "Dimension":
        return replace(self, positions=np.tile(self.positions, times))

    def take(self, figures: Positions) -> "Dimension":
        """For these figures only, without the categories that none of them has."""
        positions = self.positions[figures]
        used = np.bincount(positions, minlength=len(self.codes)) > 0
        kept = np.flatnonzero(used).tolist()
        codes, labels = tuple(self.codes[i] for i in kept), tuple(self.labels[i] for i in kept)
        return replace(self, codes=codes, labels=labels, positions=(np.cumsum(used) - 1)[positions])


@dataclass(frozen=True, eq=False)
class Cube:
    """A file's figures as they stand in it. `place` says where the one with a given index is."""

    name: str
    layout: Layout
    dimensions: tuple[Dimension, ...]
    cells: Sequence[Cell]
    place: Callable[[int], str]
    notation: Notation
    remarks: tuple[str, ...] = ()
    title: str = ""

    @property
    def is_official(self) -> bool:
        """In a statistics office's own format, where the dimensions are fully crossed."""
        return self.layout in ("px", "json-stat")

    def having(self, role: str | None) -> list[Dimension]:
        """The dimensions with this role, or with none."""
        return [dimension for dimension in self.dimensions if dimension.role == role]

    def figures(self) -> NDArray[np.float64]:
        return parse_figures(self.cells, self.place, self.notation)

    def take(self, figures: Positions) -> "Cube":
        if len(figures) == len(self.cells):
            return self
        kept = figures.tolist()
        return replace(
            self,
            dimensions=tuple(dimension.take(figures) for dimension in self.dimensions),
            cells=[self.cells[index] for index in kept],
            place=lambda index: self.place(kept[index]),
        )

    def place_of(self, dimension: Dimension, category: int) -> str:
        """Where a category is first used."""
        return self.place(int(np.argmax(dimension.positions == category)))


def crossed_positions(sizes: Sequence[int], name: str) -> list[Positions]:
    """The positions of a full cross of dimensions, of which the last changes fastest."""
    total = math.prod(sizes)
    limits.check_limit(name, total, limits.CELLS, "cells")
    limits.check_limit(name, len(sizes), limits.DIMENSIONS, "dimensions")
    return list(np.unravel_index(np.arange(total), sizes))
