"""The checked accounts of all industries."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from factordemand.data.periods import parse_period, periods_per_year

OUTPUT = "output"
KEYS = ["industry", "period", "item"]
MEASURES = ["price", "quantity", "value"]


@dataclass(frozen=True, eq=False)
class Panel:
    """Accounts of one frequency, without duplicates or gaps, as they were given.

    `rows` has the columns industry, period, item, price, quantity, value and place, and is sorted by
    industry, item and period. A measure that was not given is NaN; none is derived here. `place` says where
    a row came from ("accounts.csv, line 12"). `remarks` tell how the files were read.
    """

    rows: pd.DataFrame
    remarks: tuple[str, ...] = ()

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Panel":
        """Check a tidy DataFrame: industry, period, item, and any of price, quantity and value."""
        rows = frame.reindex(columns=KEYS + MEASURES).astype(dict.fromkeys(MEASURES, float))
        texts = rows["period"].astype(str)
        rows["period"] = pd.PeriodIndex(texts.map({text: parse_period(text) for text in texts.unique()}))
        rows["place"] = [f"row {label}" for label in frame.index]
        return cls(rows.sort_values(["industry", "item", "period"], ignore_index=True))

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        groups = self.rows.groupby("industry", sort=False).indices
        return {str(industry): list(positions) for industry, positions in groups.items()}

    @property
    def industries(self) -> tuple[str, ...]:
        return tuple(self._positions)

    @cached_property
    def items(self) -> tuple[str, ...]:
        return tuple(sorted(self.rows["item"].unique()))

    @cached_property
    def periods(self) -> pd.PeriodIndex:
        return pd.period_range(self.rows["period"].min(), self.rows["period"].max())

    @property
    def periods_per_year(self) -> int:
        return periods_per_year(self.periods)

    def rows_of(self, industry: str) -> pd.DataFrame:
        return self.rows.iloc[self._positions[industry]]

    def to_frame(self) -> pd.DataFrame:
        """The tidy table, with periods as text. `from_frame` takes it back."""
        return self.rows[KEYS + MEASURES].assign(period=self.rows["period"].astype(str))
