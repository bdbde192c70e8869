"""Regressions on subsets of the candidates, each reached from the last by updating its factorisation."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import lapack

from factordemand.gets.algebra import (
    COLLINEAR,
    EXACT_FIT,
    Array,
    invert_triangle,
    lengths,
    triangle,
)
from factordemand.gets.regression import schwarz

# Deleting a term with a larger variance inflation cancels too many digits, so the rest is factorised anew.
LARGEST_INFLATION = 1e7


@dataclass(slots=True, eq=False)
class Model:
    """One regression. `table` is [[(X'X)⁻¹, b], [b', -RSS]], with a row for every candidate.

    `costs` gives, for each term in the model, the rise in RSS that deleting it would bring: bⱼ² / (X'X)⁻¹ⱼⱼ.
    `spares` are candidates that add nothing only because they are collinear with the terms.
    """

    table: Array
    costs: dict[int, float]
    rss: float
    df: int
    spares: tuple[int, ...] = ()
    parent: Self | None = None

    def weakest(self, protected: frozenset[int], ceiling: float = math.inf) -> list[int]:
        """The unprotected terms that cost less than `ceiling` to delete, least significant first."""
        terms = [term for term, cost in self.costs.items() if cost < ceiling and term not in protected]
        return sorted(terms, key=self.costs.__getitem__)


class Subsets:
    """The regressions of y on the held columns and any of the candidates, which are known by position.

    The data are reduced once to a triangle with the held columns partialled out. After that no step
    depends on the number of observations.
    """

    def __init__(self, y: Array, held: Array, candidates: Array) -> None:
        data = np.concatenate([held, candidates, y[:, None]], axis=1)
        self.fits = 0
        self._observations = len(y)
        self._df = len(y) - held.shape[1]
        self._width = candidates.shape[1]
        reduced = triangle(data / lengths(data))[held.shape[1] :, held.shape[1] :]
        scale = lengths(reduced)
        self._y_scale = float(scale[-1] * lengths(y[:, None])[0])
        self._data = reduced / scale
        self._tolerance = (COLLINEAR / scale).tolist()
        # A floor under the RSS keeps rounding error from looking significant in an exact fit.
        self._floor = float(EXACT_FIT / scale[-1]) ** 2
        self._relevance = np.abs(self._data[:, -1] @ self._data).round(10).tolist()

    def general(self) -> Model:
        """The model with every candidate that the held columns do not span."""
        spread = np.linalg.norm(self._data[:, :-1], axis=0).tolist()
        return self.fit([term for term in range(self._width) if spread[term] > self._tolerance[term]])

    def schwarz(self, model: Model) -> float:
        """The model's Schwarz criterion, in the units of y."""
        rss = model.rss * self._y_scale**2
        return schwarz(rss, self._observations, self._observations - model.df)

    def preference(self, model: Model) -> tuple[float, list[int]]:
        """A key to sort by: the Schwarz criterion, and among equivalent models the earliest candidates."""
        return round(self.schwarz(model), 8), sorted(model.costs)

    def fit(self, candidates: list[int], parent: Model | None = None) -> Model:
        """Factorise anew. Of collinear candidates, those least correlated with y become spares."""
        self.fits += 1
        terms = sorted(candidates, key=lambda term: (-self._relevance[term], term))
        spares = []
        while True:
            factor = triangle(self._data.take([*terms, -1], axis=1))
            pivots = zip(terms, factor.diagonal().tolist(), strict=False)
            collinear = next((term for term, pivot in pivots if abs(pivot) <= self._tolerance[term]), None)
            if collinear is None:
                break
            terms.remove(collinear)
            spares.append(collinear)
        root = np.zeros((self._width + 1, len(terms)))
        root[terms] = invert_triangle(factor[:-1, :-1])
        root[-1] = factor[:-1, -1]
        table = root @ root.T
        table[-1, -1] = -(factor[-1, -1] ** 2 + self._floor)
        return self._model(table, terms, parent, tuple(spares))

    def without(self, model: Model, term: int) -> Model:
        """Delete one term by a rank-one update."""
        terms = [other for other in model.costs if other != term]
        row = model.table[term]
        pivot = row.item(term)
        if pivot > LARGEST_INFLATION:
            return self.fit(terms, model)
        self.fits += 1
        return self._model(model.table - row[:, None] * (row / pivot), terms, model)

    def without_bunch(self, model: Model, bunch: list[int]) -> Model:
        """Delete several terms by one block update."""
        terms = [other for other in model.costs if other not in bunch]
        rows = model.table.take(bunch, axis=0)
        block = rows.take(bunch, axis=1)
        if max(block.diagonal().tolist()) > LARGEST_INFLATION:
            return self.fit(terms, model)
        self.fits += 1
        return self._model(model.table - rows.T @ lapack.dposv(block, rows)[1], terms, model)

    def _model(
        self, table: Array, terms: list[int], parent: Model | None, spares: tuple[int, ...] = ()
    ) -> Model:
        b, variances = table[-1].tolist(), table.diagonal().tolist()
        costs = {term: b[term] * b[term] / variances[term] for term in terms}
        return Model(table, costs, -b[-1], self._df - len(terms), spares, parent)
