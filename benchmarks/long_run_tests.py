"""The size and the power of the tests of error correction and of constancy, through the whole pipeline.

python -m benchmarks.long_run_tests [INDUSTRIES]
"""

import sys
from typing import Any

import numpy as np
import pandas as pd

from factordemand import Panel, ces, cobb_douglas
from tests.estimation.long_run import INPUTS, economy

PROCEDURES: dict[str, tuple[Any, Any]] = {
    "Cobb-Douglas, robust": (cobb_douglas, {}),
    "Cobb-Douglas, pooled, κ estimated": (cobb_douglas, {"procedure": "pooled", "kappa": "estimate"}),
    "CES, robust": (ces, {"nesting": INPUTS}),
}
DESIGNS: dict[str, dict[str, Any]] = {
    "no correction": {"adjustment": 0.0},
    "no correction, t₃ errors": {"adjustment": 0.0, "tails": 3},
    "no correction, 80 quarters": {"adjustment": 0.0, "periods": 80, "frequency": "Q"},
    "β = -0.2": {"adjustment": -0.2},
    "β = -0.5": {"adjustment": -0.5},
    "β = -0.5, t₃ errors": {"adjustment": -0.5, "tails": 3},
    "β = -0.2, 70 years": {"adjustment": -0.2, "periods": 70},
    "β = -0.5, and dx_0 goes from 0.5 to 1.5": {"adjustment": -0.5, "later_impact": 1.5},
    "β = -0.5, and the noise triples": {"adjustment": -0.5, "later_noise": 3.0},
}


def rejections(results: Any, prefix: str) -> dict[str, float]:
    corrections, constancy = results[f"{prefix}error_correction"], results[f"{prefix}constancy"]
    found = {
        "error correction": np.mean(corrections["p_value"] <= 0.05),
        "another long run": np.mean(corrections["verdict"] == "other_long_run"),
    }
    if not prefix:
        adjustments = results["coefficients"].query("term == 'ecm'")
        found["Student's t"] = np.mean(adjustments["estimate"] / adjustments["std_error"] < -1.7)
    return found | (constancy["p_value"] <= 0.05).groupby(constancy["test"]).mean().to_dict()


def main(industries: int) -> None:
    rows = {}
    for seed, (design, options) in enumerate(DESIGNS.items()):
        panel = Panel.from_frame(economy(seed, industries, **options))
        for procedure, (system, keys) in PROCEDURES.items():
            settings = ces.CesSettings if system is ces else cobb_douglas.CobbDouglasSettings
            results = system.estimate(panel, settings(**keys))
            rows[design, procedure] = rejections(results, "ces_" * (system is ces))
    print(f"Per cent of {len(INPUTS) * industries} equations that reject at 5%")
    print((100 * pd.DataFrame(rows).T).to_string(float_format="{:.1f}".format, na_rep=""))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
