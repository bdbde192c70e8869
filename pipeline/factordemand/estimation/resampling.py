"""What a system supplies in order to be bootstrapped."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.accounts import Accounts
from factordemand.indices.formulas import Array

Key = tuple[str, str]
"""An input and a term. A parameter of the whole industry has the input ""."""
Rows = NDArray[np.intp]

_TRIES = 20


class Resampler(ABC):
    """One industry's generator of other accounts, with the parameters that are true of them.

    Parameters travel as a vector in the resampler's own layout, and `estimate` is the run's. The residuals
    are those of the sample's last `rows` periods. `coefficients` are the keys whose covariance is stored.
    """

    accounts: Accounts
    rows: int
    estimate: Array
    coefficients: Sequence[Key]

    @abstractmethod
    def draw(self, rng: np.random.Generator, sources: Rows) -> tuple[Array, Array]:
        """How far the log of each of the accounts' inputs lies from the actual one, and the parameters.

        `sources` tells for each row of residuals which row takes its place. Working in deviations leaves
        all that is deterministic as it is in the accounts: dummies, breaks and other regressors.
        """

    @abstractmethod
    def read(self, estimation: Any) -> Array:
        """The parameters that an estimation has arrived at."""

    @abstractmethod
    def quantities(self, parameters: Array) -> dict[Key, Array]:
        """All that gets an interval, for each row of parameters."""

    def selected(self, parameters: Array) -> dict[Key, NDArray[np.bool_]]:
        """For the terms that a search may leave out, whether each row of parameters has them."""
        return {}

    def limits(self, key: Key) -> tuple[float, float]:
        """The range outside which a quantity cannot lie."""
        return -inf, inf


def efficiency_term(period: str) -> str:
    """The name of an input's log efficiency in that period."""
    return f"log_efficiency_{period}"


def efficiency_quantities(inputs: Sequence[str], periods: pd.PeriodIndex, paths: Array) -> dict[Key, Array]:
    """From log efficiency by row of parameters, input and period."""
    terms = [efficiency_term(period) for period in periods.astype(str).tolist()]
    return {(name, term): paths[:, i, t] for i, name in enumerate(inputs) for t, term in enumerate(terms)}


def normal_root(covariance: Array) -> Array:
    """R with RR' = covariance, whatever its rank. It is symmetric but for the scale, and so has no arbitrary
    signs or order to change a seeded draw."""
    scale = np.sqrt(np.maximum(covariance.diagonal(), 0))
    divisors = np.where(scale > 0, scale, 1.0)
    values, axes = np.linalg.eigh(covariance / divisors / divisors[:, None])
    root: Array = scale[:, None] * (axes * np.sqrt(np.maximum(values, 0)) @ axes.T)
    return root


def normal_draws(rng: np.random.Generator, mean: Array, root: Array) -> Array:
    """Several draws and last the mean, as rows, of which the caller takes the first that is admissible."""
    shocks = rng.standard_normal((_TRIES + 1, len(mean)))
    shocks[-1] = 0.0
    draws: Array = mean + shocks.dot(root.T)
    return draws


def rescaled(residuals: Array, degrees_of_freedom: float) -> Array:
    """Centred, and as large as the errors that they estimate."""
    scaled: Array = (residuals - residuals.mean()) * np.sqrt(len(residuals) / max(degrees_of_freedom, 1))
    return scaled


def adjusted(forcing: Array, adjustment: float, first: float = 0.0, second: float = 0.0) -> list[float]:
    """d in Δd = adjustment·d₋₁ + first·Δd₋₁ + second·Δd₋₂ + forcing, from zero."""
    level, change, earlier, path = 0.0, 0.0, 0.0, []
    for push in forcing.tolist():
        change, earlier = adjustment * level + first * change + second * earlier + push, change
        level += change
        path.append(level)
    return path
