"""Five-year forecast errors on real accounts, by system and procedure, beside the two naive rules.

The exit status is 1 where the pooled procedure misses a target.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import factordemand as fd
from benchmarks.accounts import found_in
from factordemand.store.backtest import NAIVE

CASE = ["industry", "input", "origin"]
LEAST_GAIN = {"cobb_douglas": 0.05, "ces": 0.0}


def errors(folder: Path, systems: list[str], procedures: list[str]) -> dict[str, pd.DataFrame]:
    """By set of accounts: a column a model, and a row for each case that all of them forecast."""
    found = {}
    for accounts, top in found_in(folder):
        columns = {}
        for procedure in procedures:
            study = top | {name: accounts.sections(procedure)[name] for name in systems}
            outcome = fd.backtest(study, origins=accounts.origins, horizon=accounts.horizon, jobs=1)
            table = outcome.errors[outcome.errors["horizon"] == accounts.horizon]
            for model, rows in table.groupby("model"):
                columns[model if model in NAIVE else f"{model}, {procedure}"] = rows.set_index(CASE)["error"]
        found[accounts.title] = pd.DataFrame(columns).dropna()
        print(f"{accounts.title}: {len(found[accounts.title])} cases", file=sys.stderr)
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the accounts")
    parser.add_argument("--systems", nargs="+", default=list(LEAST_GAIN))
    parser.add_argument("--procedures", nargs="+", default=["pooled", "robust", "paper"])
    arguments = parser.parse_args()
    found = errors(arguments.folder, arguments.systems, arguments.procedures)
    rmse = pd.DataFrame({title: np.sqrt((table**2).mean()) for title, table in found.items()}).sort_index()
    medians = pd.DataFrame({title: table.abs().median() for title, table in found.items()}).sort_index()
    for title, table in (("RMSE", rmse), ("Median absolute error", medians)):
        table["geometric mean"] = np.exp(np.log(table).mean(axis=1))
        print(f"\n{title}\n{table.to_string(float_format='{:.3f}'.format)}")
    overall, met = rmse["geometric mean"], True
    for system, gain in LEAST_GAIN.items():
        if {f"{system}, pooled", f"{system}, robust"} <= set(rmse.index):
            met &= overall[f"{system}, pooled"] <= (1 - gain) * overall[f"{system}, robust"]
    if "cobb_douglas, pooled" in rmse.index:
        met &= (rmse.loc["cobb_douglas, pooled"] < rmse.loc[list(NAIVE)].min()).all()
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
