"""Results of one industry, and of a system."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from factordemand.errors import InputError, Notice, suggest
from factordemand.estimation.system import Estimation, PanelResult, System
from factordemand.model.block import Block, Model


@dataclass(frozen=True, eq=False)
class IndustryResult:
    """One industry's tables, without the system's prefix or the industry column, and its equations.

    Cells are text, whole numbers, floats or booleans; periods are text.
    """

    industry: str
    tables: Mapping[str, pd.DataFrame]
    notices: tuple[Notice, ...] = ()
    block: Block | None = None
    in_force: Mapping[str, Any] = field(default_factory=dict)
    estimation: Estimation[Any] | None = None


@dataclass(frozen=True)
class Failure:
    """An industry that cannot be estimated, with the notices about its accounts."""

    industry: str
    cause: str
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True, eq=False)
class Results:
    """A system's tables for all industries. `results["shares"]` is one of them.

    `in_force` has, by industry, the values of the keys whose defaults depend on the procedure or the data.
    """

    system: str
    tables: Mapping[str, pd.DataFrame]
    notices: pd.DataFrame
    model: Model
    in_force: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    _estimations: Sequence[Estimation[Any]] = ()

    @classmethod
    def gather(
        cls, system: System, parts: Iterable[IndustryResult | Failure], pooled: Sequence[PanelResult] = ()
    ) -> "Results":
        stacked: dict[str, list[tuple[str, pd.DataFrame]]] = {}
        notices = [notice for result in pooled for notice in result.notices]
        blocks, in_force, kept = list[Block](), {}, []
        for part in parts:
            notices += part.notices
            if isinstance(part, Failure):
                notices.append(Notice(part.industry, "", "failure", part.cause))
                continue
            for name, table in part.tables.items():
                stacked.setdefault(name, []).append((part.industry, table))
            blocks += [part.block] if part.block else []
            in_force[part.industry] = part.in_force
            kept += [part.estimation] if part.estimation else []
        tables = {
            system.table_name(name): _by_industry(frames, system.columns.get(name, "").split())
            for name, frames in stacked.items()
        }
        for name in dict.fromkeys(name for result in pooled for name in result.tables):
            tables[name] = stack([result.tables[name] for result in pooled if name in result.tables])
        model = Model(system.name, tuple(blocks))
        return cls(system.name, tables, notice_table(notices), model, in_force, kept)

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


def _by_industry(frames: list[tuple[str, pd.DataFrame]], leading: list[str]) -> pd.DataFrame:
    table = stack([frame for _, frame in frames])
    table = table[list(dict.fromkeys([*leading, *table.columns]))]
    codes = [code for code, frame in frames for _ in range(len(frame))]
    table.insert(0, "industry", pd.Series(codes, dtype="str"))
    return table


def notice_table(notices: Iterable[Notice]) -> pd.DataFrame:
    columns = [field.name for field in fields(Notice)]
    return pd.DataFrame([vars(notice) for notice in notices], columns=columns, dtype=str)
