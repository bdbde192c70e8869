"""Draws of what residuals and trends will do to each input."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import chdtri

from factordemand.data.periods import periods_per_year
from factordemand.errors import SimulationError
from factordemand.model.bands.growth_of_errors import FEWEST_PERIODS, ErrorGrowth, Record, learn
from factordemand.model.bands.steady import Unexplained
from factordemand.model.block import Block
from factordemand.model.program import Array

LONGEST_HORIZON = 0.4
"""The share of the sample up to which errors are measured. Beyond it, their growth is extrapolated."""
FEWEST_INDUSTRIES = 8
"""An input that fewer have is judged by the errors of all inputs."""


@dataclass(frozen=True, eq=False)
class Surprises:
    """One industry's, with an entry for each input.

    `disagreement` (horizon, input) is how far the model's projection is from that of the rule by which the
    errors were measured. Either may be right, so it counts as a standard error of the trend.
    """

    inputs: list[str]
    growth: list[ErrorGrowth]
    noise: Array
    correlation: Array
    disagreement: Array

    def draw(self, periods: int, draws: int, rng: np.random.Generator, *, projected: bool) -> Array:
        """Log deviations by period, input and draw. The second half of the draws mirrors the first."""
        half, width = draws // 2, len(self.inputs)
        ranks, trends = (rng.permutation(half) + 0.5) / half, rng.standard_normal((width, half))
        shocks = square_root(self.correlation) @ rng.standard_normal((periods, width, half))
        for i, (growth, noise) in enumerate(zip(self.growth, self.noise, strict=True)):
            heavy_tails = np.sqrt(growth.tails / chdtri(growth.tails, ranks))
            walks = _walk(periods, growth.exponent) @ shocks[:, i]
            shocks[:, i] = noise * growth.sizes(periods)[:, None] * heavy_tails * walks
        if projected:
            horizons = np.minimum(np.arange(periods), len(self.disagreement) - 1)
            shocks += self.disagreement[horizons, :, None] * trends
        return np.concatenate([shocks, -shocks], axis=2)


def square_root(covariance: Array) -> Array:
    """The symmetric one, which a singular matrix has too."""
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T)


@lru_cache(maxsize=32)
def _walk(periods: int, exponent: float) -> Array:
    """Turns white noise into a fractional Brownian motion, scaled to a variance of 1 in every period."""
    time, power = np.arange(1.0, periods + 1), 2 * np.clip(exponent, 0.01, 0.99)
    covariance = (time[:, None] ** power + time**power - np.abs(time[:, None] - time) ** power) / 2
    return np.asarray(np.linalg.cholesky(covariance) / time[:, None] ** (power / 2))


def learn_surprises(blocks: Sequence[Block]) -> dict[str, Surprises | str]:
    """By industry: its surprises, learned from all the blocks, or why it has none."""
    per_year = periods_per_year(blocks[0].start)
    lengths = [len(block.data.loc[block.start - 1 :]) for block in blocks]
    horizon = max(int(LONGEST_HORIZON * np.median(lengths)), 1)
    found: dict[str, Surprises | str] = {}
    series: dict[str, Unexplained] = {}
    for block, length in zip(blocks, lengths, strict=True):
        if length < FEWEST_PERIODS:
            found[block.industry] = f"its {length} periods are too few to measure forecast errors on."
            continue
        try:
            series[block.industry] = Unexplained.of(block, horizon)
        except SimulationError as error:
            found[block.industry] = f"its history has no solution at steady output and prices. {error}"

    records: dict[str, dict[str, Record]] = {}
    for industry, own in series.items():
        for name, past in zip(own.inputs, own.past.T, strict=True):
            records.setdefault(name, {})[industry] = Record.of(past, horizon, per_year)
    growth = {
        name: learn([*own.values()], per_year)
        for name, own in records.items()
        if len(own) >= FEWEST_INDUSTRIES
    }
    if rare := records.keys() - growth.keys():
        growth |= dict.fromkeys(rare, learn([r for own in records.values() for r in own.values()], per_year))
    for industry, own in series.items():
        found[industry] = _surprises(
            own, [records[name][industry] for name in own.inputs], [growth[name] for name in own.inputs]
        )
    return found


def _surprises(own: Unexplained, records: list[Record], growth: list[ErrorGrowth]) -> Surprises:
    changes = np.diff(own.past, axis=0)
    changes -= changes.mean(axis=0)
    lengths = np.linalg.norm(changes, axis=0)
    changes /= np.where(lengths > 0, lengths, 1.0)
    disagreement = np.zeros_like(own.ahead)
    for i, (record, rule) in enumerate(zip(records, growth, strict=True)):
        forecast = rule.forecast(record)
        steps = np.arange(1, len(forecast) + 1)
        # The rule's own errors already hold those of a drift that is estimated on this sample.
        counted = (record.noise[-1] * rule.sizes(len(steps))) ** 2 * steps / (steps + record.origins[-1])
        excess = np.sqrt(np.maximum((own.ahead[: len(steps), i] - forecast) ** 2 - counted, 0))
        disagreement[:, i] = np.pad(excess, (0, len(disagreement) - len(forecast)), mode="edge")
    noise = np.array([record.noise[-1] for record in records])
    return Surprises(own.inputs, growth, noise, changes.T @ changes, disagreement)
