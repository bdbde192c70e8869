"""Synthetic industries that adjust towards the cost minimum of an exact nested CES function."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.demo.economy import PERIODS, Economy, tidy, true_values
from factordemand.indices.formulas import Array

INPUTS = pd.DataFrame(
    {
        "share": [0.12, 0.33, 0.06, 0.07, 0.42],
        "efficiency": [0.001, 0.005, 0.003, -0.001, 0.0],
        "inflation": [0.004, 0.011, 0.010, 0.006, 0.006],
        "volatility": [0.030, 0.010, 0.050, 0.025, 0.015],
        "phi": [0.25, 0.45, 0.50, 0.20, 0.70],
        "mu": [0.20, 0.55, 0.65, 0.10, 0.90],
        "gamma": [0.12, 0.25, 0.30, 0.08, 0.40],
        "noise": [0.002, 0.003, 0.008, 0.001, 0.003],
    },
    index=["machinery", "labour", "energy", "buildings", "materials"],
)
"""Cost shares in the middle of the sample. Growth, shocks and γ are a quarter."""

SIGMAS = {
    "ces_a": {"labour": 0.45, "energy": 0.30, "buildings": 0.20, "materials": 0.35},
    "ces_b": {"labour": 0.30, "energy": 0.40, "buildings": 0.0, "materials": 0.0},
    "ces_c": {"labour": 0.60, "buildings": 0.25, "materials": 0.15, "energy": 0.10},
}
"""Each industry's nests around machinery, from the innermost outwards."""

STUDY = """
[ces]
only = ["ces_a", "ces_b", "ces_c"]
nesting = ["machinery", "labour", "energy", "buildings", "materials"]

[ces.industries.ces_b]
sigma = { buildings = 0, materials = 0 }

[ces.industries.ces_c]
nesting = ["machinery", "labour", "buildings", "materials", "energy"]
"""

_RUN_IN = 40


def economy(seed: int) -> Economy:
    rng = np.random.default_rng([seed, 20101])
    industries = [Industry(name, sigmas) for name, sigmas in SIGMAS.items()]
    accounts = pd.concat([one.accounts(PERIODS, rng) for one in industries], ignore_index=True)
    return Economy(accounts, true_values("ces", (row for one in industries for row in one.truth())), STUDY)


@dataclass(frozen=True, eq=False)
class Industry:
    name: str
    sigmas: dict[str, float]

    @property
    def inputs(self) -> pd.DataFrame:
        return INPUTS.loc[["machinery", *self.sigmas]]

    def truth(self) -> list[tuple[str, str, str, float]]:
        """The quarterly parameters. φ is left out where no price moves the input, and so it has no effect."""
        rows = [(self.name, nest, "sigma", sigma) for nest, sigma in self.sigmas.items()]
        for position, name in enumerate(self.inputs.index):
            substitutes = any(list(self.sigmas.values())[max(position - 1, 0) :])
            terms = ("phi", "mu", "gamma") if substitutes else ("mu", "gamma")
            rows += [(self.name, name, term, float(self.inputs[term][name])) for term in terms]
        return rows

    def accounts(self, periods: pd.PeriodIndex, rng: np.random.Generator) -> pd.DataFrame:
        """Tidy accounts. The industry runs for a while before them, so as not to start in equilibrium."""
        quarters = 1 if periods.freqstr.startswith("Q") else 4
        share, growth, inflation, volatility, phi, mu, gamma, noise = self.inputs.to_numpy().T
        middle = _RUN_IN + len(periods) // 2
        t = quarters * (np.arange(_RUN_IN + len(periods)) - middle)[:, None]
        walks = np.sqrt(quarters) * rng.standard_normal((len(t), len(share) + 1)).cumsum(axis=0)
        walks -= walks[middle]
        log_price = inflation * t + volatility * walks[:, 1:]
        log_output = np.log(1000) + 0.006 * t + 0.015 * walks[:, :1]
        w = self._desired_ratio(log_price - growth * t, share) - growth * t

        dw, dx = np.diff(w, axis=0), np.diff(log_output, axis=0)
        correction = (1 - phi) * dw[_RUN_IN:].mean(axis=0) + (1 - mu) * dx[_RUN_IN:].mean()
        push = phi * dw + mu * dx + correction + np.sqrt(quarters) * noise * rng.standard_normal(dw.shape)
        desired = w + log_output
        x = desired.copy()
        for now in range(1, len(x)):
            x[now] = x[now - 1] + push[now - 1] - (1 - (1 - gamma) ** quarters) * (x - desired)[now - 1]

        price, quantity = np.exp([np.hstack([log_price, np.nan * log_output]), np.hstack([x, log_output])])
        return tidy(self.name, periods, [*self.inputs.index, "output"], price[_RUN_IN:], quantity[_RUN_IN:])

    def _desired_ratio(self, log_price: Array, share: Array) -> Array:
        """The log of each effective input for a unit of output, at these effective prices."""
        w = np.tile(np.log(share), (len(log_price), 1))
        inner = log_price[:, 0]
        for k, sigma in enumerate(self.sigmas.values(), start=1):
            theta, rho = share[k] / share[: k + 1].sum(), 1 - sigma
            outer = np.log(theta * np.exp(rho * log_price[:, k]) + (1 - theta) * np.exp(rho * inner)) / rho
            w[:, k] -= sigma * (log_price[:, k] - outer)
            w[:, :k] -= sigma * (inner - outer)[:, None]
            inner = outer
        return w
