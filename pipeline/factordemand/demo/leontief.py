"""Two synthetic industries with Generalized Leontief costs, in which electricity and oil make energy."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from factordemand.demo.economy import PERIODS, Economy, true_values
from factordemand.indices.formulas import Array

BASE = 2010
UPPER = ("materials", "energy", "labour", "machinery")
GOODS = ("electricity", "oil")
PRICE_GROWTH = {"materials": 0.025, "labour": 0.045, "machinery": 0.01, "electricity": 0.02, "oil": 0.04}
PRICE_SHOCKS = {"materials": 0.03, "labour": 0.02, "machinery": 0.04, "electricity": 0.05, "oil": 0.08}
NOISE, TECHNICAL_CHANGE = 0.01, 0.01

STUDY = f"""\
[leontief]
only = ["gl_a", "gl_b"]
inputs = ["materials", "energy", "labour", "machinery"]
lower = {{ energy = ["electricity", "oil"] }}
base = 2000
annual_technical_change = {TECHNICAL_CHANGE}

[[leontief.rebase]]
year = {BASE}
correction = "shadow"

[leontief.industries.gl_b]
scale = 1.1
"""


@dataclass(frozen=True)
class _Technology:
    """The true matrices, for prices that are 1 in the last base year. Each sums to 1."""

    upper: tuple[tuple[float, ...], ...]
    lower: tuple[tuple[float, ...], ...]
    scale: float


TECHNOLOGIES = {
    "gl_a": _Technology(
        upper=(
            (0.30, 0.02, 0.12, 0.04),
            (0.02, 0.02, 0.02, 0.01),
            (0.12, 0.02, 0.10, 0.06),
            (0.04, 0.01, 0.06, 0.04),
        ),
        lower=((0.35, 0.25), (0.25, 0.15)),
        scale=1.0,
    ),
    # Energy and machinery are complements here, and the function is still concave.
    "gl_b": _Technology(
        upper=(
            (0.18, 0.06, 0.08, 0.06),
            (0.06, 0.08, 0.04, -0.02),
            (0.08, 0.04, 0.06, 0.08),
            (0.06, -0.02, 0.08, 0.08),
        ),
        lower=((0.60, 0.12), (0.12, 0.16)),
        scale=1.1,
    ),
}


def economy(seed: int) -> Economy:
    rng = np.random.default_rng(seed)
    accounts = [_accounts(code, technology, rng) for code, technology in TECHNOLOGIES.items()]
    truth = true_values("leontief", (row for pair in TECHNOLOGIES.items() for row in _truth(*pair)))
    return Economy(pd.concat(accounts, ignore_index=True), truth, STUDY)


def _index(growth: float, shock: float, rng: np.random.Generator) -> Array:
    """A trend of `growth` a year with slow swings round it, averaging 1 in the base year."""
    swing = np.zeros(len(PERIODS))
    for t, step in enumerate(rng.normal(0, shock, len(PERIODS))):
        swing[t] = 0.96 * swing[t - 1] + step
    level: Array = np.exp(growth * np.arange(len(PERIODS)) / 4 + swing)
    return level / float(level[PERIODS.year == BASE].mean())


def _coefficients(b: tuple[tuple[float, ...], ...], prices: dict[str, Array]) -> dict[str, Array]:
    return {
        name: np.sum(
            [b_ij * np.sqrt(p_j / prices[name]) for b_ij, p_j in zip(row, prices.values(), strict=True)],
            axis=0,
        )
        for name, row in zip(prices, b, strict=True)
    }


def _accounts(code: str, technology: _Technology, rng: np.random.Generator) -> pd.DataFrame:
    prices = {name: _index(PRICE_GROWTH[name], PRICE_SHOCKS[name], rng) for name in PRICE_GROWTH}
    mix = _coefficients(technology.lower, {good: prices[good] for good in GOODS})
    prices["energy"] = np.sum([prices[good] * mix[good] for good in GOODS], axis=0)
    a = _coefficients(technology.upper, {name: prices[name] for name in UPPER})

    output = _index(0.025, 0.01, rng)
    years = PERIODS.year.to_numpy() + (PERIODS.quarter.to_numpy() - 2.5) / 4 - BASE
    activity = 1000 * (output * np.exp(-TECHNICAL_CHANGE * years)) ** (1 / technology.scale)
    quantities = {name: a[name] * activity * rng.lognormal(0, NOISE, len(PERIODS)) for name in UPPER}
    energy = quantities.pop("energy")
    quantities |= {good: mix[good] * energy * rng.lognormal(0, NOISE, len(PERIODS)) for good in GOODS}

    cost = np.sum([prices[name] * quantity for name, quantity in quantities.items()], axis=0)
    quantities["output"], prices["output"] = 1000 * output, cost / (1000 * output)
    labels = {"industry": code, "period": PERIODS.astype(str)}
    return pd.concat(
        pd.DataFrame({**labels, "item": name, "price": prices[name], "quantity": quantity})
        for name, quantity in quantities.items()
    )


def _truth(code: str, technology: _Technology) -> list[tuple[str, str, str, float]]:
    return [
        (code, names[i], names[j], b[i][j])
        for names, b in ((GOODS, technology.lower), (UPPER, technology.upper))
        for i, j in combinations_with_replacement(range(len(names)), 2)
    ]
