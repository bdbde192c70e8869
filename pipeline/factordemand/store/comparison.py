"""The comparison of two runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape

import pandas as pd

from factordemand.errors import InputError, suggest
from factordemand.store.digest import digest
from factordemand.store.run import Run


@dataclass(frozen=True, eq=False)
class Comparison:
    """What changed from `before` to `after`. `comparison["coefficients"]` is one of its tables.

    The tables hold only what differs, the most important first: `revisions`, `breaks`, `samples`,
    `settings`, `specifications`, `coefficients`, `responses` and `warnings`.
    `notes` say what could not be attributed.
    """

    before: Run
    after: Run
    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise InputError(f"a comparison has no table '{name}'. {suggest(name, self.tables)}")
        return self.tables[name].copy()

    @property
    def is_empty(self) -> bool:
        """Whether the runs differ in nothing."""
        return all(table.empty for table in self.tables.values())

    @property
    def largest_move(self) -> float:
        """The largest move of a slope, in standard errors. Zero if none has moved."""
        moves = self.tables["coefficients"]
        return max(moves.loc[moves["slope"], "standard_errors"].abs().dropna(), default=0.0)

    @property
    def synthetic(self) -> bool:
        """Whether either run is of synthetic data."""
        return bool(self.before.settings["synthetic"] or self.after.settings["synthetic"])

    def __repr__(self) -> str:
        lines = [f"From run {self.before.id} to run {self.after.id}{' (synthetic data)' * self.synthetic}"]
        several_systems = len({*self.before.systems, *self.after.systems}) > 1
        for section in digest(self.tables, name_systems=several_systems):
            lines += ["", section.heading, *(f"  {line}" for line in section.lines())]
        if self.is_empty:
            lines.append("No differences.")
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"
