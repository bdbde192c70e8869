import numpy as np
import pandas as pd

from factordemand.data import Panel
from factordemand.leontief import LeontiefSettings, estimate

YEARS = np.arange(1990, 2020)
GOODS, UPPER = ["electricity", "oil"], ["materials", "energy", "labour"]
LEVELS = {"inputs": UPPER, "lower": {"energy": GOODS}}
TRUTH = {
    "energy": pd.DataFrame([[0.4, 0.2], [0.2, 0.2]], GOODS, GOODS),
    "output": pd.DataFrame([[0.3, 0.03, 0.12], [0.03, 0.05, 0.02], [0.12, 0.02, 0.31]], UPPER, UPPER),
}
"""For prices that are 1 in 2000."""


def accounts(*, noise=0.0, scale=1.0, change=0.0, seed=0):
    """Cost-minimising inputs, from the derivatives of the two cost functions by a complex step."""
    rng = np.random.default_rng(seed)
    bought = ["materials", "labour", *GOODS]
    walks = rng.normal(0.02, 0.08, (len(YEARS), 5)).cumsum(axis=0)
    price = pd.DataFrame(np.exp(walks - walks[YEARS == 2000]), YEARS, [*bought, "output"])
    output = 100 * price.pop("output")

    def unit_cost(p):
        for name, b in TRUTH.items():
            root = p[b.index].to_numpy() ** 0.5
            p = p.assign(**{name: np.sum(root @ b.to_numpy() * root, axis=1)})
        return p["output"].to_numpy()

    activity = 100 * (output / 100 * np.exp(-change * (YEARS - 2000))) ** (1 / scale)
    quantity = pd.DataFrame(
        {name: activity * unit_cost(price + 1e-20j * (price.columns == name)).imag / 1e-20 for name in bought}
    )
    quantity *= rng.lognormal(0, noise, quantity.shape)
    value = price * quantity
    measures = {"quantity": quantity.assign(output=output), "value": value.assign(output=value.sum(axis=1))}
    rows = pd.DataFrame({name: table.stack() for name, table in measures.items()})
    return rows.rename_axis(["period", "item"]).reset_index().assign(industry="x")


NOISY = accounts(noise=0.02)


def run(rows=NOISY, given=None, **keys):
    return estimate(Panel.from_frame(rows), LeontiefSettings(**keys), given=given)


def matrix(results, level="output"):
    rows = results["leontief_matrix"].query("level == @level")
    inputs = rows["input"].unique()
    return rows.pivot(index="input", columns="other", values="coefficient").loc[inputs, inputs]


def wide(rows, measure):
    return rows.pivot(index="period", columns="item", values=measure)


def true_table():
    parts = (
        b.stack().rename_axis(["input", "other"]).rename("coefficient").reset_index().assign(level=level)
        for level, b in TRUTH.items()
    )
    return pd.concat(parts, ignore_index=True).assign(industry="x", base_year=2000)
