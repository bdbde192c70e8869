"""The checked accounts of all industries."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.joining import joined_rows
from factordemand.data.mapping.observations import observations
from factordemand.data.names import BREAK, FLAG, KEYS, MEASURES, OUTPUT, some
from factordemand.data.periods import periods_per_year
from factordemand.data.readers.frames import frame_grid
from factordemand.data.readers.tidy import tidy_cube
from factordemand.data.scope import Scope
from factordemand.data.source import DataSource
from factordemand.errors import InputError, suggest

__all__ = ["KEYS", "MEASURES", "OUTPUT", "Panel"]


@dataclass(frozen=True, eq=False)
class Panel:
    """Accounts of one frequency, without duplicates or gaps, as they were given.

    `rows` has the columns industry, period, item, price, quantity, value and place, and is sorted by
    industry, item and period. A measure that was not given is NaN; none is derived here. `place` says where
    a row came from ("accounts.csv, line 12"). `remarks` tell how the files were read. If a file flags
    a break in a series, there is also the column `flag`, with "b" in that row.
    """

    rows: pd.DataFrame
    remarks: tuple[str, ...] = ()

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Panel":
        """Check a tidy DataFrame: industry, period, item, and any of price, quantity and value.

        Parameters
        ----------
        frame
            A row for each industry, period and item. Headings and periods may be spelt as in a file.

        Examples
        --------
        >>> rows = {"industry": "mills", "period": [2010, 2011], "item": "output", "quantity": [100, 104]}
        >>> Panel.from_frame(pd.DataFrame(rows))
        Panel(1 industry, 2010 to 2011; items: output)
        """
        return cls(*frame_rows(frame))

    def __repr__(self) -> str:
        return f"Panel({self.summary})"

    @property
    def summary(self) -> str:
        """The extent, in one line."""
        industries = f"{len(self.industries)} {'industry' if len(self.industries) == 1 else 'industries'}"
        return f"{industries}, {self.periods[0]} to {self.periods[-1]}; items: {some(self.items, 12)}"

    @cached_property
    def _positions(self) -> dict[str, NDArray[np.intp]]:
        groups = self.rows.groupby("industry", sort=False).indices
        return {str(industry): np.asarray(positions) for industry, positions in groups.items()}

    @property
    def industries(self) -> tuple[str, ...]:
        """The codes, sorted."""
        return tuple(self._positions)

    @cached_property
    def items(self) -> tuple[str, ...]:
        """The names of output, the inputs and any other series, sorted."""
        return tuple(sorted(self.rows["item"].unique()))

    @cached_property
    def periods(self) -> pd.PeriodIndex:
        """From the first period of any series to the last."""
        return pd.period_range(self.rows["period"].min(), self.rows["period"].max())

    @property
    def periods_per_year(self) -> int:
        """1 for years, and 4 for quarters."""
        return periods_per_year(self.periods)

    @property
    def breaks(self) -> pd.DataFrame:
        """The industry, period and item of each figure that its file flags as a break in the series."""
        flagged = self.rows[self.rows[FLAG] == BREAK] if FLAG in self.rows else self.rows.iloc[:0]
        return flagged[KEYS].reset_index(drop=True)

    def rows_of(self, industry: str) -> pd.DataFrame:
        """The part of `rows` that belongs to the industry with this code."""
        if industry not in self._positions:
            raise InputError(
                f"The data have no industry '{industry}'. {suggest(str(industry), self.industries)}"
            )
        return self.rows.iloc[self._positions[industry]]

    def to_frame(self) -> pd.DataFrame:
        """The tidy table, with periods as text. `from_frame` takes it back."""
        frame = self.rows[KEYS + MEASURES].assign(period=self.rows["period"].astype(str))
        return frame.assign(**{FLAG: self.rows[FLAG].fillna("")}) if len(self.breaks) else frame


def frame_rows(frame: pd.DataFrame, scope: Scope | None = None) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """A tidy frame's checked rows, and the remarks on them."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"from_frame takes a DataFrame, not {type(frame).__name__}. For a file, use read_panel."
        )
    source = DataSource(file="DataFrame")
    cube = tidy_cube(frame_grid(frame, source.file), 0, source)
    return joined_rows([observations(cube, source, scope)], scope)
