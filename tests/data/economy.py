"""Synthetic accounts of several industries, large enough to estimate on and to tell totals in."""

import numpy as np
import pandas as pd

YEARS = list(range(1990, 2015))
SHARES = {"labour": 0.3, "capital": 0.15, "energy": 0.05, "materials": 0.3, "services": 0.2}


def economy(codes, seed=0, shares=SHARES):
    """Quantities and values by industry, item and period."""
    random = np.random.default_rng(seed)
    parts = []
    for code in codes:
        size = np.exp(random.normal(9, 1) + random.normal(0.02, 0.03, len(YEARS)).cumsum())
        for item, share in {"output": 1.0, **shares}.items():
            quantity = share * size * np.exp(random.normal(0, 0.02, len(YEARS)))
            price = np.exp(random.normal(0.02, 0.03, len(YEARS)).cumsum())
            measures = {"quantity": quantity.round(2), "value": (price * quantity).round(2)}
            parts.append(pd.DataFrame({"industry": code, "period": YEARS, "item": item, **measures}))
    return pd.concat(parts, ignore_index=True)


def total(frame, code, parts):
    sums = frame[frame["industry"].isin(parts)].groupby(["period", "item"], as_index=False)
    return sums[["quantity", "value"]].sum().assign(industry=code)[frame.columns]


def assert_holds(panel, frame, measures=("quantity", "value"), rtol=1e-12):
    expected = frame.sort_values(["industry", "item", "period"]).astype({"period": str})
    found = panel.to_frame()
    keys = ["industry", "item", "period"]
    assert found[keys].to_numpy().tolist() == expected[keys].to_numpy().tolist()
    np.testing.assert_allclose(found[list(measures)], expected[list(measures)], rtol=rtol)
