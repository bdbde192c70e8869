"""Block search, for more candidates than one regression can hold."""

import math

import numpy as np

from factordemand.gets.algebra import Array, divided, lengths, orthonormal_basis, outside
from factordemand.gets.reduction import new_memory, places, reduce_general
from factordemand.gets.rules import Gate

LARGEST_BLOCK = 30
MOST_ROUNDS = 10


class BlockSearch:
    """Shortlists the variables of `pool` that matter beside the `held` ones.

    `size` and `inflation` are those of the tree search within each block.
    """

    def __init__(self, y: Array, held: Array, pool: Array, size: float, inflation: float) -> None:
        self.fits = 0
        self._y = y
        self._held = orthonormal_basis(held)
        self._pool = pool
        self._size = size
        self._inflation = inflation
        self._df = len(y) - len(self._held)
        self._room = (self._df - 1) // 2

    def ranked(self, columns: list[int]) -> list[int]:
        """The columns by their partial correlation with y: an order that owes nothing to theirs."""
        data = outside(np.vstack([self._pool[columns], self._y]), self._held)
        data = divided(data, lengths(data))
        relevance = np.abs(data[:-1] @ data[-1]).round(10)
        return [columns[place] for place in np.argsort(-relevance, kind="stable")]

    def shortlist(self, order: list[int]) -> list[int]:
        """Alternate expansion and reduction until a selection comes round again.

        Neighbours in `order` share a block. The result takes less than half the degrees of freedom.
        """
        current: set[int] = set()
        seen: list[set[int]] = []
        while self._room > 0 and current not in seen and len(seen) < MOST_ROUNDS:
            seen.append(current)
            given = [column for column in order if column in current]
            found = current | self._survivors([column for column in order if column not in current], given)
            current = self._reduced([column for column in order if column in found])
        return sorted(current)

    def _survivors(self, columns: list[int], given: list[int]) -> set[int]:
        """What the blocks of these columns retain, each searched alone beside the given ones."""
        count = math.ceil(len(columns) / min(LARGEST_BLOCK, (self._df - len(given)) // 2))
        blocks = (columns[i * len(columns) // count : (i + 1) * len(columns) // count] for i in range(count))
        return {column for block in blocks for column in self._best(block, given)}

    def _reduced(self, columns: list[int]) -> set[int]:
        while len(columns) > self._room:
            fewer = self._survivors(columns, [])
            if len(fewer) == len(columns):
                fewer = set(self.ranked(columns)[: self._room])
            columns = [column for column in columns if column in fewer]
        return self._best(columns, [])

    def _best(self, columns: list[int], given: list[int]) -> set[int]:
        """The terminal model of these columns that the Schwarz criterion prefers."""
        variables = np.ascontiguousarray(np.vstack([self._held, self._pool[given + columns], self._y]))
        gate = Gate(
            variables, np.arange(len(variables)), len(self._held) + len(given), 0, new_memory(variables)
        )
        terminals, _, fits, _ = reduce_general(gate, (0,) * len(columns), self._size, self._inflation)
        self.fits += fits
        return {columns[term] for term in places(terminals[0][0])}
