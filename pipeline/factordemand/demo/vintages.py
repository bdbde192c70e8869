"""The demo's files: two vintages of one synthetic economy, its true parameters, and studies."""

from pathlib import Path

import numpy as np
import pandas as pd

from factordemand.demo import ces, cobb_douglas, efficiency, expenditure, leontief
from factordemand.demo.published import INDUSTRIES

FIRST, SECOND = "synthetic_2011.csv", "synthetic_2012.csv"
STUDY, COBB_DOUGLAS_STUDY = "study.toml", "cobb_douglas.toml"

# Each gives 116 quarters to estimate on, after one for the user cost and three for lags.
_SPANS = {FIRST: ("1981Q1", "2010Q4"), SECOND: ("1982Q1", "2011Q4")}
_PRELIMINARY = [("25", "output"), ("45", "M"), ("55", "L"), ("81", "output")]
_PRELIMINARY_FROM = "2009Q1"


def write_demo(folder: Path, seed: int) -> None:
    parts = [module.economy(seed) for module in (cobb_douglas, ces, efficiency, expenditure, leontief)]
    accounts = pd.concat([part.accounts for part in parts], ignore_index=True)
    folder.mkdir(parents=True, exist_ok=True)
    for name, (first, last) in _SPANS.items():
        begun = (accounts["period"] > first) | ((accounts["period"] == first) & (accounts["industry"] == "*"))
        vintage = accounts[begun & (accounts["period"] <= last)]
        vintage = _preliminary(vintage, seed) if name == FIRST else vintage
        vintage.to_csv(folder / name, index=False, float_format="%.12g")
    pd.concat([part.truth for part in parts]).to_csv(folder / "truth.csv", index=False)
    top = f'title = "Synthetic demo economy"\nsynthetic = true\ndata = "{FIRST}"\ntruth = "truth.csv"\n'
    norwegian = f"industries = {list(INDUSTRIES)}\n".replace("'", '"')
    study = "\n".join([top, *(part.study for part in parts)])
    # The smaller study keeps the paper's procedure, to compare with.
    pooled = study.replace("[cobb_douglas]\n", '[cobb_douglas]\nprocedure = "pooled"\n')
    (folder / STUDY).write_text(pooled, encoding="utf-8")
    (folder / COBB_DOUGLAS_STUDY).write_text(f"{top}{norwegian}\n{parts[0].study}", encoding="utf-8")


def _preliminary(accounts: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The first vintage: a few series are off in their last years, and output has an older base year."""
    rng, accounts = np.random.default_rng([seed, 2011]), accounts.copy()
    for industry, item in _PRELIMINARY:
        rows = (
            (accounts["industry"] == industry)
            & (accounts["item"] == item)
            & (accounts["period"] >= _PRELIMINARY_FROM)
        )
        accounts.loc[rows, "quantity"] *= np.exp(np.cumsum(0.008 * rng.standard_normal(rows.sum())))
    output = accounts["industry"].isin(list(INDUSTRIES)) & (accounts["item"] == "output")
    accounts.loc[output, "quantity"] /= 1.04
    return accounts
