"""The calls of the kernels: one general model's tree, and one model's outliers."""

from functools import lru_cache

import numpy as np

from factordemand.gets.algebra import Array, Integers
from factordemand.gets.critical import Rises, critical_rises, tabulated_rises, truncated_variance
from factordemand.gets.impulses import SUSPECT_SIZE, saturate
from factordemand.gets.kernels import is_compiled, kernel
from factordemand.gets.rules import MEMORY_SLOTS, Gate, sizes_of_tests
from factordemand.gets.subsets import Terms
from factordemand.gets.tree import search_tree

# Compiled code holds a set of variables in 64 bits. Python searches among more.
MOST_COMPILED = 62


def new_memory(variables: Array) -> Integers:
    """Room for the diagnostics of regressions on these variables."""
    return np.zeros(2 * MEMORY_SLOTS, dtype=np.int64 if len(variables) <= MOST_COMPILED else object)


def reduce_general(
    gate: Gate, lags: tuple[int, ...], alpha: float, inflation: float
) -> tuple[list[tuple[Terms, float]], Terms, int, bool]:
    """What `search_tree` gives for the gate's general model, with the best terminal first.

    `lags` has the lag length of each candidate.
    """
    count, observations = gate.variables.shape
    fast = count <= MOST_COMPILED and is_compiled()
    lag_sets, rises = _tree_tables(lags, alpha, observations, fast)
    found = (kernel(search_tree) if fast else search_tree)(*gate, lag_sets, rises, inflation)
    if len(found[0]) > 1:
        # Of equivalent models, that with the earliest candidates comes first.
        found[0].sort(key=lambda terminal: (round(terminal[1], 8), places(terminal[0])))
    return found


def outliers(variables: Array, size: float) -> tuple[tuple[int, ...], int]:
    """The rows that need an impulse in the regression of the last variable on the others, and the number of
    regressions that it took."""
    loose = max(size, SUSPECT_SIZE)
    sizes = (loose, size)
    rises = tabulated_rises(sizes, 1, variables.shape[1]) if is_compiled() else critical_rises(sizes)
    rows, fits = kernel(saturate)(variables, rises, truncated_variance(loose), size < loose)
    return tuple(rows), fits


@lru_cache(maxsize=4096)
def places(terms: Terms) -> tuple[int, ...]:
    """The candidates in a set, in their order."""
    return tuple(place for place in range(terms.bit_length()) if terms >> place & 1)


@lru_cache(maxsize=4096)
def _tree_tables(lags: tuple[int, ...], alpha: float, rows: int, fast: bool) -> tuple[Integers, Rises]:
    """The candidates of each lag, longest first; and the critical values."""
    longest_first = sorted(set(lags) - {0}, reverse=True)
    sets = [sum(1 << term for term, lag in enumerate(lags) if lag == length) for length in longest_first]
    if not fast:
        return np.array(sets, dtype=object), critical_rises(sizes_of_tests(alpha))
    # Rounded up, so that samples of about one length share a table.
    rows += -rows % 32
    return np.array(sets, dtype=np.int64), tabulated_rises(sizes_of_tests(alpha), rows, rows)
