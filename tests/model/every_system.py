"""One seeded industry, by years and by seasonal quarters, under every kind of model."""

import tempfile
from functools import cache

import numpy as np
import pandas as pd

import factordemand as fd
from tests.cobb_douglas.synthetic import industry

INPUTS = ["machinery", "labour", "energy", "materials"]
GOODS = {"goods": ["energy", "labour", "materials"], "trend_degree": 1}
SECTIONS = {
    "cobb_douglas": {"capital": ["machinery"]},
    "ces": {"nesting": INPUTS},
    "ces, pooled": {"nesting": INPUTS, "procedure": "pooled"},
    "efficiency": {"given": {"labour": 0.01}},
    "expenditure": GOODS,
    "expenditure, scaled": GOODS | {"closure": "scale"},
    "expenditure, static": GOODS | {"dynamic": False},
    "cobb_douglas, pooled": {"capital": ["machinery"], "procedure": "pooled"},
    "leontief": {},
    "leontief, two levels": {"lower": {"bought": ["energy", "materials"]}},
}
CASES = [(name, frequency) for name in SECTIONS for frequency in "YQ"]
LAST_YEAR = 2024

_STORE = tempfile.TemporaryDirectory(prefix="factordemand-")


def accounts(frequency, seed=3):
    rows = industry("a", seed, first="1985" if frequency == "Y" else "1961").query("item != 'buildings'")
    if frequency == "Y":
        return rows
    quarters = pd.period_range(end=f"{LAST_YEAR}Q4", periods=64, freq="Q")[rows["period"].astype(int) - 1961]
    season = np.exp(0.05 * np.cos(np.pi * quarters.quarter.to_numpy() / 2))
    return rows.assign(period=quarters.astype(str), quantity=rows["quantity"] * season)


def run_on(data, name, study=None, **keys):
    if name.startswith("ces") and "Q" in data["period"].iloc[0]:
        keys["seasonals"] = True
    study = {name.partition(",")[0]: SECTIONS[name] | keys, "synthetic": True, **(study or {})}
    run = fd.run(study, data=data, store=_STORE.name, jobs=1)
    assert run.failures.empty, run.failures["message"].tolist()
    return run


@cache
def run_of(name, frequency, last_year=None):
    return run_on(accounts(frequency), name, **({"sample": [1900, last_year]} if last_year else {}))


def reference(run, **scenario):
    return fd.simulate(run, scenario).paths["a"].reference


def quantities(frame):
    return frame.filter(regex="^quantity:")
