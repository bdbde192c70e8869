"""The bands round one industry's simulated paths."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real

import numpy as np
import pandas as pd

from factordemand.errors import InputError, SimulationError
from factordemand.model import roles
from factordemand.model.bands.coefficients import Experiment, Uncertain
from factordemand.model.bands.steady import TOLERANCE, steady_path
from factordemand.model.bands.surprises import Surprises
from factordemand.model.program import Array, program_of
from factordemand.model.run import Band, Paths
from factordemand.model.solver import solve_values

DRAWS, COEFFICIENT_DRAWS = 1000, 250
FOLLOWING_ROLES = ("investment", "unit_cost", "value_added")
"""What follows from the quantities. Desired levels and capacity would need each surprise's cause as well."""


def check_options(level: float, seed: int) -> None:
    if isinstance(level, bool) or not isinstance(level, Real) or not 1 <= float(level) <= 99:
        raise InputError(f"bands is {level}, and must be a coverage in per cent from 1 to 99, such as 80.")
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"the seed is {seed}, and must be a whole number of 0 or more.")


@dataclass(frozen=True, eq=False)
class Bands:
    """What is uncertain in one system, by industry. `level` is in per cent.

    The coefficients' errors are `resampled` where a bootstrap gave them. `lost` gathers, by industry, the
    draws of coefficients that had no solution.
    """

    level: float
    seed: int
    resampled: bool
    coefficients: Mapping[str, Uncertain]
    surprises: Mapping[str, Surprises | str]
    lost: dict[str, int] = field(default_factory=dict)

    def around(self, paths: Paths, *, follows_data: bool = False) -> Paths:
        """The paths with their bands. Where they follow the data, those are certain.

        An industry's draws depend on the seed and on its code alone. A SimulationError says why it has none.
        """
        block, uncertain = paths.block, self.coefficients[paths.block.industry]
        streams = np.random.default_rng([self.seed, zlib.crc32(block.industry.encode())]).spawn(2)
        draws, start = uncertain.draw(COEFFICIENT_DRAWS, streams[0]), (paths.start - block.data.index[0]).n
        reference = paths.reference.to_numpy()

        def solved(pivot: Array, path: pd.DataFrame, held: pd.DataFrame, first: int) -> Array:
            values = Experiment(block, pivot, path.to_numpy(), held.to_numpy(), first).solve(
                uncertain.names, draws
            )
            if lost := COEFFICIENT_DRAWS - values.shape[2]:
                self.lost[block.industry] = max(lost, self.lost.get(block.industry, 0))
            return values

        first = max(start, len(block.data)) if follows_data else start
        banded = [slot for slot, v in enumerate(program_of(block).variables) if _has_band(v.role)]
        ahead = reference[first:, banded, None]
        if first < len(reference):
            surprises = self.surprises[block.industry]
            if isinstance(surprises, str):
                raise SimulationError(surprises)
            values = solved(steady_path(block, reference, first), paths.reference, paths.exogenised, first)
            ahead = _surprised(paths, values, surprises, streams[1], first, banded)
        paths = replace(paths, band=self._band(paths.reference.iloc[:, banded], ahead))
        if paths.shocked is None or paths.held is None:
            return paths
        values = solved(reference, paths.shocked, paths.held, start)
        return replace(paths, shocked_band=self._band(paths.shocked.iloc[:, : values.shape[1]], values))

    def _band(self, path: pd.DataFrame, draws: Array) -> Band:
        """`draws` are those of the last periods of the path."""
        tail = (1 - self.level / 100) / 2
        lower, upper = path.to_numpy(copy=True), path.to_numpy(copy=True)
        if len(draws):
            low, high = np.quantile(draws, [tail, 1 - tail], axis=2)
            rows = slice(-len(draws), None)
            lower[rows], upper[rows] = np.minimum(low, lower[rows]), np.maximum(high, upper[rows])
        return Band(*(pd.DataFrame(edge, path.index, path.columns) for edge in (lower, upper)))


def _has_band(role: str) -> bool:
    return role == "quantity" or role in FOLLOWING_ROLES


def _surprised(
    paths: Paths, values: Array, surprises: Surprises, rng: np.random.Generator, first: int, banded: list[int]
) -> Array:
    """The `banded` slots, when residuals and trends move the quantities of each draw of coefficients."""
    block, program = paths.block, program_of(paths.block)
    slots = [program.slots[roles.quantity(name).key] for name in surprises.inputs]
    free = ~paths.exogenised.to_numpy()[first:]
    moves = surprises.draw(len(values), DRAWS, rng, projected=paths.reference.index[first] > block.sample_end)
    quantities = values[:, slots][:, :, np.arange(DRAWS) % values.shape[2]]
    quantities *= np.exp(moves * free[:, slots, None])
    if slots == banded:
        return quantities
    skipped = max(first - program.longest_lag, 0)
    periods = pd.PeriodIndex(paths.reference.index[skipped:])
    every = np.repeat(paths.reference.to_numpy()[skipped:, :, None], DRAWS, axis=2)
    every[first - skipped :, slots] = quantities
    held = [frozenset(slots + np.flatnonzero(~row).tolist()) for row in free]
    solve_values(program, every, periods[first - skipped :], periods[0], held, tolerance=TOLERANCE)
    return every[first - skipped :, banded]
