"""Price, quantity and productivity indices over many periods."""

import warnings
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar, get_args

import numpy as np
import pandas as pd

from factordemand.errors import InputError
from factordemand.indices import checks
from factordemand.indices.formulas import Array, Formula, log_power_mean
from factordemand.indices.linking import DRIFT_WORTH_TELLING, ONE_SIDED, Goods, Link, Method, chain_drift

Table = TypeVar("Table", pd.Series, pd.DataFrame)


def price_index(
    prices: pd.DataFrame,
    values: pd.DataFrame,
    *,
    formula: Formula = "tornqvist",
    chained: bool = True,
    base: Hashable | None = None,
    efficiency: pd.DataFrame | None = None,
    sigma: float | None = None,
    link: Link | None = None,
) -> pd.Series:
    """The price of an aggregate of goods.

    With r a good's price relative between two periods, and s⁰ and s¹ its value shares in them:

        tornqvist  Π r^((s⁰+s¹)/2)        laspeyres  Σ s⁰r        paasche  1/Σ(s¹/r)
        fisher     √(laspeyres·paasche)   ces        [Σ s⁰r^(1-σ)]^(1/(1-σ))

    Parameters
    ----------
    prices, values
        A row a period and a column a good. Values are costs at current prices. Where a value is zero the
        price may be NaN or 0, and the good is then left out of the comparisons with that period.
    formula
        One of the five above.
    chained
        Whether each period is compared with the one before, or else with `base`.
    base
        The period in which the index is 1; by default the first. On quarters it may be a year.
    efficiency
        Levels e for some or all goods. The index is then that of p/e, with the same shares.
    sigma
        The elasticity of substitution of "ces".
    link
        What a chained index compares a quarter with: the "period" before, or the mean of the "year" before,
        as the national accounts do (annual overlap). The default is "period", with a warning where a
        one-sided formula then drifts by over 1%, as it does on seasonal data.

    Examples
    --------
    >>> prices = pd.DataFrame({"oil": [1.0, 2.0], "gas": [1.0, 1.0]})
    >>> values = pd.DataFrame({"oil": [30.0, 40.0], "gas": [70.0, 80.0]})
    >>> price_index(prices, values, formula="laspeyres").round(6).tolist()
    [1.0, 1.3]
    """
    goods = _goods(prices, values, "prices", -_log_efficiency(efficiency, prices))
    method = _method(prices.index, formula, sigma, chained, link, base)
    index = _levels(Method.log_price, method, goods, link)
    return rebase(pd.Series(index, prices.index, name="price"), method.base)


def quantity_index(
    quantities: pd.DataFrame,
    values: pd.DataFrame,
    *,
    formula: Formula = "tornqvist",
    chained: bool = True,
    base: Hashable | None = None,
    efficiency: pd.DataFrame | None = None,
    sigma: float | None = None,
    link: Link | None = None,
) -> pd.Series:
    """The quantity of an aggregate of goods, by the formulas of `price_index` on quantity relatives r.

    The CES aggregate of quantities is [Σ s⁰ r^((σ-1)/σ)]^(σ/(σ-1)).

    Parameters
    ----------
    quantities, values
        A row a period and a column a good. Where a value is zero the quantity may be NaN or 0: the good is
        not bought. A good that enters or leaves so counts by its value, deflated by the price index of
        value over quantity.
    efficiency
        Levels e for some or all goods. The index is then that of x·e, with the same shares.
    formula, chained, base, sigma, link
        As in `price_index`.

    Examples
    --------
    Power replaces oil at the same price, and the total stays as it was:

    >>> used = pd.DataFrame({"oil": [10.0, 5.0, 0.0], "power": [10.0, 15.0, 20.0]})
    >>> quantity_index(used, values=used).round(6).tolist()
    [1.0, 1.0, 1.0]
    """
    goods = _goods(quantities, values, "quantities", _log_efficiency(efficiency, quantities))
    method = _method(quantities.index, formula, sigma, chained, link, base)
    if sigma == 0:
        raise InputError("A CES quantity index needs a sigma above 0. Use the price index, or 'laspeyres'.")
    index = _levels(Method.log_quantity, method, goods, link)
    return rebase(pd.Series(index, quantities.index, name="quantity"), method.base)


def implicit_quantity(values: pd.DataFrame, price: pd.Series) -> pd.Series:
    """X = Σ pᵢxᵢ / P: the total value at the prices of the index's base period.

    Parameters
    ----------
    values
        Costs at current prices, with a row a period and a column a good.
    price
        P, such as a `price_index`, for the same periods.

    Examples
    --------
    >>> values = pd.DataFrame({"oil": [30.0, 40.0], "gas": [70.0, 80.0]})
    >>> implicit_quantity(values, pd.Series([1.0, 1.5])).tolist()
    [100.0, 80.0]
    """
    total = _finite_values(values, values).sum(axis=1)
    return pd.Series(
        total / checks.positive_series(price, "price", like=values), values.index, name="quantity"
    )


