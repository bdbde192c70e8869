"""One industry's series in the form in which they are estimated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.errors import EstimationError
from factordemand.estimation.base_period import BasePeriod, seasonal_contrasts
from factordemand.expenditure.equations import Units
from factordemand.expenditure.settings import ExpenditureSettings
from factordemand.expenditure.terms import Term
from factordemand.indices import price_index
from factordemand.indices.formulas import Array


@dataclass(frozen=True, eq=False)
class Sample:
    """Arrays have a row a period and a column a good. Log prices are zero in the base period.

    `shifters` move the long-run weights: t and ½t², then the logs of the extra variables. `impacts` move the
    short run: log changes of the extra variables, then seasons. `terms` are each good's own: α, and one for
    each column of those two. `lags` is 1, or 0 for static equations.
    """

    goods: tuple[str, ...]
    base: BasePeriod
    units: Units
    shares: Array
    log_prices: Array
    log_tornqvist: Array
    shifters: Array
    impacts: Array
    terms: tuple[Term, ...]
    trend: int
    lags: int

    @classmethod
    def of(cls, accounts: Accounts, settings: ExpenditureSettings) -> "Sample":
        goods = _ordered_goods(accounts, settings)
        base = BasePeriod.choose(accounts.periods, settings.base)
        prices, extras = accounts.price[goods], accounts.extras
        units = Units(accounts.unit[goods], base.level(prices), base.level(extras))
        log_extras = (extras / units.extra).apply(np.log)
        trends = base.trends(settings.trend_degree)
        seasons = seasonal_contrasts(accounts.periods, wanted=settings.seasonals)
        terms = (
            Term("alpha"),
            *map(Term.named, trends.columns),
            *(Term("long_run", series=name) for name in settings.long_run),
            *(Term("short_run", series=name) for name in settings.short_run),
            *map(Term.named, seasons.columns),
        )
        tornqvist = price_index(prices, accounts.value[goods], chained=settings.chained, base=base.label)
        return cls(
            tuple(goods),
            base,
            units,
            accounts.cost_shares[goods].to_numpy(),
            np.log((prices / units.price).to_numpy()),
            np.log(tornqvist.to_numpy()),
            pd.concat([trends, log_extras[list(settings.long_run)]], axis=1).to_numpy(dtype=float),
            pd.concat([log_extras[list(settings.short_run)].diff(), seasons], axis=1).to_numpy(dtype=float),
            terms,
            settings.trend_degree,
            int(settings.dynamic),
        )

    @property
    def periods(self) -> pd.PeriodIndex:
        """The rows of the regression."""
        return self.base.periods[self.lags :]

    @property
    def base_shares(self) -> Array:
        shares: Array = self.shares[self.base.rows].mean(axis=0)
        return shares


def _ordered_goods(accounts: Accounts, settings: ExpenditureSettings) -> list[str]:
    """As the settings list them; else the largest last, since it is least likely to go negative."""
    if len(accounts.inputs) < 2:
        raise EstimationError("a budget needs at least two goods with positive values to be divided among.")
    if settings.goods:
        return list(accounts.inputs)
    largest = accounts.cost_shares.mean().idxmax()
    return sorted(accounts.inputs, key=lambda good: good == largest)
