"""The stochastic part of a trend: a random walk without its quick movements."""

from functools import cache
from typing import NamedTuple, Self

import numpy as np

from factordemand.ces.nesting import zero_at_end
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
    """The slow movements of a random walk with unit steps, as columns that end at 0.

    The steps are projected on the cosines with the longest cycles, a constant among them. The weights of
    those are independent and standard normal (Müller and Watson 2008).
    """
    steps = periods - 1
    count = 1 + max(FEWEST_WAVES, 2 * steps // (SHORTEST_CYCLE_YEARS * periods_per_year))
    cosines = np.cos(np.pi * np.outer(np.arange(steps) + 0.5, np.arange(count)) / steps)
    columns = zero_at_end(cosines / np.linalg.norm(cosines, axis=0))
    columns.flags.writeable = False
    return columns


def step_ratio(smoothness: Array) -> Array:
    """The standard deviation of the walk's steps over that of the residuals."""
    return (1 - smoothness) / smoothness
