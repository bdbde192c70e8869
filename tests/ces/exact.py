"""Synthetic accounts from an exact nested CES function. Nothing here uses the package's formulas.

Desired inputs are the derivatives of the unit cost function (Shephard's lemma), taken numerically.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand import ces
from factordemand.data import Panel

KLEBM = ("machinery", "labour", "energy", "buildings", "materials")
RUN_IN = 30


def unit_cost(effective_prices, weights, sigma):
    """`weights[k]` is the weight of input k + 1 in its nest, and `sigma[k]` that nest's elasticity."""
    inner = effective_prices[..., 0]
    for k, (weight, s) in enumerate(zip(weights, sigma, strict=True), start=1):
        own = effective_prices[..., k]
        if s == 1:
            inner = own**weight * inner ** (1 - weight)
        else:
            inner = (weight * own ** (1 - s) + (1 - weight) * inner ** (1 - s)) ** (1 / (1 - s))
    return inner


def unit_demands(prices, efficiency, weights, sigma):
    """∂ unit cost / ∂ price, by the complex step, which is exact to rounding."""
    steps = 1e-30j * np.eye(prices.shape[-1])
    return np.stack([unit_cost((prices + s) / efficiency, weights, sigma).imag / 1e-30 for s in steps], -1)


@dataclass(frozen=True)
class Truth:
    """An industry with an input more than it has `sigma`. Prices and efficiency are 1 in the last period.

    `walk` is the step of a random walk in each log efficiency, and `growth_walk` that of one in its growth.
    """

    sigma: tuple = (0.5, 0.3, 0.2, 0.4)
    weights: tuple = (0.7, 0.12, 0.15, 0.45)
    phi: tuple = (0.2, 0.45, 0.6, 0.3, 0.7)
    mu: tuple = (0.25, 0.55, 0.7, 0.15, 0.9)
    gamma: tuple = (0.2, 0.4, 0.5, 0.15, 0.6)
    growth: tuple = (0.004, 0.02, 0.012, -0.004, 0.0)
    curvature: tuple = (0.0, -0.0001, 0.00015, 0.0, 0.00003)
    seasons: tuple = (0.0, 0.0, 0.0, 0.0)
    noise: float = 0.0
    walk: float = 0.0
    growth_walk: float = 0.0
    price_sd: float = 0.04
    periods: int = 50
    freq: str = "Y"
    seed: int = 1

    @property
    def inputs(self):
        return KLEBM[: len(self.sigma) + 1]

    def of(self, name):
        return np.array(getattr(self, name)[: len(self.inputs)])

    def log_efficiency(self, before=0):
        t = np.arange(1 - self.periods - before, 1)[:, None]
        # Drawn backwards from the last period, so that `before` does not change the path.
        steps = np.random.default_rng([self.seed, 1]).standard_normal((len(t), 2, len(self.inputs)))
        steps[0] = 0.0
        walks = (self.walk * steps[:, 0] + self.growth_walk * steps[:, 1].cumsum(axis=0)).cumsum(axis=0)
        return self.of("growth") * t + self.of("curvature") * t**2 + walks[::-1]

    def frame(self):
        rng = np.random.default_rng(self.seed)
        log_e = self.log_efficiency(RUN_IN)
        length, count = log_e.shape
        log_p = rng.normal(0.02, self.price_sd, (length, count)).cumsum(axis=0)
        prices = np.exp(log_p - log_p[-1])
        log_output = 5 + rng.normal(0.02, 0.03, length).cumsum()
        w = np.log(unit_demands(prices, np.exp(log_e), self.weights[: count - 1], self.sigma))
        periods = pd.period_range(end="2020-12", periods=length, freq=self.freq)
        phi, mu, gamma = self.of("phi"), self.of("mu"), self.of("gamma")
        g = (1 - phi) * np.diff(w[RUN_IN:], axis=0).mean(axis=0)
        g += (1 - mu) * np.diff(log_output[RUN_IN:]).mean()
        x = w + log_output[:, None]
        for t in range(1, length):
            short_run = phi * (w[t] - w[t - 1]) + mu * (log_output[t] - log_output[t - 1])
            shock = self.seasons[periods[t].quarter - 1] + self.noise * rng.standard_normal(count)
            x[t] = x[t - 1] + short_run + g - gamma * (x[t - 1] - w[t - 1] - log_output[t - 1]) + shock
        series = {name: (prices[:, i], np.exp(x[:, i])) for i, name in enumerate(self.inputs)}
        series["output"] = np.nan, np.exp(log_output)
        return pd.concat(
            pd.DataFrame(
                {"industry": "a", "period": periods.astype(str), "item": item, "price": p, "quantity": q}
            ).iloc[RUN_IN:]
            for item, (p, q) in series.items()
        ).reset_index(drop=True)

    def estimate(self, **keys):
        return estimate(self.frame(), **{"nesting": self.inputs} | keys)


def estimate(frame, **keys):
    return ces.estimate(Panel.from_frame(frame), ces.CesSettings(**keys))


def wide(table, column, inputs):
    """A column of one industry's table, with a row a period and a column an input."""
    return table.pivot(index="period", columns="input", values=column)[list(inputs)]


def costs(frame, inputs):
    return wide(frame.assign(input=frame["item"], cost=frame["price"] * frame["quantity"]), "cost", inputs)


def term(results, name, column="estimate"):
    """One term of each equation that has it, in the order of the nesting."""
    table = results["ces_coefficients"]
    return table.loc[table["term"] == name, column].to_numpy()


def notices(results, kind):
    return results.notices[results.notices["kind"] == kind]


def trends_from_indices(log_e, cost, sigma):
    """τ from the efficiency indices, written out period by period as in GRH10510 (10.60-10.76)."""
    periods, count = log_e.shape
    log_aggregate = np.zeros((periods, count))
    for k in range(count):
        for t in range(periods - 1, 0, -1):
            shares = cost[t - 1, : k + 1] / cost[t - 1, : k + 1].sum()
            log_aggregate[t - 1, k] = log_aggregate[t, k] - shares @ (log_e[t] - log_e[t - 1])[: k + 1]
    trend = -log_e
    for i in range(count):
        first = max(i, 1)
        trend[:, i] += sigma[first - 1] * (log_e[:, i] - log_aggregate[:, first])
        for m in range(first + 1, count):
            trend[:, i] += sigma[m - 1] * (log_aggregate[:, m - 1] - log_aggregate[:, m])
    return trend
