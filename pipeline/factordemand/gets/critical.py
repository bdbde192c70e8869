"""Critical values of F-tests, as a table that Python and compiled code read alike."""

from functools import lru_cache
from typing import Protocol

import numpy as np
from scipy.special import betaincinv, gammainc, ndtri

from factordemand.gets.algebra import Array


class Rises(Protocol):
    """`[place, q, df]` is the relative rise in RSS at which q restrictions are rejected, at the size in
    that place. Where they hold, RSS / RSS_restricted is Beta(df/2, q/2)."""

    def __getitem__(self, key: tuple[int, int, int], /) -> float: ...


def _rise(size: Array | float, restrictions: Array | int, df: Array | int) -> Array:
    rise: Array = 1 / np.maximum(betaincinv(df / 2, restrictions / 2, size), 1e-300) - 1
    return rise


class _OnDemand(dict[tuple[int, int, int], float]):
    def __init__(self, sizes: tuple[float, ...]) -> None:
        self._sizes = sizes

    def __missing__(self, key: tuple[int, int, int]) -> float:
        place, restrictions, df = key
        self[key] = rise = float(_rise(self._sizes[place], restrictions, df))
        return rise


@lru_cache(maxsize=256)
def critical_rises(sizes: tuple[float, ...]) -> Rises:
    """The table for these sizes. It computes a value when first asked for it."""
    return _OnDemand(sizes)


@lru_cache(maxsize=256)
def tabulated_rises(sizes: tuple[float, ...], restrictions: int, observations: int) -> Rises:
    """The same table as an array, filled in up to these limits: compiled code cannot call scipy."""
    table = np.full((len(sizes), restrictions + 1, observations + 1), np.nan)
    for q in range(1, restrictions + 1):
        df = np.arange(1.0, observations - q + 2)
        table[:, q, 1 : len(df) + 1] = _rise(np.array(sizes)[:, None], q, df)
    return table


@lru_cache(maxsize=256)
def truncated_variance(size: float) -> float:
    """The variance of a standard normal without its tails beyond ±c: P(χ²₃ < c²) / (1 - size)."""
    return float(gammainc(1.5, float(ndtri(size / 2)) ** 2 / 2)) / (1 - size)
