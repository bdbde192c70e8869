"""Synthetic annual accounts with a known truth, made without the estimator's code."""

import numpy as np
import pandas as pd

SHARES = {"labour": 0.30, "energy": 0.05, "materials": 0.45, "machinery": 0.12, "buildings": 0.08}
CAPITAL = ["machinery", "buildings"]
# The coefficients on the lagged gap, on Δx and on Δ relative price, and the size of the shocks.
DYNAMICS = {
    "labour": (-0.35, 0.5, -0.4, 0.008),
    "energy": (-0.45, 0.8, -0.35, 0.02),
    "materials": (-0.5, 1.0, -0.6, 0.008),
    "machinery": (-0.2, 0.2, -0.1, 0.006),
    "buildings": (-0.1, 0.1, 0.0, 0.003),
}


def drivers(rng, periods):
    """Log output and log prices."""
    x = 7 + np.cumsum(rng.normal(0.025, 0.035, periods))
    spread = {name: 0.08 if name == "energy" else 0.025 for name in SHARES}
    trend = {name: 0.04 if name == "labour" else 0.022 for name in SHARES}
    return x, {name: np.cumsum(rng.normal(trend[name], spread[name], periods)) for name in SHARES}


def tidy(industry, periods, x, p, v):
    labels = {"industry": industry, "period": periods.astype(str)}
    rows = [pd.DataFrame(labels | {"item": "output", "quantity": np.exp(x)})]
    rows += [pd.DataFrame(labels | {"item": i, "price": np.exp(p[i]), "quantity": np.exp(v[i])}) for i in v]
    return pd.concat(rows, ignore_index=True)[["industry", "period", "item", "price", "quantity"]]


def industry(name, seed, *, first="1985", last="2024", kappa=1.0, growth=0.008):
    """Capital adjusts towards its cost minimum, and the variable inputs towards theirs given capital."""
    rng, periods = np.random.default_rng(seed), pd.period_range(first, last, freq="Y")
    n = len(periods) + 20
    x, p = drivers(rng, n)
    z = (x - growth * np.arange(n)) / kappa
    v = {}

    def adjust(item, scale, aggregate):
        beta, on_output, on_price, noise = DYNAMICS[item]
        target = np.log(SHARES[item]) + scale - (p[item] - aggregate)
        impact = on_output * np.diff(x) + on_price * np.diff(p[item] - aggregate)
        push = impact - impact.mean() + np.diff(target).mean() + rng.normal(0, noise, n - 1)
        path = [target[0]]
        for t in range(n - 1):
            path.append(path[t] + beta * (path[t] - target[t]) + push[t])
        v[item] = np.array(path)

    variable = [item for item in SHARES if item not in CAPITAL]
    d = sum(SHARES[item] for item in variable)
    for item in CAPITAL:
        adjust(item, z, sum(SHARES[i] * p[i] for i in SHARES))
    in_place = sum(SHARES[k] * (v[k] - np.log(SHARES[k])) for k in CAPITAL)
    for item in variable:
        adjust(item, (z - in_place) / d, sum(SHARES[i] * p[i] for i in variable) / d)
    return tidy(
        name, periods, x[20:], {i: p[i][20:] - p[i][-1] for i in p}, {i: v[i][20:] + p[i][-1] for i in v}
    )


def accounts(names=("farms", "mills", "shops"), **keys):
    return pd.concat([industry(name, seed, **keys) for seed, name in enumerate(names, 1)], ignore_index=True)


def exact(*, kappa, growth, periods=40, capital_noise=0.0):
    """Cost minimisation without error. With `capital_noise`, the variable inputs make up for the capital."""
    rng = np.random.default_rng(5)
    x, p = drivers(rng, periods)
    z = (x - growth * np.arange(periods)) / kappa
    unit_cost = sum(share * (p[name] - np.log(share)) for name, share in SHARES.items())
    v = {k: np.log(SHARES[k]) + z + unit_cost - p[k] + rng.normal(0, capital_noise, periods) for k in CAPITAL}
    variable = {name: share for name, share in SHARES.items() if name not in CAPITAL}
    to_make = z - sum(SHARES[k] * v[k] for k in CAPITAL)
    marginal = (to_make + sum(s * (p[i] - np.log(s)) for i, s in variable.items())) / sum(variable.values())
    v |= {name: np.log(share) + marginal - p[name] for name, share in variable.items()}
    return tidy("exact", pd.period_range("1980", periods=periods, freq="Y"), x, p, v)
