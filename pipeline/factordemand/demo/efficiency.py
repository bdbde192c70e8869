"""A synthetic industry whose energy efficiency is known."""

import numpy as np
import pandas as pd

from factordemand.demo.economy import PERIODS, Economy, tidy, true_values

INDUSTRY = "energy_user"
SIGMA = 0.45
INPUTS = pd.DataFrame(
    {
        "share": [0.20, 0.45, 0.10, 0.25],
        "omega_1": [0.001, 0.005, 0.004, 0.0],
        "omega_2": [0.0, 0.0, -0.00003, 0.0],
        "inflation": [0.005, 0.011, 0.009, 0.006],
        "volatility": [0.015, 0.005, 0.050, 0.010],
    },
    index=["machinery", "labour", "energy", "materials"],
)
"""Shares in 2000Q1, from which time counts. Rates are a quarter."""

STUDY = f"""
[efficiency]
input = "energy"
only = ["{INDUSTRY}", "ces_a", "ces_b", "ces_c"]

[efficiency.industries.{INDUSTRY}]
given = {{ machinery = 0.001, labour = 0.005, materials = 0.0 }}
"""


def economy(seed: int) -> Economy:
    accounts = energy_user(PERIODS, np.random.default_rng([seed, 20102]))
    terms = {"beta": -SIGMA, "omega_1": INPUTS["omega_1"]["energy"], "omega_2": INPUTS["omega_2"]["energy"]}
    truth = true_values("efficiency", [(INDUSTRY, "energy", term, value) for term, value in terms.items()])
    return Economy(accounts, truth, STUDY)


def energy_user(periods: pd.PeriodIndex, rng: np.random.Generator, *, noise: float = 0.01) -> pd.DataFrame:
    """Cost-minimising inputs of an exact CES function, each with an independent error of size `noise`."""
    origin = list(periods.astype(str)).index("2000Q1" if periods.freqstr.startswith("Q") else "2000")
    step = 1 if periods.freqstr.startswith("Q") else 4
    t = step * (np.arange(len(periods)) - origin)[:, None]
    share, omega_1, omega_2, inflation, volatility = INPUTS.to_numpy().T
    walks = np.cumsum(rng.normal(0, np.sqrt(step), (len(periods), len(INPUTS) + 1)), axis=0)
    walks -= walks[origin]
    price = np.exp(inflation * t + volatility * walks[:, 1:])
    output = 1000 * np.exp(0.006 * t + 0.012 * walks[:, :1])
    efficiency = np.exp(omega_1 * t + omega_2 * t**2 / 2)
    rho = 1 - SIGMA
    unit_cost = np.sum(share * (price / efficiency) ** rho, axis=1, keepdims=True) ** (1 / rho)
    quantity = share * output / efficiency * (price / efficiency / unit_cost) ** -SIGMA
    quantity *= np.exp(rng.normal(0, noise, quantity.shape))
    items = [*INPUTS.index, "output"]
    return tidy(INDUSTRY, periods, items, np.hstack([price, unit_cost]), np.hstack([quantity, output]))
