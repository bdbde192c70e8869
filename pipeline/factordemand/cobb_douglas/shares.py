"""Cost shares and the price aggregates that they weight."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from factordemand.cobb_douglas.sur import Floats
from factordemand.data.accounts import Accounts


def geometric_means(shares: Floats, *, weight: float) -> Floats:
    """log δᵢ = Σₕ wₕ log sᵢ,T₋ₕ, with wₕ in proportion to (1 - weight)ʰ. They sum to less than one."""
    weights = (1 - weight) ** np.arange(len(shares))[::-1]
    means: Floats = np.exp(weights @ np.log(shares) / weights.sum())
    return means


@dataclass(frozen=True, eq=False)
class Shares:
    """δ, which sums to one, and log p_A and log p_A*. The latter is None where all inputs are capital."""

    delta: pd.Series
    geometric_sum: float
    capital: tuple[str, ...]
    variable: tuple[str, ...]
    all_prices: pd.Series
    variable_prices: pd.Series | None

    @cached_property
    def by_input(self) -> dict[str, float]:
        """δ again, which is faster to look up."""
        return dict(zip(self.delta.index.tolist(), self.delta.tolist(), strict=True))

    @cached_property
    def variable_share(self) -> float:
        """D."""
        return float(sum(self.by_input[name] for name in self.variable))


def estimate_shares(
    accounts: Accounts,
    capital: Collection[str],
    *,
    weight: float,
    periods: int,
    imposed: Mapping[str, float] | None = None,
) -> Shares:
    """δ over the last `periods`, unless it is `imposed`; p_A = Σ δᵢpᵢ, and p_A* = Σ_variable δᵢpᵢ / D."""
    costs, inputs = accounts.value.to_numpy()[-periods:], accounts.inputs
    means = geometric_means(costs / costs.sum(axis=1, keepdims=True), weight=weight)
    delta, log_prices = means / means.sum(), np.log(accounts.price.to_numpy())
    if imposed:
        given = np.array([imposed.get(name, 0.0) for name in inputs])
        rest = delta * (given == 0)
        delta = given + rest * (1 - given.sum()) / rest.sum() if rest.any() else given / given.sum()
    variable = [i for i, name in enumerate(inputs) if name not in capital]

    def aggregate(columns: list[int] | slice) -> pd.Series:
        weights = delta[columns]
        return pd.Series(log_prices[:, columns] @ weights / weights.sum(), accounts.periods, copy=False)

    return Shares(
        delta=pd.Series(delta, accounts.value.columns, copy=False),
        geometric_sum=float(means.sum()),
        capital=tuple(name for name in inputs if name in capital),
        variable=tuple(inputs[i] for i in variable),
        all_prices=aggregate(slice(None)),
        variable_prices=aggregate(variable) if variable else None,
    )
