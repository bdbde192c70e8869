"""The stock, depreciation and user cost of a durable good (Rinde, appendix B of Bye and Frenger 1987)."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from factordemand.errors import InputError
from factordemand.leontief.routines.arguments import above, aligned, consecutive, position, rate


def benchmark_value(
    numbers: pd.Series, *, new_price: float, depreciation: float, owned_share: float = 1.0
) -> float:
    """The market value of a stock, s · Σₙ Nₙ P (1-δ)ⁿ, from its `numbers` by age n in years.

    s is the share that the owners in question hold.

    Examples
    --------
    >>> benchmark_value(pd.Series({0: 10, 1: 10}), new_price=100, depreciation=0.5)
    1500.0
    """
    aligned(numbers=numbers)
    if (
        not pd.api.types.is_numeric_dtype(numbers.index)
        or not 0 <= numbers.index.min() <= numbers.index.max() < 1000
    ):
        raise InputError("numbers must be labelled by age, 0 for a new one, and not by year of purchase.")
    above(0, or_equal=True, numbers=numbers)
    above(0, new_price=new_price)
    rate(depreciation=depreciation)
    if not 0 < owned_share <= 1:
        raise InputError(f"owned_share is {owned_share:g}. It must be above 0 and at most 1.")
    prices = new_price * (1 - depreciation) ** numbers.index.to_numpy(dtype=float)
    return float(owned_share * numbers.to_numpy() @ prices)


def perpetual_inventory(
    purchases: pd.Series, *, depreciation: float, benchmark: float, benchmark_period: Hashable
) -> pd.Series:
    """The stock at each period's end, Kₜ = (1-δ)Kₜ₋₁ + Iₜ, forwards and backwards from a benchmark.

    The purchases are at constant prices, those of the benchmark.

    Examples
    --------
    >>> purchases = pd.Series([20.0, 20.0], [2000, 2001])
    >>> perpetual_inventory(purchases, depreciation=0.1, benchmark=100, benchmark_period=2000).tolist()
    [100.0, 110.0]
    """
    aligned(purchases=purchases)
    consecutive(purchases=purchases)
    rate(depreciation=depreciation)
    above(0, benchmark=benchmark)
    start = position(benchmark_period, purchases, "benchmark period")
    bought, K = purchases.to_numpy(dtype=float), np.full(len(purchases), float(benchmark))
    for t in range(start + 1, len(K)):
        K[t] = (1 - depreciation) * K[t - 1] + bought[t]
    for t in range(start, 0, -1):
        K[t - 1] = (K[t] - bought[t]) / (1 - depreciation)
    empty = np.flatnonzero(K <= 0)
    if empty.size:
        t = empty[np.abs(empty - start).argmin()]
        raise InputError(
            f"The stock comes out as {K[t]:g} in {purchases.index[t]}: the benchmark is too small for these "
            "purchases and this depreciation. Check their units, or start the series later."
        )
    return pd.Series(K, purchases.index, name="stock")


def depreciation_rate(
    *, numbers: pd.Series, purchases: pd.Series, mean_price: float | None = None
) -> pd.Series:
    """δ by least squares in (Nₜ - Nₜ₋₁)/Nₜ₋₁ = Iₜ/(P·Nₜ₋₁) - δ, as `depreciation` and `mean_price`.

    N is the number of units, I the purchases at constant prices, and P the mean price of a unit in the
    stock. P is estimated too where it is not given.

    Examples
    --------
    >>> numbers, purchases = pd.Series([100, 100, 100]), pd.Series([200, 200, 200])
    >>> depreciation_rate(numbers=numbers, purchases=purchases, mean_price=20).round(3).tolist()
    [0.1, 20.0]
    """
    aligned(numbers=numbers, purchases=purchases)
    consecutive(numbers=numbers, purchases=purchases)
    above(0, numbers=numbers)
    if len(numbers) < 2:
        raise InputError("The rate of depreciation needs at least two periods.")
    N = numbers.to_numpy(dtype=float)
    growth, bought = np.diff(N) / N[:-1], purchases.to_numpy(dtype=float)[1:] / N[:-1]
    if mean_price is None:
        mean_price = _fitted_price(growth, bought)
    above(0, mean_price=mean_price)
    delta = float(np.mean(bought / mean_price - growth))
    if not 0 <= delta < 1:
        raise InputError(
            f"The rate of depreciation comes out as {delta:.3g}. Check that the purchases are in the unit of "
            f"the numbers times the mean price, {mean_price:g}."
        )
    return pd.Series({"depreciation": delta, "mean_price": mean_price})


def _fitted_price(growth: np.ndarray, bought: np.ndarray) -> float:
    deviation = bought - bought.mean()
    if np.ptp(bought) <= 1e-10 * np.abs(bought).max() or deviation @ growth <= 0:
        raise InputError("The numbers do not grow faster when purchases are higher. Give the mean_price.")
    return float(deviation @ deviation / (deviation @ growth))


def durable_user_cost(
    price: pd.Series,
    *,
    depreciation: float,
    interest: pd.Series | float,
    next_price: pd.Series | None = None,
    approximate: bool = False,
) -> pd.Series:
    """qₜ = Pₜ - Pₜ₊₁(1-δ)/(1+r), or, if `approximate`, Pₜ (r + δ - (Pₜ₊₁ - Pₜ)/Pₜ).

    `next_price` is what each period expects of the next. Without it no change is expected, and r is a real
    rate. At r = 0 that gives MSG's δPₜ. A price that rises fast enough makes the cost negative.

    Examples
    --------
    >>> durable_user_cost(pd.Series([100.0]), depreciation=0.1, interest=0.0).round(3).tolist()
    [10.0]
    """
    aligned(price=price)
    expected = price if next_price is None else next_price
    r = interest if isinstance(interest, pd.Series) else pd.Series(interest, price.index)
    aligned(price=price, next_price=expected, interest=r)
    above(0, price=price, next_price=expected)
    above(-1, interest=r)
    rate(depreciation=depreciation)
    if approximate:
        cost = price * (r + depreciation - (expected - price) / price)
    else:
        cost = price - expected * (1 - depreciation) / (1 + r)
    return pd.Series(cost, price.index, name="user_cost")
