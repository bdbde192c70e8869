"""The accounts by whole years, and in the prices of a base year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.data.periods import periods_per_year
from factordemand.errors import EstimationError


def whole_years(periods: pd.PeriodIndex) -> list[int]:
    years, counts = np.unique(periods.year, return_counts=True)
    return [int(year) for year in years[counts == periods_per_year(periods)]]


def as_periods(years: pd.Index) -> pd.PeriodIndex:
    return pd.PeriodIndex(years.astype(str), freq="Y")


@dataclass(frozen=True, eq=False)
class AnnualAccounts:
    """One industry's accounts in the user's units, with a row for each whole year, labelled by its number.

    `output_value` is what output is taken to be worth. `output` is None without an upper level.
    `scale` (μ) and `technical_change` (ε, a year) turn output into the activity that inputs follow.
    """

    price: pd.DataFrame
    quantity: pd.DataFrame
    value: pd.DataFrame
    output: pd.Series | None
    output_value: pd.Series
    scale: float
    technical_change: float = 0.0

    @classmethod
    def of(cls, accounts: Accounts, *, at_cost: bool, scale: float) -> "AnnualAccounts":
        """Quarters are summed, and a year's price is its cost over its quantity."""
        years = whole_years(accounts.periods)
        if not years:
            raise EstimationError("the accounts have no whole year.")
        year = accounts.periods.year
        quantity, value = (
            part.groupby(year).sum().loc[years] for part in (accounts.quantity, accounts.value)
        )
        annual = accounts.periods_per_year == 1
        price = accounts.price.set_axis(years) if annual else value / quantity / accounts.unit
        worth = (
            accounts.value.sum(axis=1) if at_cost or accounts.output_value is None else accounts.output_value
        )
        output = None if accounts.output_quantity is None else accounts.output.groupby(year).sum().loc[years]
        return cls(price, quantity, value, output, worth.groupby(year).sum().loc[years], scale)

    @property
    def years(self) -> list[int]:
        return [int(year) for year in self.price.index]

    def require(self, year: int, purpose: str) -> None:
        if year not in self.years:
            raise EstimationError(
                f"its accounts lack {year}, {purpose}; they have the whole years {self.years[0]} to "
                f"{self.years[-1]}. Add that year, or choose another for this industry."
            )

    def relative_prices(self, base: int) -> pd.DataFrame:
        return self.price.div(self.price.xs(base))

    def efficiency(self, base: int) -> pd.Series:
        return pd.Series(np.exp(self.technical_change * (np.array(self.years) - base)), self.price.index)

    def activity(self, base: int) -> pd.Series:
        """h = Y · (y/y_base)^(1/μ) e^(-ε(t - base)/μ), with Y the value of the base year's output.

        An input's quantity in base-year prices is its coefficient times h.
        """
        assert self.output is not None
        growth = (self.output / self.output[base] / self.efficiency(base)) ** (1 / self.scale)
        activity: pd.Series = self.output_value[base] * growth
        return activity
