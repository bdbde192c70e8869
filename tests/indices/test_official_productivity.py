"""Against the Integrated TFP Index of the BEA and the BLS."""

import numpy as np
import pandas as pd

from factordemand.indices import productivity
from tests.support import reference_file


def test_tornqvist_productivity_reproduces_the_official_index():
    accounts = pd.read_csv(reference_file("us_klems/release_2023.csv"), dtype={"industry": str})
    sheets = pd.read_excel(
        reference_file("us_klems/BEA-BLS-industry-level-production-account-1987-2021.xlsx"),
        sheet_name=["Integrated TFP Index", "Gross Output"],
        engine="calamine",
        header=1,
        index_col=0,
    )
    # The workbook has names where the accounts have codes, and another order. Gross output tells them apart.
    names = {tuple(row): name for name, row in sheets["Gross Output"].dropna().iterrows()}
    worst = []
    for _, rows in accounts.groupby("industry"):
        quantity, value = (
            rows.pivot(index="period", columns="item", values=m) for m in ("quantity", "value")
        )
        official = sheets["Integrated TFP Index"].loc[names[tuple(value.pop("output"))]].to_numpy(dtype=float)
        ours = productivity(quantity.pop("output"), quantity, value)
        worst.append(np.abs(np.diff(np.log(ours.to_numpy() / official))).max())
    assert len(worst) == 63
    print(f"Worst yearly error by industry: median {np.median(worst):.2g}, largest {max(worst):.3g}")
    assert np.median(worst) < 0.00005
    assert max(worst) < 0.0014
