"""What a pooled run keeps of its priors, and of what they did to each estimate."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple, fields
from typing import NamedTuple

import pandas as pd

from factordemand.errors import InputError, Notice
from factordemand.estimation.pooling.priors import Prior
from factordemand.estimation.pooling.settings import PoolingSettings
from factordemand.estimation.system import Context, PanelResult

PriorSource = Callable[[Sequence[str], Callable[[], Sequence[Prior]]], list[Prior]]
"""Gives the priors of some terms. It is told how to learn them, in case it has none."""

FEW_INDUSTRIES = 8
PRIOR_KEYS = ["group", "input", "term"]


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


def held(table: str) -> str:
    """The name under which another run's table of priors is given to a job."""
    return f"held_{table}"


class PriorBook:
    """The priors of one panel stage: another run's where the context holds them, and else learned."""

    def __init__(self, table: str, settings: PoolingSettings, context: Context) -> None:
        self._table, self._used = table, dict[tuple[str, str, str], Prior]()
        rows = context.tables.get(held(table))
        if rows is None and settings.priors_from is not None:
            raise InputError(
                "priors_from names a stored run, so it needs `run`. Here, pass `priors` instead."
            )
        self._held = {
            (row["group"], row["input"], row["term"]): Prior(
                row["mean"], row["sd"], row["mean_std_error"], row["industries"], "run"
            )
            for row in ([] if rows is None else rows.to_dict("records"))
        }

    def priors(
        self, group: str, name: str, terms: Sequence[str], learn: Callable[[], Sequence[Prior]]
    ) -> list[Prior]:
        """For these terms of the input `name`, which is empty for terms of the whole industry."""
        keys = [(group, name, term) for term in terms]
        found = (
            self._held if all(key in self._held for key in keys) else dict(zip(keys, learn(), strict=True))
        )
        self._used |= {key: found[key] for key in keys}
        return [found[key] for key in keys]

    def result(self) -> PanelResult:
        """The table of the priors that were used, and the notices about them."""
        rows = [(*key, *astuple(prior)) for key, prior in self._used.items()]
        table = pd.DataFrame(rows, columns=[*PRIOR_KEYS, *(field.name for field in fields(Prior))])
        notices = [Notice("", "", "weak_priors", message) for message in self._doubts()]
        return PanelResult({self._table: table} if rows else {}, notices)

    def _doubts(self) -> Iterator[str]:
        lacking: dict[str, dict[str, None]] = {}
        few: dict[tuple[str, int], dict[str, None]] = {}
        for (group, name, term), prior in self._used.items():
            if prior.source != "run" and self._held:
                lacking.setdefault(group, {})[name or term] = None
            if prior.source == "panel" and prior.industries < FEW_INDUSTRIES:
                few.setdefault((group, prior.industries), {})[name or term] = None
        for group, names in lacking.items():
            yield (
                f"The run in priors_from has no priors for {', '.join(names)} in the group '{group}'. "
                "They are learned from this study's industries."
            )
        for (group, count), names in few.items():
            yield (
                f"In the group '{group}', the priors for {', '.join(names)} are learned from only {count} "
                f"{'industry' if count == 1 else 'industries'}, so the weak stated priors count as well. "
                "Add industries, or name a larger run in priors_from."
            )
