import numpy as np
import pandas as pd

from factordemand.data import Panel
from factordemand.demo.expenditure import households
from factordemand.expenditure import ExpenditureSettings, estimate

YEARS = pd.period_range("1980", "2019", freq="Y")
GOODS = ["petrol", "air_travel", "public_transport"]
KEYS = {"goods": GOODS, "long_run": ["cars"], "short_run": ["cars"]}
ROWS = households(YEARS, np.random.default_rng(0))


def run(rows=ROWS, **keys):
    return estimate(Panel.from_frame(rows), ExpenditureSettings(**keys))


def terms(results):
    return results["expenditure_coefficients"].set_index(["input", "term"]).sort_index()


def wide(rows, measure):
    return rows.pivot(index="period", columns="item", values=measure)


def exact_demands(sigma, *, drift=0.01, noise=0.0, speed=1.0):
    """Long-run demands for two goods with δ = (0.3, 0.7), whose shares drift by a trend.

    Each year closes the part `speed` of the gap from them.
    """
    rng = np.random.default_rng(1)
    price = np.exp(rng.normal(0, 0.1, (len(YEARS), 2)).cumsum(axis=0))
    t = np.arange(len(YEARS))[:, None] - 20
    values = np.array([0.3, 0.7]) ** sigma * price ** (1 - sigma) * np.exp(drift * t * [1, 0])
    values *= np.exp(rng.normal(0, noise, values.shape))
    values = np.exp(pd.DataFrame(np.log(values)).ewm(alpha=speed, adjust=False).mean().to_numpy())
    keys = {"industry": "x", "period": np.repeat(YEARS.astype(str), 2), "item": ["a", "b"] * len(YEARS)}
    return pd.DataFrame(keys | {"price": price.ravel(), "value": values.ravel()})
