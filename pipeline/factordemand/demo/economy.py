"""The form of one system's part of the synthetic demo economy."""

from dataclasses import dataclass

import pandas as pd

PERIODS = pd.period_range("1981Q2", "2012Q4", freq="Q")


@dataclass(frozen=True, eq=False)
class Economy:
    """Synthetic accounts, the parameters that made them, and the study that estimates them.

    `accounts` is tidy, with periods as text. `truth` has the columns system, industry, input, term and value,
    and matches the system's table of coefficients. `study` is the TOML text of its sections.
    """

    accounts: pd.DataFrame
    truth: pd.DataFrame
    study: str
