"""One industry's accounts, ready for estimation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from factordemand.data.names import OUTPUT
from factordemand.data.periods import periods_per_year
from factordemand.errors import EstimationError, Notice
from factordemand.indices.formulas import Array


@dataclass(frozen=True, eq=False)
class Accounts:
    """Positive prices, quantities and costs, with a row a period and a column an input.

    value = unit · price · quantity holds exactly. `unit` is 1 unless the user's price is an index or is in
    another currency unit. `extras` holds the other series that the settings ask for. Where a series has
    been spliced at a break, `links` has its ratio to the published one, by "quantity" or "price" and item.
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
    links: Mapping[tuple[str, str], Array] = field(default_factory=dict)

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
        value = self.value.to_numpy()
        return pd.DataFrame(value / value.sum(axis=1)[:, None], self.value.index, self.value.columns)

    def linked(self, links: Mapping[tuple[str, str], Array]) -> "Accounts":
        """The accounts with these series multiplied by their links. Values follow."""
        prices, quantities = (
            pd.DataFrame({name: links.get((measure, name), 1.0) for name in self.inputs}, self.price.index)
            for measure in ("price", "quantity")
        )
        volume, price = (links.get((measure, OUTPUT), 1.0) for measure in ("quantity", "price"))
        return replace(
            self,
            price=self.price * prices,
            quantity=self.quantity * quantities,
            value=self.value * prices * quantities,
            output_quantity=None if self.output_quantity is None else self.output_quantity * volume,
            output_value=None if self.output_value is None else self.output_value * volume * price,
            links=links,
        )
