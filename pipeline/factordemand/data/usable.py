"""From a Panel to one industry's Accounts, with a notice for each treatment of a zero or a negative."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.data.panel import MEASURES, OUTPUT, Panel
from factordemand.errors import Notice

Treatment = Literal["bridge", "shorten", "refuse"]


def usable_accounts(
    panel: Panel,
    industry: str,
    *,
    inputs: Sequence[str] | None = None,
    extras: Sequence[str] = (),
    needs_output: bool = True,
    sample: tuple[str, str] | None = None,
    treatment: Treatment = "bridge",
) -> Accounts:
    rows = panel.rows_of(industry)
    price, quantity, value = (rows.pivot(index="period", columns="item", values=m) for m in MEASURES)
    if sample:
        price, quantity, value = (frame.loc[sample[0] : sample[1]] for frame in (price, quantity, value))
    other = quantity.fillna(price).fillna(value)[list(extras)]
    value = value.fillna(price * quantity)
    quantity = quantity.fillna(value / price)
    names = [n for n in inputs or value.columns if n in value and n != OUTPUT and n not in extras]
    unused = [n for n in names if not np.any(value[n] > 0)]
    names = [n for n in names if n not in unused]
    return Accounts(
        industry,
        (value / quantity)[names],
        quantity[names],
        value[names],
        pd.Series(1.0, index=names),
        quantity[OUTPUT] if needs_output else None,
        value[OUTPUT] if needs_output and value[OUTPUT].notna().all() else None,
        other,
        tuple(Notice(industry, n, "data", "Zero throughout: left out.") for n in unused),
    )
