"""A sector's coefficients in one base year, and the data as each of its levels sees them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from factordemand.data.panel import OUTPUT
from factordemand.errors import EstimationError
from factordemand.indices.formulas import Array
from factordemand.leontief import formulas
from factordemand.leontief.annual import AnnualAccounts
from factordemand.leontief.function import GeneralizedLeontief
from factordemand.leontief.sector import Sector


@dataclass(frozen=True, eq=False)
class Level:
    """One level's function, with what is known about it.

    `covariance` is that of b, row by row, or None where b was given. `base_factors` multiply the input
    coefficients in the base year alone, for its weather and slow adjustment.
    """

    function: GeneralizedLeontief
    covariance: Array | None = None
    base_factors: Mapping[str, float] = field(default_factory=dict)

    @property
    def parameters(self) -> list[tuple[int, int]]:
        """The row and column of each distinct element of b."""
        n, symmetric = len(self.function.inputs), self.function.is_symmetric
        return [(i, j) for i in range(n) for j in range(i if symmetric else 0, n)]

    def normal(self, prices: pd.DataFrame) -> pd.DataFrame:
        """The long-run input coefficients of a normal year, at each year's prices."""
        inputs = list(self.function.inputs)
        a = formulas.input_coefficients(self.function.b.to_numpy(), prices[inputs].to_numpy())
        return pd.DataFrame(a, prices.index, inputs)

    def modelled(self, prices: pd.DataFrame, base: int) -> pd.DataFrame:
        a = self.normal(prices)
        a.loc[base] *= [self.base_factors.get(name, 1.0) for name in self.function.inputs]
        return a


@dataclass(frozen=True, eq=False)
class State:
    """The levels by what they make, the lower ones first, for prices that are 1 in `base`."""

    base: int
    levels: Mapping[str, Level]

    @property
    def lower(self) -> dict[str, Level]:
        return {name: level for name, level in self.levels.items() if name != OUTPUT}

    @cached_property
    def sector(self) -> Sector:
        upper = self.levels[OUTPUT].function if OUTPUT in self.levels else None
        return Sector(upper, {name: level.function for name, level in self.lower.items()})

    @cached_property
    def base_prices(self) -> pd.Series:
        """1 for each input, and the unit cost of each aggregate."""
        return self.sector.prices(dict.fromkeys(self.sector.inputs, 1.0))


@dataclass(frozen=True, eq=False)
class Observations:
    """Prices and costs of inputs and aggregates, and each level's `activity` in base-year prices."""

    prices: pd.DataFrame
    values: pd.DataFrame
    activity: pd.DataFrame

    def quantities(self, inputs: tuple[str, ...]) -> pd.DataFrame:
        return self.values[list(inputs)] / self.prices[list(inputs)]

    def coefficients(self, level: str, inputs: tuple[str, ...]) -> pd.DataFrame:
        return self.quantities(inputs).div(self.activity[level], axis=0)


def observe(accounts: AnnualAccounts, base: int, lower: Mapping[str, Level]) -> Observations:
    """An aggregate's price is its modelled unit cost, and its quantity is its cost over that price."""
    prices, values = accounts.relative_prices(base), accounts.value.copy()
    activity = pd.DataFrame(index=prices.index)
    for name, level in lower.items():
        goods = list(level.function.inputs)
        prices[name] = (prices[goods] * level.modelled(prices, base)).sum(axis=1)
        if prices[name].min() <= 0:
            raise EstimationError(
                f"the unit cost of {name} is not positive at the prices of {prices[name].idxmin()}. "
                "Check its coefficients, or leave that year out of the sample."
            )
        values[name] = values[goods].sum(axis=1)
        activity[name] = values[name] / prices[name]
    if accounts.output is not None:
        activity[OUTPUT] = accounts.activity(base)
    return Observations(prices, values, activity)
