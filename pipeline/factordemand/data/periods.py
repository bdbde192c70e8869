"""Years and quarters."""

import re

import pandas as pd

from factordemand.errors import InputError


def parse_period(text: str) -> pd.Period:
    """A year or a quarter."""
    if re.fullmatch(r"\d{4}", text):
        return pd.Period(text, freq="Y")
    if re.fullmatch(r"\d{4}Q[1-4]", text):
        return pd.Period(text, freq="Q")
    raise InputError(f"'{text}' is not a year or a quarter. Write 2010 or 2010Q1.")


def periods_per_year(periods: pd.Period | pd.PeriodIndex) -> int:
    """1 for years, 4 for quarters."""
    return 4 if periods.freqstr.startswith("Q") else 1
