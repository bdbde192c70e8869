"""One industry's accounts, ready for estimation."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from factordemand.data.periods import periods_per_year
from factordemand.errors import EstimationError, Notice


@dataclass(frozen=True, eq=False)
class Accounts:
    """Positive prices, quantities and costs, with a row a period and a column an input.

    value = unit · price · quantity holds exactly. `unit` is 1 unless the user's price is an index or is in
    another currency unit. `extras` holds the other series that the settings ask for.
    """

    industry: str
    price: pd.DataFrame
    quantity: pd.DataFrame
    value: pd.DataFrame
    unit: pd.Series
    output_quantity: pd.Series | None
    output_value: pd.Series | None
    extras: pd.DataFrame
    notices: tuple[Notice, ...] = ()

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return tuple(self.price.columns.tolist())

    @cached_property
    def periods(self) -> pd.PeriodIndex:
        return pd.PeriodIndex(self.price.index)

    @cached_property
    def periods_per_year(self) -> int:
        return periods_per_year(self.periods)

    @property
    def output(self) -> pd.Series:
        """Gross output, as a quantity."""
        if self.output_quantity is None:
            raise EstimationError("the accounts have no item 'output'.")
        return self.output_quantity

    @property
    def cost_shares(self) -> pd.DataFrame:
        return self.value.div(self.value.sum(axis=1), axis=0)