def productivity(
    output: pd.Series, quantities: pd.DataFrame, values: pd.DataFrame, *, base: Hashable | None = None
) -> pd.Series:
    """Total factor productivity: Δlog A = Δlog Y - Σ ½(sᵢ + sᵢ,₋₁) Δlog xᵢ, and A is 1 in `base`.

    Parameters
    ----------
    output
        The quantity Y.
    quantities, values
        The inputs x and their costs, which give the shares s. Inputs may enter and leave, as in
        `quantity_index`.
    base
        A period, or on quarters a year. By default it is the first period.

    Examples
    --------
    >>> inputs = pd.DataFrame({"labour": [10.0, 11.0], "capital": [20.0, 22.0]})
    >>> productivity(pd.Series([100.0, 121.0]), inputs, values=inputs).round(6).tolist()
    [1.0, 1.1]
    """
    inputs = quantity_index(quantities, values)
    ratio: pd.Series = checks.positive_series(output, "output", like=quantities) / inputs
    return rebase(ratio.rename("productivity"), ratio.index[0] if base is None else base)


def ces_price(
    prices: pd.DataFrame, delta: pd.Series, *, sigma: float, efficiency: pd.DataFrame | None = None
) -> pd.Series:
    """The unit cost P = [Σ δᵢ^σ (pᵢ/eᵢ)^(1-σ)]^(1/(1-σ)) for Σδ = 1. At σ = 1 it is Π (pᵢ/(eᵢδᵢ))^δᵢ.

    Parameters
    ----------
    prices
        p, with a row a period and a column a good.
    delta
        The distribution parameters δ, by good.
    sigma
        The elasticity of substitution σ.
    efficiency
        Levels e for some or all goods. The others have 1.

    Examples
    --------
    >>> prices = pd.DataFrame({"oil": [1.0, 4.0], "gas": [1.0, 1.0]})
    >>> ces_price(prices, pd.Series({"oil": 0.5, "gas": 0.5}), sigma=1).round(6).tolist()
    [2.0, 4.0]
    """
    checks.check_sigma(sigma)
    logs = np.log(checks.positive(prices, "prices")) - _log_efficiency(efficiency, prices)
    weights = delta.reindex(prices.columns).to_numpy(dtype=float)
    if not (len(delta) == len(weights) and np.all(weights > 0) and abs(weights.sum() - 1) < 1e-9):
        raise InputError("delta must have a positive number for each column of prices, and sum to 1.")
    level = log_power_mean(logs - np.log(weights), weights, 1 - sigma)
    return pd.Series(np.exp(level), prices.index, name="price")


def rebase(index: Table, base: Hashable) -> Table:
    """The series scaled to 1 in `base`. In quarterly data a year will do, and its mean becomes 1.

    Parameters
    ----------
    index
        A series, or a table with a series in each column.
    base
        A label of its index, such as 2010 or "2010Q1".

    Examples
    --------
    >>> rebase(pd.Series([50.0, 100.0], [2000, 2001]), 2001).tolist()
    [0.5, 1.0]
    """
    level = index.iloc[checks.base_rows(index.index, base)].mean(skipna=False)
    if not np.all(np.isfinite(level) & (np.asarray(level) > 0)):
        raise InputError(f"Only a series that is positive in {base} can be rebased to it.")
    rebased: Table = index / level
    return rebased


def _finite_values(values: pd.DataFrame, like: pd.DataFrame) -> Array:
    cells = checks.numbers(values, "values", like=like)
    checks.refuse(~np.isfinite(cells), cells, like, "values", "a finite number")
    return cells


def _goods(levels: pd.DataFrame, values: pd.DataFrame, name: str, log_factor: Array | float) -> Goods:
    cells, costs = checks.numbers(levels, name), _finite_values(values, levels)
    absent = (np.isnan(cells) | (cells == 0)) & (costs == 0)
    checks.refuse(~(absent | (np.isfinite(cells) & (cells > 0))), cells, levels, name, "positive")
    return Goods(list(levels.columns), np.log(np.where(absent, np.nan, cells)) + log_factor, costs)


def _log_efficiency(efficiency: pd.DataFrame | None, like: pd.DataFrame) -> Array | float:
    if efficiency is None:
        return 0.0
    checks.numbers(efficiency, "efficiency")
    every_good = efficiency.reindex(
        columns=like.columns.union(efficiency.columns, sort=False), fill_value=1.0
    )
    return np.log(checks.positive(every_good, "efficiency", like=like))


def _method(
    periods: pd.Index,
    formula: Formula,
    sigma: float | None,
    chained: bool,
    link: Link | None,
    base: Hashable | None,
) -> Method:
    checks.check_formula(formula, sigma)
    if link not in (None, *get_args(Link)):
        raise InputError(f"link is '{link}', and must be 'period' or 'year'.")
    base = periods[0] if base is None else base
    return Method(periods, formula, sigma or 0.0, chained, link or "period", base)


def _levels(
    logs: Callable[[Method, Goods], Array], method: Method, goods: Goods, asked: Link | None
) -> Array:
    index: Array = np.exp(logs(method, goods))
    if asked is None and method.chained and method.formula in ONE_SIDED and method.years():
        with suppress(InputError):  # Goods that come and go may leave no overlap to compare with.
            drift = chain_drift(index, np.exp(logs(replace(method, link="year"), goods)))
            if abs(drift) > DRIFT_WORTH_TELLING:
                warnings.warn(
                    f"Chained from quarter to quarter, the index ends {drift:+.1%} from that of annual "
                    'overlap. Give link="year" for that, or link="period" to keep this one.',
                    stacklevel=3,
                )
    return index
