"""Block search, for more candidates than one regression can hold."""

import math
from collections.abc import Sequence

import numpy as np

from factordemand.gets.algebra import Array, orthonormal_basis
from factordemand.gets.subsets import Subsets
from factordemand.gets.tree import Rules, Tree

LARGEST_BLOCK = 30
MOST_ROUNDS = 10


class BlockSearch:
    """Shortlists the columns of `pool` that matter beside the `held` ones. Neighbours share a block."""

    def __init__(self, y: Array, held: Array, pool: Array, size: float) -> None:
        self.fits = 0
        self._y = y
        self._held = orthonormal_basis(held)
        self._pool = pool
        self._size = size
        self._df = len(y) - self._held.shape[1]

    def shortlist(self) -> list[int]:
        """Alternate expansion and reduction until a selection comes round again."""
        room = self._df // 2
        current: list[int] = []
        seen: list[list[int]] = []
        while room and current not in seen and len(seen) < MOST_ROUNDS:
            seen.append(current)
            omitted = [column for column in range(self._pool.shape[1]) if column not in current]
            found = self._survivors(omitted, current)
            current = sorted(self._reduced(sorted(current + found), room))
        return current

    def _survivors(self, columns: list[int], given: list[int]) -> list[int]:
        largest = max(1, min(LARGEST_BLOCK, (self._df - len(given)) // 2))
        count = math.ceil(len(columns) / largest)
        blocks = (columns[i * len(columns) // count : (i + 1) * len(columns) // count] for i in range(count))
        return [column for block in blocks for column in self._best(block, given)]

    def _reduced(self, columns: list[int], room: int) -> list[int]:
        while len(columns) > room:
            fewer = sorted(self._survivors(columns, []))
            if len(fewer) == len(columns):
                ranked = Subsets(self._y, self._held, self._pool[:, columns]).ranked()
                fewer = [columns[term] for term in ranked[:room]]
            columns = fewer
        return self._best(columns, [])

    def _best(self, columns: Sequence[int], given: list[int]) -> list[int]:
        """The terminal model of these columns that the Schwarz criterion prefers."""
        held = np.concatenate([self._held, self._pool[:, given]], axis=1)
        subsets = Subsets(self._y, held, self._pool[:, columns])
        general = subsets.fit(list(range(len(columns))))
        terminals = Tree(subsets, general, Rules(self._size, [self._size] * len(columns))).terminals()
        self.fits += subsets.fits
        n = len(self._y)
        best = min(terminals, key=lambda model: n * math.log(model.rss) - model.df * math.log(n))
        return [columns[term] for term in best.costs]
