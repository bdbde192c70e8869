"""The stochastic part of a trend: a random walk without its quick movements."""

from functools import cache
from typing import NamedTuple, Self

import numpy as np

from factordemand.estimation.restrictions import Range
from factordemand.indices.formulas import Array

SHORTEST_CYCLE_YEARS = 8
"""Quicker movements are the business cycle's, and belong to the dynamics and the residual."""
FEWEST_WAVES = 2


class Wander(NamedTuple):
    """How an input's trend may leave its polynomial. At a smoothness of 1 it does not."""

    waves: Array
    smoothness: Range

    @classmethod
    def none(cls, periods: int) -> Self:
        return cls(np.zeros((periods, 0)), Range(1.0, 1.0))


@cache
def waves(periods: int, periods_per_year: int) -> Array:
    """The slowest principal components of a random walk with unit steps, as columns that end at 0.

    With independent standard normal weights, their sum has the low frequencies of that walk
    (Müller and Watson 2008).
    """
    count = max(FEWEST_WAVES, 2 * (periods - 1) // (SHORTEST_CYCLE_YEARS * periods_per_year))
    frequency = np.pi * np.arange(1, count + 1) / periods
    cosines = np.sqrt(2 / periods) * np.cos(np.outer(np.arange(periods) + 0.5, frequency))
    columns: Array = (cosines - cosines[-1]) / (2 * np.sin(frequency / 2))
    columns.flags.writeable = False
    return columns


def step_ratio(smoothness: Array) -> Array:
    """The standard deviation of the walk's steps over that of the residuals."""
    return (1 - smoothness) / smoothness
