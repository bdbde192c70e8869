"""The table `breaks`, and the notices about its rows."""

from collections.abc import Iterator, Sequence
from math import expm1

import numpy as np
import pandas as pd

from factordemand.breaks.finding import ADOPTED, DECLARED, FILE, SUSPECTED, Finding
from factordemand.data.accounts import Accounts
from factordemand.errors import Notice

Row = tuple[str, Accounts, Finding]
"""A system, one industry's accounts there, and a break in them."""

_TEXTS = ["system", "industry", "input", "period", "status", "measure", "source"]
_COLUMNS = [*_TEXTS[:4], "size", *_TEXTS[4:], "std_error", "importance"]
_WHAT = {"quantity": "The quantity", "price": "The price", "split": "At an unbroken value, the quantity"}


def break_table(rows: Sequence[Row]) -> pd.DataFrame:
    """In each system the most important first: by the size, times the input's mean share of cost."""
    cells = [
        (
            *(system, accounts.industry, one.shift.item, _period(accounts, one), one.shift.size),
            *(one.status, one.shift.measure, one.source, one.std_error),
            abs(one.shift.size) * _share(accounts, one.shift.item),
        )
        for system, accounts, one in rows
    ]
    types = dict.fromkeys(_COLUMNS, "float") | dict.fromkeys(_TEXTS, "str")
    table = pd.DataFrame(cells, columns=_COLUMNS).astype(types)
    return table.iloc[
        np.lexsort([-table["importance"].to_numpy(), table["system"].factorize()[0]])
    ].reset_index(drop=True)


def _share(accounts: Accounts, item: str) -> float:
    shares = accounts.cost_shares.to_numpy().mean(axis=0)
    return float(dict(zip(accounts.inputs, shares, strict=True)).get(item, 1.0))


def _period(accounts: Accounts, finding: Finding) -> str:
    return str(accounts.periods[finding.shift.position])


def break_notices(rows: Sequence[Row], flags: pd.DataFrame) -> Iterator[Notice]:
    """One for each break, however many systems have it; and one for each of the files' other `flags`."""
    told: dict[tuple[str, str, str], set[str]] = {}
    for _, accounts, one in rows:
        measures = told.setdefault((accounts.industry, one.shift.item, _period(accounts, one)), set())
        if not measures or (one.status == DECLARED and one.shift.measure not in measures):
            topic, message = _message(accounts, one)
            yield Notice(accounts.industry, one.shift.item, "break", message, topic)
        measures.add(one.shift.measure)
    for industry, item, period in flags[["industry", "item", "period"]].astype(str).to_numpy():
        if (industry, item, period) not in told:
            message = f"The file flags a break in {period}, but not within an input or output in a sample."
            yield Notice(industry, item, "break", message, "flagged_break")


def _message(accounts: Accounts, one: Finding) -> tuple[str, str]:
    shift = one.shift
    size = "as the study gives" if shift.given else f"with a standard error of {one.std_error:.1%}"
    what = f"{_WHAT[shift.measure]} shifts by {expm1(shift.size):+.1%} in {_period(accounts, one)}, {size}."
    flag = "The file flags a break. " * (one.source == FILE)
    if one.status == SUSPECTED:
        last = " It is the last period, so the shift may not last." * (
            shift.position == len(accounts.price) - 1
        )
        advice = "The figures are used as they stand. If it is no economic event, declare it in [[breaks]]."
        return "flagged_break" if flag else "suspected_break", f"{flag}{what}{last} {advice}"
    treatment = "For the estimation, the earlier figures are spliced to the new level."
    if one.own_estimate is not None:
        doubt = f"The data put it at {expm1(one.own_estimate):+.1%}, which is size = {one.own_estimate:.3f}."
        return "break_size", f"{what} {doubt} {treatment}"
    return "adopted_break" if one.status == ADOPTED else "break", f"{flag}{what} {treatment}"
