"""The price index of the efficiency equation, corrected for the other inputs' efficiency."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.ces.efficiency_settings import EfficiencySettings
from factordemand.data.accounts import Accounts
from factordemand.errors import EstimationError, Notice
from factordemand.estimation.base_period import BasePeriod
from factordemand.indices import price_index

LARGEST_LOG = 200.0


@dataclass(frozen=True, eq=False)
class CorrectedIndex:
    """P̂, in which every price but the input's own is divided by its efficiency.

    `share` is the input's share of the index in the base period, and 0 if its price is not in it. `sources`
    says where each other input's efficiency comes from: "given", "ces" or "none".
    """

    base: BasePeriod
    prices: pd.DataFrame
    values: pd.DataFrame
    log_efficiency: pd.DataFrame
    chained: bool
    share: float
    sources: pd.Series
    notices: tuple[Notice, ...]

    def logs(self, **own: pd.Series) -> pd.Series:
        """log P̂; or, given the input's own log efficiency under its name, the fully corrected index."""
        efficiency = self.log_efficiency.assign(**own)[self.prices.columns]
        index = price_index(
            self.prices,
            self.values,
            chained=self.chained,
            base=self.base.label,
            efficiency=efficiency.apply(np.exp),
        )
        return index.apply(np.log)


def corrected_index(
    accounts: Accounts, settings: EfficiencySettings, others: pd.DataFrame | None
) -> CorrectedIndex:
    members = [name for name in settings.index_of or accounts.inputs if name in accounts.inputs]
    rest = [name for name in members if name != settings.input]
    if settings.input not in accounts.inputs or not rest:
        raise EstimationError(f"the equation needs {settings.input} and another input, with positive costs.")
    from_ces = _ces_paths(accounts, others if settings.from_ces else None)
    from_ces = from_ces[[name for name in rest if name in from_ces and name not in settings.given]].dropna()
    if from_ces.index.empty:
        raise EstimationError("the sample has no period in common with that of [ces].")
    periods = pd.PeriodIndex(from_ces.index)
    base = BasePeriod.choose(periods, settings.base)
    given = {name: _given(settings.given[name], accounts, base) for name in rest if name in settings.given}
    sources = pd.Series({n: "given" if n in given else "ces" if n in from_ces else "none" for n in rest})
    log_efficiency = from_ces.assign(**given).reindex(columns=members, fill_value=0.0)
    for name in log_efficiency.columns[log_efficiency.abs().max() > LARGEST_LOG]:
        raise EstimationError(
            f"the efficiency of {name} runs out of range, as it does where a sigma of [ces] is near 1. "
            "Bound that sigma, or set this efficiency under given."
        )
    values = accounts.value.loc[periods, members]
    shares = base.level(values.div(values.sum(axis=1), axis=0))
    messages = []
    if len(periods) < len(accounts.periods):
        messages.append(("data", f"The sample is cut to {periods[0]}-{periods[-1]}, which [ces] covers."))
    if uncorrected := ", ".join(sources.index[sources == "none"]):
        message = (
            f"Neither [ces] nor `given` has the efficiency of {uncorrected}, so it is taken as constant. "
            "Any growth in it ends up in the ω."
        )
        messages.append(("uncorrected", message))
    return CorrectedIndex(
        base,
        accounts.price.loc[periods, members],
        values,
        log_efficiency,
        settings.chained,
        float(shares.get(settings.input, 0.0)),
        sources,
        tuple(Notice(accounts.industry, settings.input, *message) for message in messages),
    )


def _ces_paths(accounts: Accounts, others: pd.DataFrame | None) -> pd.DataFrame:
    """log e with a column an input, on the accounts' periods."""
    if others is None:
        return pd.DataFrame(index=accounts.periods)
    paths = others.astype({"period": str}).pivot(index="period", columns="input", values="log_efficiency")
    return paths.reindex(accounts.periods.astype(str)).set_axis(accounts.periods)


def _given(entry: float | tuple[float, float] | str, accounts: Accounts, base: BasePeriod) -> pd.Series:
    if not isinstance(entry, str):
        omega = entry if isinstance(entry, tuple) else (entry, 0.0)
        return base.trends(2).mul(list(omega)).sum(axis=1)
    return accounts.extras[entry].loc[base.periods].apply(np.log)
