"""Results of one industry, and of a system."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.data.panel import Panel
from factordemand.errors import EstimationError, InputError, Notice, suggest
from factordemand.estimation.settings import SystemSettings
from factordemand.model.block import Block, Model
from factordemand.model.runaway import runaway_notices

S = TypeVar("S", bound=SystemSettings)


@dataclass(frozen=True, eq=False)
class IndustryResult:
    """One industry's tables by name, without the industry column, and its equations.

    Cells are text, whole numbers, floats or booleans; periods are text.
    """

    industry: str
    tables: Mapping[str, pd.DataFrame]
    notices: tuple[Notice, ...] = ()
    block: Block | None = None


@dataclass(frozen=True, eq=False)
class Results:
    """A system's tables for all industries. `results["shares"]` is one of them."""

    system: str
    tables: Mapping[str, pd.DataFrame]
    notices: pd.DataFrame
    model: Model

    @classmethod
    def gather(cls, system: str, parts: Iterable[IndustryResult]) -> "Results":
        stacked: dict[str, list[tuple[str, pd.DataFrame]]] = {}
        notices: list[Notice] = []
        blocks: list[Block] = []
        for part in parts:
            for name, table in part.tables.items():
                stacked.setdefault(name, []).append((part.industry, table))
            notices += part.notices
            blocks += [part.block] if part.block else []
        tables = {name: _by_industry(frames) for name, frames in stacked.items()}
        return cls(system, tables, notice_table(notices), Model(system, tuple(blocks)))

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise InputError(f"{self.system} has no table '{name}'. {suggest(name, self.tables)}")
        return self.tables[name].copy()

    @property
    def failures(self) -> pd.DataFrame:
        """The industries that could not be estimated, with the cause."""
        return self.notices[self.notices["kind"] == "failure"]

    def summary(self) -> pd.DataFrame:
        """The tables, with their sizes and columns."""
        rows = [(name, len(table), ", ".join(table.columns)) for name, table in self.tables.items()]
        return pd.DataFrame(rows, columns=["table", "rows", "columns"]).set_index("table")

    def _headline(self) -> str:
        return f"{self.system}: {len(self.notices)} notices, {len(self.failures)} failed industries"

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self.summary().to_string(max_colwidth=80)}"

    def _repr_html_(self) -> str:
        return f"<p>{self._headline()}</p>{self.summary().to_html()}"


def stack(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """The frames one below the other. Empty ones are left out, since they would blur the column types."""
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def _by_industry(frames: list[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    table = stack([frame for _, frame in frames])
    codes = [code for code, frame in frames for _ in range(len(frame))]
    table.insert(0, "industry", pd.Series(codes, dtype="str"))
    return table


def notice_table(notices: Iterable[Notice]) -> pd.DataFrame:
    columns = [field.name for field in fields(Notice)]
    return pd.DataFrame([asdict(notice) for notice in notices], columns=columns, dtype=str)


def _failed(industry: str, cause: object) -> IndustryResult:
    return IndustryResult(industry, {}, (Notice(industry, "", "failure", f"Not estimated: {cause}"),))


def accounts_or_failure(panel: Panel, industry: str, settings: SystemSettings) -> Accounts | IndustryResult:
    try:
        if industry not in panel.industries:
            raise InputError(
                f"the accounts have no industry '{industry}'. {suggest(industry, panel.industries)}"
            )
        return settings.for_industry(industry).accounts(panel, industry)
    except EstimationError as error:
        return _failed(industry, error)


def estimate_one(
    estimator: Callable[[Accounts, S], IndustryResult], accounts: Accounts | IndustryResult, settings: S
) -> IndustryResult:
    """Estimate one industry with its own settings. Its failure becomes a notice."""
    if isinstance(accounts, IndustryResult):
        return accounts
    try:
        result = estimator(accounts, settings.for_industry(accounts.industry))
    except EstimationError as error:
        result = _failed(accounts.industry, error)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        result = _failed(accounts.industry, f"the arithmetic broke down ({error}). Look for extreme figures.")
    ahead = runaway_notices(result.block) if result.block else ()
    return replace(result, notices=(*accounts.notices, *result.notices, *ahead))


def estimate_all(
    system: str, estimator: Callable[[Accounts, S], IndustryResult], panel: Panel, settings: S
) -> Results:
    for name in (name for own in settings.variants() for name in own.items_named()):
        if name not in panel.items:
            raise InputError(f"the accounts have no item '{name}'. {suggest(name, panel.items)}")
    accounts = [
        accounts_or_failure(panel, industry, settings) for industry in settings.only or panel.industries
    ]
    return Results.gather(system, (estimate_one(estimator, one, settings) for one in accounts))
