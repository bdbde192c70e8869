"""Makes the run of store format 1 that every later version must open: python tests/store/format_1/make.py

Once a release has written this format, the run stays as it is. A new format gets a folder of its own.
"""

import os
import shutil
import tempfile
from pathlib import Path

import pandas as pd

import factordemand

HERE = Path(__file__).resolve().parent
STUDY = """\
title = "Store format 1"
data = "accounts.csv"
synthetic = true

[names.inputs.machinery]
quantity = "fKnm{industry}"

[cobb_douglas]
capital = ["machinery"]

[ces]
nesting = ["machinery", "labour", "energy"]

[efficiency]
input = "energy"

[expenditure]
goods = ["energy", "machinery", "labour"]

[leontief]
base = 2020
value_output_at = "cost"
"""
SCENARIO = {"until": 2027, "shocks": [{"variable": "price:energy", "percent": 10}]}


def main():
    accounts = pd.read_csv(HERE.parents[2] / "data" / "cobb_douglas.csv")
    accounts = accounts.query(
        "industry == 'mills' and period >= 2000 and item not in ('buildings', 'materials')"
    )
    shutil.rmtree(HERE / "store", ignore_errors=True)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        accounts.replace({"mills": "01"}).to_csv("accounts.csv", index=False)
        Path("study.toml").write_text(STUDY, encoding="utf-8")
        run = factordemand.run("study.toml", tag="format 1", store=HERE / "store", jobs=1)
        os.chdir(HERE)
    assert run.failures.empty, run.failures["message"].tolist()
    paths = [factordemand.simulate(run, SCENARIO, system=s).table().assign(system=s) for s in run.model_names]
    pd.concat(paths).to_csv(HERE / "simulated.csv", index=False)
    print(run)


if __name__ == "__main__":
    main()
