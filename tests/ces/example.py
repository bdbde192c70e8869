"""Writes data/ces.csv. Run from the root: python -m tests.ces.example"""

import numpy as np
import pandas as pd

from factordemand.demo.ces import SIGMAS, Industry
from tests.support import ROOT

INDUSTRIES = (Industry("foundries", SIGMAS["ces_a"]), Industry("workshops", SIGMAS["ces_b"]))


def accounts():
    rng, years = np.random.default_rng(2010), pd.period_range("1976", "2020", freq="Y")
    return pd.concat([industry.accounts(years, rng) for industry in INDUSTRIES], ignore_index=True)


if __name__ == "__main__":
    accounts().to_csv(ROOT / "data" / "ces.csv", index=False, float_format="%.6g")
