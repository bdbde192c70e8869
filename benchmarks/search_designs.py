"""Synthetic regressions whose true model is known, for measuring the search."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
BURN_IN = 50


@dataclass(frozen=True, eq=False)
class Draw:
    """One sample. `relevant` are the candidate columns in the true model, `outliers` and `shifts` rows."""

    y: Array
    X: Array
    keep: tuple[int, ...]
    relevant: tuple[int, ...] = ()
    lags: tuple[int, ...] | None = None
    outliers: tuple[int, ...] = ()
    shifts: tuple[int, ...] = ()


def _autoregression(shocks: Array, coefficient: float) -> Array:
    series = shocks.copy()
    for t in range(1, len(series)):
        series[t] += coefficient * series[t - 1]
    return series


def ecm(rng: np.random.Generator) -> Draw:
    """Δy = .002 - .2 ecm₋₁ + .3 Δy₋₁ + .5 Δx₁ - .3 Δx₂ + .01 S₁ + .01 e; ecm = y - x₁ + .5 x₂; T = 116."""
    n = 116 + BURN_IN
    dx1 = 0.004 + _autoregression(0.01 * rng.standard_normal(n), 0.3)
    dx2 = _autoregression(0.015 * rng.standard_normal(n), 0.3)
    seasons = np.eye(4)[np.arange(n) % 4]
    impulse = 0.002 + 0.5 * dx1 - 0.3 * dx2 + 0.01 * seasons[:, 0] + 0.01 * rng.standard_normal(n)
    dy, gap = np.zeros(n), np.zeros(n)
    for t in range(1, n):
        dy[t] = impulse[t] - 0.2 * gap[t - 1] + 0.3 * dy[t - 1]
        gap[t] = gap[t - 1] + dy[t] - dx1[t] + 0.5 * dx2[t]
    terms = [(np.ones(n), 0), (gap, 1), (dy, 1), (dy, 2)]
    terms += [(dx, lag) for dx in (dx1, dx2) for lag in range(3)]
    terms += [(season, 0) for season in seasons.T[:3]]
    X = np.column_stack([series[BURN_IN - lag : n - lag] for series, lag in terms])
    return Draw(dy[BURN_IN:], X, keep=(0, 1), relevant=(2, 4, 7, 10), lags=tuple(lag for _, lag in terms))


def lags(rng: np.random.Generator) -> Draw:
    """Ten x at lags 0 and 1, and y at lag 1; five x matter at lag 0, with .2 .3 .4 .6 .8; T = 100."""
    x = rng.standard_normal((101, 10))
    y = x[:, :5] @ [0.2, 0.3, 0.4, 0.6, 0.8] + rng.standard_normal(101)
    X = np.column_stack([np.ones(100), x[1:], x[:-1], y[:-1]])
    return Draw(y[1:], X, keep=(0,), relevant=(1, 2, 3, 4, 5), lags=(0,) * 11 + (1,) * 11)


def weak(rng: np.random.Generator, correlation: float = 0.0) -> Draw:
    """Five of twenty equally correlated regressors have the coefficient 0.3; T = 100."""
    x = np.sqrt(1 - correlation) * rng.standard_normal((100, 20))
    x += np.sqrt(correlation) * rng.standard_normal((100, 1))
    y = 0.3 * x[:, :5].sum(axis=1) + rng.standard_normal(100)
    return Draw(y, np.column_stack([np.ones(100), x]), keep=(0,), relevant=(1, 2, 3, 4, 5))


def outliers(rng: np.random.Generator, size: float = 0.0, count: int = 0) -> Draw:
    """A constant and N(0,1) errors, of which `count` in a row are shifted by `size`; T = 100."""
    y = rng.standard_normal(100)
    first = int(rng.integers(0, 101 - count))
    y[first : first + count] += size
    return Draw(y, np.ones((100, 1)), keep=(0,), outliers=tuple(range(first, first + count)))


def shift(rng: np.random.Generator, size: float = 0.0) -> Draw:
    """A constant and N(0,1) errors, whose mean rises by `size` at a row between 20 and 80; T = 100."""
    y = rng.standard_normal(100)
    first = int(rng.integers(20, 81))
    y[first:] += size
    return Draw(y, np.ones((100, 1)), keep=(0,), shifts=(first,) if size else ())


def wide(rng: np.random.Generator) -> Draw:
    """Five of 150 independent regressors have the coefficient 0.6; T = 100."""
    x = rng.standard_normal((100, 150))
    y = 0.6 * x[:, :5].sum(axis=1) + rng.standard_normal(100)
    return Draw(y, np.column_stack([np.ones(100), x]), keep=(0,), relevant=(1, 2, 3, 4, 5))


Design = Callable[[np.random.Generator], Draw]

REGRESSOR_DESIGNS: dict[str, Design] = {
    "ECM": ecm,
    "Lags": lags,
    "Weak": weak,
    "Correlated": partial(weak, correlation=0.5),
}
OUTLIER_DESIGNS: dict[str, Design] = {
    "No outlier": outliers,
    "One of 3σ": partial(outliers, size=3, count=1),
    "One of 4σ": partial(outliers, size=4, count=1),
    "One of 5σ": partial(outliers, size=5, count=1),
    "Ten of 5σ": partial(outliers, size=5, count=10),
}


def draws(design: Design, count: int, seed: int) -> list[Draw]:
    """Independent samples of one design."""
    rng = np.random.default_rng(seed)
    return [design(rng) for _ in range(count)]
