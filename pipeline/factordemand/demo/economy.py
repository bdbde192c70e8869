"""The form of one system's part of the synthetic demo economy."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.indices.formulas import Array

PERIODS = pd.period_range("1981Q2", "2012Q4", freq="Q")


@dataclass(frozen=True, eq=False)
class Economy:
    """Synthetic accounts, the parameters that made them, and the study that estimates them.

    `accounts` is tidy, with periods as text. `study` is the TOML text of its sections.
    """

    accounts: pd.DataFrame
    truth: pd.DataFrame
    study: str


def tidy(
    industry: str, periods: pd.PeriodIndex, items: list[str], price: Array, quantity: Array
) -> pd.DataFrame:
    """One industry's accounts, from arrays by period and item."""
    labels = {"period": np.repeat(periods.astype(str), len(items)), "item": np.tile(items, len(periods))}
    return pd.DataFrame(
        {"industry": industry, **labels, "price": price.ravel(), "quantity": quantity.ravel()}
    )


def true_values(system: str, rows: Iterable[tuple[str, str, str, float]]) -> pd.DataFrame:
    """A table that matches the system's table of coefficients."""
    return pd.DataFrame(rows, columns=["industry", "input", "term", "value"]).assign(system=system)
