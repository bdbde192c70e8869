"""How well the CES block recovers an exact nested CES function.

Run from the root: python -m benchmarks.ces_recovery
"""

import numpy as np
import pandas as pd

from tests.ces.exact import Truth, term, wide

REPLICATIONS = 40
NOISE = (0.0, 0.002, 0.01)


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


if __name__ == "__main__":
    rows = [summary(noise, procedure) for noise in NOISE for procedure in ("paper", "robust")]
    print(pd.DataFrame(rows).to_string(index=False, float_format="{:.4f}".format))
