"""Synthetic Cobb-Douglas panels whose dynamics differ by industry, made without the estimator's code."""

import numpy as np
import pandas as pd

from tests.cobb_douglas.synthetic import CAPITAL, SHARES, tidy

STUDY = {"procedure": "pooled", "capital": CAPITAL, "kappa": "estimate"}
# The ranges of β, dx_0 and dp_0 across industries, and the size of the shocks.
DYNAMICS = {
    "labour": ((-0.45, -0.2), (0.3, 0.7), (-0.5, -0.1), 0.02),
    "energy": ((-0.6, -0.3), (0.5, 1.0), (-0.5, -0.1), 0.05),
    "materials": ((-0.6, -0.35), (0.8, 1.1), (-0.6, -0.2), 0.015),
    "machinery": ((-0.3, -0.12), (0.1, 0.3), (-0.2, 0.0), 0.015),
    "buildings": ((-0.2, -0.1), (0.0, 0.2), (-0.1, 0.0), 0.008),
}
_RUN_IN = 30


def panel(seed, *, industries=30, periods=40, frequency="Y", kappa=1.2, kappa_sd=0.0, noise=1.0, speeds=None):
    """The accounts, and the true value of each (industry, input, term). `speeds` is one range for all β."""
    rng, calendar = (
        np.random.default_rng(seed),
        pd.period_range(end="2024-12", periods=periods, freq=frequency),
    )
    length = 1 if frequency == "Y" else 0.25
    accounts, truth = [], {}
    for code in (f"i{number:03}" for number in range(industries)):
        scale = {"kappa": kappa + kappa_sd * rng.normal(), "growth": length * rng.uniform(0.004, 0.016)}
        slopes = {name: [rng.uniform(*span) for span in spans[:3]] for name, spans in DYNAMICS.items()}
        for own in slopes.values() if speeds else ():
            own[0] = rng.uniform(*speeds)
        accounts.append(tidy(code, calendar, *_industry(rng, periods, length, slopes, noise, **scale)))
        truth |= {(code, "", term): value for term, value in scale.items()}
        for name, values in slopes.items():
            truth |= {(code, name, term): b for term, b in zip(("ecm", "dx_0", "dp_0"), values, strict=True)}
    return pd.concat(accounts, ignore_index=True), pd.Series(truth).rename_axis(["industry", "input", "term"])


def _industry(rng, periods, length, slopes, noise, *, kappa, growth):
    n, v = periods + _RUN_IN, {}

    def walk(drift, sd):
        return np.cumsum(rng.normal(drift * length, sd * length**0.5, n))

    x = 7 + walk(rng.uniform(0.01, 0.035), 0.04)
    p = {i: walk(0.035 if i == "labour" else 0.02, 0.08 if i == "energy" else 0.03) for i in SHARES}
    z = (x - growth * np.arange(n)) / kappa

    def adjust(item, scale, aggregate):
        beta, on_output, on_price = slopes[item]
        target = np.log(SHARES[item]) + scale - (p[item] - aggregate)
        impact = on_output * np.diff(x) + on_price * np.diff(p[item] - aggregate)
        shocks = rng.normal(0, noise * DYNAMICS[item][3] * length**0.5, n - 1)
        push = impact - impact.mean() + np.diff(target).mean() + shocks
        v[item] = target.copy()
        for t in range(n - 1):
            v[item][t + 1] = v[item][t] + beta * (v[item][t] - target[t]) + push[t]

    variable = [item for item in SHARES if item not in CAPITAL]
    d = sum(SHARES[item] for item in variable)
    for item in CAPITAL:
        adjust(item, z, sum(SHARES[i] * p[i] for i in SHARES))
    in_place = sum(SHARES[k] * (v[k] - np.log(SHARES[k])) for k in CAPITAL)
    for item in variable:
        adjust(item, (z - in_place) / d, sum(SHARES[i] * p[i] for i in variable) / d)
    return x[_RUN_IN:], {i: p[i][_RUN_IN:] for i in p}, {i: v[i][_RUN_IN:] for i in v}


def errors(tables, truth):
    """Estimate less truth by industry, input and term. A term that an equation lacks is zero."""
    scale = (
        tables["long_run"]
        .assign(input="")
        .melt(["industry", "input"], ["kappa", "growth"], "term", "estimate")
    )
    estimates = pd.concat([tables["coefficients"], scale]).set_index(truth.index.names)["estimate"]
    return estimates.reindex(truth.index, fill_value=0.0) - truth
