"""Synthetic households that divide a transport budget, with a car stock that tilts it towards petrol."""

import numpy as np
import pandas as pd

from factordemand.demo.economy import PERIODS, Economy, tidy, true_values

INDUSTRY = "households"
SIGMA, SHORT_PRICE, SPEED = 0.6, -0.25, 0.3
GOODS = pd.DataFrame(
    {
        "share": [0.40, 0.15, 0.45],
        "omega_1": [0.003, -0.002, -0.002],
        "long_run_cars": [0.45, 0.0, -0.40],
        "short_run_cars": [0.60, -0.10, -0.50],
        "season_1": [-0.030, -0.010, 0.030],
        "season_2": [0.036, 0.012, -0.036],
        "season_3": [0.018, 0.006, -0.018],
        "inflation": [0.008, 0.006, 0.008],
        "volatility": [0.035, 0.020, 0.010],
    },
    index=["petrol", "air_travel", "public_transport"],
)
"""Shares in 2000Q1, from which time counts. Weighted by them, each coefficient sums to zero over goods."""

STUDY = f"""
[expenditure]
only = ["{INDUSTRY}"]
goods = ["petrol", "air_travel", "public_transport"]
long_run = ["cars"]
short_run = ["cars"]
trend_degree = 1
"""


def economy(seed: int) -> Economy:
    accounts = households(PERIODS, np.random.default_rng([seed, 25102]))
    rows = [("", "sigma", SIGMA), ("", "short_price", SHORT_PRICE), ("", "speed", SPEED)]
    terms = GOODS.columns.drop(["share", "inflation", "volatility"])
    rows += [(good, term, GOODS[term][good]) for good in GOODS.index for term in terms]
    return Economy(accounts, true_values("expenditure", [(INDUSTRY, *row) for row in rows]), STUDY)


def households(periods: pd.PeriodIndex, rng: np.random.Generator, *, noise: float = 0.005) -> pd.DataFrame:
    """Error correction towards CES demands, with all goods scaled to the budget in each period.

    The behavioural rates are by the period; on years, prices and the budget move four times as fast.
    """
    quarterly = periods.freqstr.startswith("Q")
    origin, step = list(periods.astype(str)).index("2000Q1" if quarterly else "2000"), 1 if quarterly else 4
    t = (np.arange(len(periods)) - origin)[:, None]
    share, omega, beta, kappa, *seasons, inflation, volatility = GOODS.to_numpy().T
    walks = np.cumsum(rng.normal(0, np.sqrt(step), (len(periods), len(GOODS) + 2)), axis=0)
    walks -= walks[origin]
    log_budget = np.log(500) + 0.012 * step * t + 0.01 * walks[:, :1]
    log_cars = 0.002 * step * t + 0.012 * walks[:, 1:2]
    log_price, log_efficiency = inflation * step * t + volatility * walks[:, 2:], omega * t
    terms = share * np.exp(beta * log_cars + (1 - SIGMA) * (log_price - log_efficiency))
    log_index = np.log(terms.sum(axis=1, keepdims=True)) / (1 - SIGMA)
    desired = np.log(terms / terms.sum(axis=1, keepdims=True)) + log_budget - log_price
    impulses = log_budget - log_index + SHORT_PRICE * (log_price - log_index) + kappa * log_cars
    changes = np.diff(impulses - SPEED * (1 - SIGMA) * log_efficiency, axis=0)
    changes += rng.normal(0, noise / np.sqrt(share), changes.shape)
    if quarterly:
        changes += np.array([*seasons, -sum(seasons)])[periods.quarter[1:] - 1]
    path = [desired[0]]
    for now, change in enumerate(changes, start=1):
        wanted = path[-1] + change - SPEED * (path[-1] - desired[now - 1])
        path.append(wanted + log_budget[now] - np.log(np.exp(wanted + log_price[now]).sum()))
    price = np.column_stack([np.exp(log_price), np.full(len(periods), np.nan)])
    quantity = np.hstack([np.exp(path), 1800 * np.exp(log_cars)])
    return tidy(INDUSTRY, periods, [*GOODS.index, "cars"], price, quantity)
