"""From comparisons of two periods to an index over many: chained, by annual overlap, or on a fixed base."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from factordemand.errors import InputError
from factordemand.indices.checks import base_rows
from factordemand.indices.formulas import Array, Formula, log_change, log_power_mean

Link = Literal["period", "year"]

_QUARTER = re.compile(r"(\d{4})Q[1-4]")
_DUAL: dict[Formula, Formula] = {"laspeyres": "paasche", "paasche": "laspeyres"}

ONE_SIDED = ("laspeyres", "paasche", "ces")
"""Chained by the quarter, these drift by several per cent a year on seasonal data."""

DRIFT_WORTH_TELLING = 0.01


def chain_drift(by_period: ArrayLike, by_year: ArrayLike) -> float:
    """How far a quarterly chain moves from annual overlap between its first year and its last."""
    ratio = np.asarray(by_period) / np.asarray(by_year)
    return float(ratio[-4:].mean() / ratio[:4].mean() - 1)


@dataclass(frozen=True, eq=False)
class Goods:
    """Log prices or log quantities, NaN where a good is absent, and values. A row is a period."""

    names: Sequence[Hashable]
    logs: Array
    values: Array

    def at(self, rows: Sequence[int] | np.ndarray) -> "Goods":
        return replace(self, logs=self.logs[rows], values=self.values[rows])

    def only(self, kept: ArrayLike) -> "Goods":
        columns = np.flatnonzero(kept).tolist()
        return Goods([self.names[c] for c in columns], self.logs[:, columns], self.values[:, columns])


@dataclass(frozen=True, eq=False)
class Method:
    """How an index over `periods` is made. `sigma` is the elasticity of "ces", and else 0."""

    periods: pd.Index
    formula: Formula
    sigma: float
    chained: bool
    link: Link
    base: Hashable

    def log_price(self, prices: Goods) -> Array:
        """A good without a price on either side is left out of that comparison."""
        return self._linked(prices, self.sigma, mean_order=self.sigma - 1)

    def log_quantity(self, quantities: Goods) -> Array:
        """A quantity that starts from zero or ends there has no growth rate, but it has a price.

        So such goods are joined to the others by the price index, and the quantity is the value over that.
        """
        quantities = quantities.only(~np.isnan(quantities.logs).all(axis=0))
        steady = ~np.isnan(quantities.logs).any(axis=0)
        if steady.all():
            dual = 1 / self.sigma if self.sigma else 0.0
            return self._linked(quantities, dual, mean_order=dual - 1 if self.sigma else None)
        if self.formula == "fisher":
            sides = [replace(self, formula=side).log_quantity(quantities) for side in _DUAL]
            return (sides[0] + sides[1]) / 2
        total = quantities.values[:, steady].sum(axis=1)
        if (total > 0).all():
            others = quantities.only(~steady)
            quantities = Goods(
                ["the other goods", *others.names],
                np.column_stack([self.log_quantity(quantities.only(steady)), others.logs]),
                np.column_stack([total, others.values]),
            )
        prices = replace(quantities, logs=_log(quantities.values) - quantities.logs)
        log_price = replace(self, formula=_DUAL.get(self.formula, self.formula)).log_price(prices)
        log_value = _log(quantities.values.sum(axis=1))
        for row in np.flatnonzero(np.isnan(log_value))[:1]:
            raise InputError(f"There is no index for {self.periods[row]}: it needs a positive total value.")
        return log_value - log_price

    def _linked(self, goods: Goods, sigma: float, mean_order: float | None) -> Array:
        rows = np.arange(len(self.periods))
        years = self.years() if self.link == "year" else None
        if not self.chained:
            base = goods.at(base_rows(self.periods, self.base))
            mean = _geometric_mean(base) if years is None else _mean([base], mean_order)
            return self._changes(mean.at(0 * rows), goods, sigma, rows, "the base period")
        if years is None:
            before = goods.at(np.maximum(rows - 1, 0))
            return self._changes(before, goods, sigma, rows, "the period before").cumsum()
        _, firsts, year = np.unique(years, return_index=True, return_inverse=True)
        annual = _mean([goods.at(rows[year == each]) for each in range(len(firsts))], mean_order)
        before = annual.at(np.maximum(np.arange(len(firsts)) - 1, 0))
        levels = self._changes(before, annual, sigma, firsts, "the year before").cumsum()
        within = self._changes(before.at(year), goods, sigma, rows, "the year before")
        overlapped: Array = levels[np.maximum(year - 1, 0)] + within
        return overlapped

    def years(self) -> list[int] | None:
        """Each period's year, if the periods are quarters."""
        quarters = [_QUARTER.fullmatch(str(period)) for period in self.periods]
        return [int(quarter[1]) for quarter in filter(None, quarters)] if all(quarters) else None

    def _changes(self, before: Goods, after: Goods, sigma: float, rows: np.ndarray, other: str) -> Array:
        relatives = after.logs - before.logs
        matched = ~np.isnan(relatives)
        with np.errstate(all="ignore"):
            shares = _shares(before.values * matched), _shares(after.values * matched)
            changes = log_change(self.formula, np.where(matched, relatives, 0.0), *shares, sigma)
        for at in np.flatnonzero(~np.isfinite(changes))[:1]:
            one_sided = np.isnan(before.logs[at]) != np.isnan(after.logs[at])
            names = ", ".join(map(str, after.only(one_sided).names))
            raise InputError(
                f"There is no index for {self.periods[rows[at]]}: the goods that it has in common with "
                f"{other} must have a positive total value in both."
                + (f" These are in only one of the two: {names}." if names else "")
            )
        return changes


def _mean(years: list[Goods], order: float | None) -> Goods:
    """A row for each year. Without an `order` the level is the plain mean, with absence as zero.

    Otherwise it is the power mean weighted by value. Order -1 is a year's value over its quantity, and
    σ - 1 keeps the CES formula exact.
    """

    def level(year: Goods) -> Array:
        logs, present = np.nan_to_num(year.logs), ~np.isnan(year.logs)
        if order is None:
            return _log(np.mean(np.exp(logs) * present, axis=0))
        weights = np.maximum(year.values, 0) * present
        weights = np.where(weights.any(axis=0), weights, present)
        return log_power_mean(logs.T, _shares(weights.T), order)

    values = np.array([year.values.mean(axis=0) for year in years])
    return Goods(years[0].names, np.array([level(year) for year in years]), values)


def _geometric_mean(base: Goods) -> Goods:
    logs = pd.DataFrame(base.logs).mean().to_numpy()
    return Goods(base.names, logs[None], base.values.mean(axis=0, keepdims=True))


def _log(numbers: Array) -> Array:
    logs: Array = np.log(np.where(numbers > 0, numbers, np.nan))
    return logs


def _shares(costs: Array) -> Array:
    total = costs.sum(axis=1, keepdims=True)
    shares: Array = costs / np.where(total > 0, total, np.nan)
    return shares
