"""Cost shares and the price aggregates that they weight."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts


def geometric_means(shares: pd.DataFrame, *, weight: float) -> pd.Series:
    """log δᵢ = Σₕ wₕ log sᵢ,T₋ₕ, with wₕ in proportion to (1 - weight)ʰ. They sum to less than one."""
    weights = (1 - weight) ** np.arange(len(shares))[::-1]
    return pd.Series(np.exp(weights @ np.log(shares.to_numpy()) / weights.sum()), index=shares.columns)


@dataclass(frozen=True, eq=False)
class Shares:
    """δ, which sums to one, and log p_A and log p_A*. The latter is None where all inputs are capital."""

    delta: pd.Series
    geometric_sum: float
    capital: tuple[str, ...]
    variable: tuple[str, ...]
    all_prices: pd.Series
    variable_prices: pd.Series | None

    @property
    def variable_share(self) -> float:
        """D."""
        return float(sum(self.delta[name] for name in self.variable))


def estimate_shares(accounts: Accounts, capital: Collection[str], *, weight: float, periods: int) -> Shares:
    """δ over the last `periods`; p_A = Σ δᵢpᵢ, and p_A* = Σ_variable δᵢpᵢ / D."""
    means = geometric_means(accounts.cost_shares.tail(periods), weight=weight)
    delta = means / means.sum()
    variable = [name for name in accounts.inputs if name not in capital]

    def aggregate(names: list[str]) -> pd.Series:
        weights = delta[names].to_numpy()
        return pd.Series(np.log(accounts.price[names].to_numpy()) @ weights / weights.sum(), accounts.periods)

    return Shares(
        delta=delta,
        geometric_sum=float(means.sum()),
        capital=tuple(name for name in accounts.inputs if name in capital),
        variable=tuple(variable),
        all_prices=aggregate(list(accounts.inputs)),
        variable_prices=aggregate(variable) if variable else None,
    )
