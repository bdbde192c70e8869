"""What a pooled run keeps of its priors, and of what they did to each estimate."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple, fields
from typing import NamedTuple

import pandas as pd

from factordemand.errors import Notice
from factordemand.estimation.pooling.priors import Prior

Priors = Mapping[tuple[str, str, str], Prior]
"""By group of industries, input and term. The input is empty for a term of the whole industry."""

FEW_INDUSTRIES = 8
_KEYS = ["group", "input", "term"]


class Shrinkage(NamedTuple):
    """The industry's own estimate, the panel's mean, the weight on the own, and the result."""

    input: str
    term: str
    own: float
    own_std_error: float
    panel: float
    weight: float
    estimate: float


def pooling_table(rows: Iterable[Shrinkage]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=Shrinkage._fields)


def prior_table(priors: Priors) -> pd.DataFrame:
    rows = [(*key, *astuple(prior)) for key, prior in priors.items()]
    return pd.DataFrame(rows, columns=[*_KEYS, *(field.name for field in fields(Prior))])


def stored_priors(table: pd.DataFrame) -> Priors:
    """The priors of an earlier run, from its `prior_table`."""
    return {
        (row["group"], row["input"], row["term"]): Prior(
            row["mean"], row["sd"], row["mean_std_error"], row["industries"], "run"
        )
        for row in table.to_dict("records")
    }


def prior_notices(priors: Priors, *, stored: bool) -> Iterator[Notice]:
    """Says where the stated priors count, and what a `stored` run lacked."""
    few: dict[tuple[str, int], dict[str, None]] = {}
    lacking: dict[str, dict[str, None]] = {}
    for (group, name, term), prior in priors.items():
        if prior.source != "run" and stored:
            lacking.setdefault(group, {})[name or term] = None
        if prior.source == "panel" and prior.industries < FEW_INDUSTRIES:
            few.setdefault((group, prior.industries), {})[name or term] = None
    for group, names in lacking.items():
        message = (
            f"The run in priors_from has no priors for {', '.join(names)} in the group '{group}'. "
            "They are learned from this study's industries."
        )
        yield Notice("", "", "weak_priors", message)
    for (group, count), names in few.items():
        message = (
            f"In the group '{group}', the priors for {', '.join(names)} are learned from only {count} "
            f"{'industry' if count == 1 else 'industries'}, so the weak stated priors count as well. "
            "Add industries, or name a larger run in priors_from."
        )
        yield Notice("", "", "weak_priors", message)
