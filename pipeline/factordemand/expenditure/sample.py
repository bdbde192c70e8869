"""One industry's series in the form in which they are estimated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.errors import EstimationError
from factordemand.estimation.base_period import BasePeriod, seasonal_contrasts
from factordemand.expenditure.equations import Units
from factordemand.expenditure.settings import ExpenditureSettings
from factordemand.indices import price_index
from factordemand.indices.formulas import Array


@dataclass(frozen=True, eq=False)
class Sample:
    """Arrays have a row a period and a column a good. Log prices are zero in the base period.

    `shifters` move the long-run weights: t and ½t², then the logs of the extra variables. `impacts` move the
    short run: log changes of the extra variables, then seasons. `lags` is 1, or 0 for static equations.
    """

    goods: tuple[str, ...]
    base: BasePeriod
    units: Units
    shares: Array
    log_prices: Array
    log_tornqvist: Array
    shifters: pd.DataFrame
    impacts: pd.DataFrame
    trend: int
    lags: int

    @classmethod
    def of(cls, accounts: Accounts, settings: ExpenditureSettings) -> "Sample":
        goods = _ordered_goods(accounts, settings)
        base = BasePeriod.choose(accounts.periods, settings.base)
        prices, extras = accounts.price[goods], _positive_extras(accounts)
        units = Units(accounts.unit[goods], base.level(prices), base.level(extras))
        log_extras = (extras / units.extra).apply(np.log)
        shifters = [
            base.trends(settings.trend_degree),
            log_extras[list(settings.long_run)].add_prefix("long_run_"),
        ]
        impacts = [
            log_extras[list(settings.short_run)].diff().add_prefix("short_run_"),
            seasonal_contrasts(accounts.periods, wanted=settings.seasonals),
        ]
        tornqvist = price_index(prices, accounts.value[goods], chained=settings.chained, base=base.label)
        return cls(
            tuple(goods),
            base,
            units,
            accounts.cost_shares[goods].to_numpy(),
            np.log((prices / units.price).to_numpy()),
            np.log(tornqvist.to_numpy()),
            pd.concat(shifters, axis=1),
            pd.concat(impacts, axis=1),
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
        return [good for good in settings.goods if good in accounts.inputs]
    largest = accounts.cost_shares.mean().idxmax()
    return sorted(accounts.inputs, key=lambda good: good == largest)


def _positive_extras(accounts: Accounts) -> pd.DataFrame:
    for name, series in accounts.extras.items():
        if not (usable := series > 0).all():
            raise EstimationError(
                f"the extra variable {name} is {series[~usable].iloc[0]:g} in {usable.idxmin()}. It enters "
                "in logs and must be positive; give a dummy or a rate as its exponential."
            )
    return accounts.extras
