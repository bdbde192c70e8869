"""Price, quantity and productivity indices over many periods."""

from collections.abc import Hashable
from typing import TypeVar

import numpy as np
import pandas as pd

from factordemand.errors import InputError
from factordemand.indices import checks
from factordemand.indices.formulas import Array, Formula, log_change, log_power_mean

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
) -> pd.Series:
    """The price of the aggregate, which is 1 in `base` (by default the first period).

    `values` are costs at current prices. A chained index compares each period with the one before, and a
    fixed-base index with `base`. `efficiency` holds levels e for some or all goods, and gives the index of
    p/e with the same shares. `sigma` is the elasticity of the formula "ces".

    A price may be NaN where the value is zero. That good is left out of the comparisons with that period.
    """
    checks.check_formula(formula, sigma)
    logs = _logs(prices, values, "prices") - _log_efficiency(efficiency, prices)
    return _index(logs, values[prices.columns], formula, chained, base, sigma or 0.0).rename("price")


def quantity_index(
    quantities: pd.DataFrame,
    values: pd.DataFrame,
    *,
    formula: Formula = "tornqvist",
    chained: bool = True,
    base: Hashable | None = None,
    efficiency: pd.DataFrame | None = None,
    sigma: float | None = None,
) -> pd.Series:
    """The direct index of the quantities x, or of x·e. The options are those of `price_index`.

    The CES aggregate of quantities is [Σ s⁰ r^((σ-1)/σ)]^(σ/(σ-1)).
    """
    checks.check_formula(formula, sigma)
    if sigma == 0:
        raise InputError("A CES quantity index needs a sigma above 0. Use the price index, or 'laspeyres'.")
    logs = _logs(quantities, values, "quantities") + _log_efficiency(efficiency, quantities)
    dual = 1 / sigma if sigma else 0.0
    return _index(logs, values[quantities.columns], formula, chained, base, dual).rename("quantity")


def implicit_quantity(values: pd.DataFrame, price: pd.Series) -> pd.Series:
    """X = Σ pᵢxᵢ / P: the total value at the prices of the index's base period."""
    total = _finite_values(values, values).sum(axis=1)
    return pd.Series(
        total / checks.positive_series(price, "price", like=values), values.index, name="quantity"
    )


def productivity(
    output: pd.Series, quantities: pd.DataFrame, values: pd.DataFrame, *, base: Hashable | None = None
) -> pd.Series:
    """Total factor productivity: Δlog A = Δlog Y - Σ ½(sᵢ + sᵢ,₋₁) Δlog xᵢ, and A is 1 in `base`."""
    inputs = quantity_index(quantities, values)
    ratio: pd.Series = checks.positive_series(output, "output", like=quantities) / inputs
    return rebase(ratio.rename("productivity"), ratio.index[0] if base is None else base)


def ces_price(
    prices: pd.DataFrame, delta: pd.Series, *, sigma: float, efficiency: pd.DataFrame | None = None
) -> pd.Series:
    """The unit cost P = [Σ δᵢ^σ (pᵢ/eᵢ)^(1-σ)]^(1/(1-σ)) for Σδ = 1. At σ = 1 it is Π (pᵢ/(eᵢδᵢ))^δᵢ."""
    checks.check_sigma(sigma)
    logs = np.log(checks.positive(prices, "prices")) - _log_efficiency(efficiency, prices)
    weights = delta.reindex(prices.columns).to_numpy(dtype=float)
    if not (len(delta) == len(weights) and np.all(weights > 0) and abs(weights.sum() - 1) < 1e-9):
        raise InputError("delta must have a positive number for each column of prices, and sum to 1.")
    level = log_power_mean(logs - np.log(weights), weights, 1 - sigma)
    return pd.Series(np.exp(level), prices.index, name="price")


def rebase(index: Table, base: Hashable) -> Table:
    """The series scaled to 1 in `base`. In quarterly data a year will do, and its mean becomes 1."""
    level = index.iloc[checks.base_rows(index.index, base)].mean(skipna=False)
    if not np.all(np.isfinite(level) & (np.asarray(level) > 0)):
        raise InputError(f"Only a series that is positive in {base} can be rebased to it.")
    rebased: Table = index / level
    return rebased


def _finite_values(values: pd.DataFrame, like: pd.DataFrame) -> Array:
    cells = checks.numbers(values, "values", like=like)
    checks.refuse(~np.isfinite(cells), cells, like, "values", "a finite number")
    return cells


def _logs(levels: pd.DataFrame, values: pd.DataFrame, name: str) -> Array:
    cells = checks.numbers(levels, name)
    absent = np.isnan(cells) & (_finite_values(values, levels) == 0)
    checks.refuse(~(absent | (np.isfinite(cells) & (cells > 0))), cells, levels, name, "positive")
    return np.log(cells)


def _log_efficiency(efficiency: pd.DataFrame | None, like: pd.DataFrame) -> Array:
    if efficiency is None:
        return np.zeros(like.shape)
    checks.numbers(efficiency, "efficiency")
    every_good = efficiency.reindex(
        columns=like.columns.union(efficiency.columns, sort=False), fill_value=1.0
    )
    return np.log(checks.positive(every_good, "efficiency", like=like))


def _index(
    logs: Array, values: pd.DataFrame, formula: Formula, chained: bool, base: Hashable | None, sigma: float
) -> pd.Series:
    periods, costs = values.index, values.to_numpy(dtype=float)
    base = periods[0] if base is None else base
    if chained:
        previous = np.maximum(np.arange(len(periods)) - 1, 0)
        logs_before, costs_before = logs[previous], costs[previous]
    else:
        rows = checks.base_rows(periods, base)
        logs_before, costs_before = logs[rows].mean(axis=0), costs[rows].mean(axis=0)
    relatives = logs - logs_before
    matched = ~np.isnan(relatives)
    with np.errstate(all="ignore"):
        before, after = _shares(costs_before * matched), _shares(costs * matched)
        changes = log_change(formula, np.where(matched, relatives, 0.0), before, after, sigma)
    if (undefined := ~np.isfinite(changes)).any():
        other = "the period before" if chained else "the base period"
        raise InputError(
            f"There is no index for {periods[int(undefined.argmax())]}: the goods that it has in common "
            f"with {other} must have a positive total value in both."
        )
    return rebase(pd.Series(np.exp(changes.cumsum() if chained else changes), periods), base)


def _shares(costs: Array) -> Array:
    total = costs.sum(axis=1, keepdims=True)
    shares: Array = costs / np.where(total > 0, total, np.nan)
    return shares
