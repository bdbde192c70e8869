"""How well the CES block recovers an exact nested CES function, an industry alone and in panels.

Run from the root: python -m benchmarks.ces_recovery
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from tests.ces.exact import Truth, term, wide
from tests.ces.panels import Economy

REPLICATIONS = 40
NOISE = (0.0, 0.002, 0.01)

PANELS = 5
QUADRATIC = Economy(industries=35, nests=4, sigma_sd=0.15, curvature_sd=1e-4)
DESIGNS = {
    "quadratic trends, one σ": replace(QUADRATIC, sigma_sd=0.0),
    "quadratic trends": QUADRATIC,
    "random walks, one σ": replace(QUADRATIC, sigma_sd=0.0, curvature_sd=0.0, walk=0.02),
    "random walks": replace(QUADRATIC, curvature_sd=0.0, walk=0.02),
    "random walks in growth": replace(QUADRATIC, curvature_sd=0.0, growth_walk=0.004),
    "noisy and short": replace(QUADRATIC, industries=30, periods=35, noise=0.04, price_sd=0.03),
    "quarters": Economy(30, 100, sigma_sd=0.15, noise=0.01, price_sd=0.02, walk=0.01, freq="Q"),
}
METHODS = {
    "robust": {"procedure": "robust"},
    "pooled": {},
    "pooled, polynomial": {"trend_form": "polynomial"},
}


def errors(truth: Truth, procedure: str) -> dict[str, np.ndarray]:
    results = truth.estimate(procedure=procedure)
    found = {name: term(results, name) - truth.of(name) for name in ("sigma", "phi", "mu", "gamma")}
    paths = wide(results["ces_efficiency"], "log_efficiency", truth.inputs).to_numpy()
    covered = np.abs(found["sigma"]) < 2 * term(results, "sigma", "std_error")
    return found | {"log_efficiency": (paths - truth.log_efficiency()).ravel(), "covered": covered}


def summary(noise: float, procedure: str) -> dict[str, object]:
    """Root mean square errors, and how often σ is within two standard errors of the truth."""
    draws = [errors(Truth(noise=noise, seed=seed), procedure) for seed in range(REPLICATIONS)]
    pooled = {name: np.concatenate([draw[name] for draw in draws]) for name in draws[0]}
    covered = pooled.pop("covered").mean()
    rmse = {name: np.sqrt(np.mean(values**2)) for name, values in pooled.items()}
    return {"noise": noise, "procedure": procedure, **rmse, "sigma_covered": covered}


def panel_summary(design: str, method: str) -> dict[str, object]:
    """Bias and RMSE of σ and γ, and how often σ ± 1.645 standard errors covers the truth."""
    sigma, gamma, std_errors = [], [], []
    for seed in range(PANELS):
        economy = replace(DESIGNS[design], seed=100 + seed)
        results = economy.estimate(**METHODS[method])
        sigma += list(term(results, "sigma") - economy.of("sigma"))
        gamma += list(term(results, "gamma") - economy.of("gamma"))
        std_errors += list(term(results, "sigma", "std_error"))
    ratios = np.abs(sigma) / std_errors
    row: dict[str, object] = {"design": design, "method": method}
    for name, found in (("sigma", sigma), ("gamma", gamma)):
        row |= {f"{name}_bias": np.mean(found), f"{name}_rmse": np.sqrt(np.mean(np.square(found)))}
    return row | {"sigma_covered": np.mean(ratios[np.isfinite(ratios)] < 1.645)}


if __name__ == "__main__":
    rows = [summary(noise, procedure) for noise in NOISE for procedure in ("paper", "robust")]
    print(pd.DataFrame(rows).to_string(index=False, float_format="{:.4f}".format))
    rows = [panel_summary(design, method) for design in DESIGNS for method in METHODS]
    print(pd.DataFrame(rows).to_string(index=False, float_format="{:.3f}".format))
