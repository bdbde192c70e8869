"""One merged series from the rows of its members."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

import numpy as np
import pandas as pd

from factordemand.data.checks import place_of
from factordemand.data.measures import completed
from factordemand.data.names import BREAK, FLAG, MEASURES, OUTPUT
from factordemand.data.periods import periods_per_year
from factordemand.errors import InputError, Notice
from factordemand.indices import Formula, implicit_quantity, price_index, quantity_index
from factordemand.indices.checks import base_rows
from factordemand.indices.linking import DRIFT_WORTH_TELLING, ONE_SIDED, Link, chain_drift


@dataclass(frozen=True, eq=False)
class Group:
    """A new series, the industries and items that it is made of, and their rows in the panel."""

    industry: str
    item: str
    industries: tuple[str, ...]
    items: tuple[str, ...]
    rows: pd.DataFrame

    def label(self, industry: str, item: str) -> str:
        """A member's name in messages."""
        return item if self.industries == (self.industry,) else f"{item} of {industry}"

    @property
    def members(self) -> list[str]:
        return [self.label(*member) for member in product(self.industries, self.items)]

    def by_member(self) -> pd.DataFrame:
        """A row a period, and a column for each measure and member."""
        labels = [self.label(*key) for key in zip(self.rows["industry"], self.rows["item"], strict=True)]
        return self.rows.assign(member=labels).pivot(index="period", columns="member", values=MEASURES)

    def notice(self, message: str, topic: str = "") -> Notice:
        return Notice(self.industry, self.item, "merge", message, topic)

    def as_rows(self, measures: pd.DataFrame) -> pd.DataFrame:
        place = f"merged from {', '.join(self.members)}"
        rows = measures.reindex(columns=MEASURES).rename_axis(index="period", columns=None).reset_index()
        if FLAG in self.rows:
            broken = self.rows.loc[self.rows[FLAG] == BREAK, "period"]
            rows[FLAG] = np.where(rows["period"].isin(broken), BREAK, "")
        return rows.assign(industry=self.industry, item=self.item, place=place)


@dataclass(frozen=True)
class Aggregation:
    """How series are merged. The fields are those of `MergeSettings`."""

    formula: Formula
    sigma: float | None
    chained: bool
    link: Link | None
    direct: Literal["price", "quantity"]
    base: str | None
    summed: tuple[str, ...]

    @property
    def _link(self) -> Link:
        return self.link or ("year" if self.chained and self.formula in ONE_SIDED else "period")

    def apply(self, group: Group) -> tuple[pd.DataFrame, list[Notice]]:
        """The rows of the merged series, and what the user should know of them."""
        if len(group.members) == 1:
            return group.rows.assign(industry=group.industry, item=group.item), []
        paired = group.rows[MEASURES].notna().sum(axis=1) >= 2
        if not paired.any() and group.item != OUTPUT and len(group.items) == 1:
            return self._extra_series(group)
        paired |= (group.rows[["quantity", "value"]] == 0).any(axis=1)
        never = ~paired.groupby([group.rows["industry"], group.rows["item"]]).transform("any")
        if never.any():
            raise InputError(
                f"{place_of(group.rows[never].iloc[0])}: merging needs two of price, quantity and value, "
                "since values weight the members. Add the value."
            )
        try:
            measured, notices = self._indexed(group, paired)
        except InputError as error:
            raise InputError(f"[merge]: industry {group.industry}, {group.item}: {error}") from error
        return group.as_rows(measured), notices

    def _extra_series(self, group: Group) -> tuple[pd.DataFrame, list[Notice]]:
        table = group.by_member().dropna(axis=1, how="all")
        measure, *others = table.columns.unique(level=0)
        series = pd.DataFrame(table[measure])
        if not others and group.item in self.summed:
            return group.as_rows(series.dropna().sum(axis=1).to_frame(measure)), _coverage(group, series)
        if not others and series.eq(series.iloc[:, 0], axis=0).all(axis=None):
            message = f"It has one measure, and is taken as it is from {', '.join(series.columns)}."
            return group.as_rows(series.iloc[:, 0].to_frame(measure)), [group.notice(message)]
        message = (
            "Left out: it has one measure and differs among the industries. "
            "If it adds up, give it in the same measure everywhere and list it under `summed`."
        )
        return group.rows.iloc[:0], [group.notice(message, "dropped_input")]

    def _indexed(self, group: Group, paired: pd.Series) -> tuple[pd.DataFrame, list[Notice]]:
        rows = completed(group.rows)
        rows["value"] = rows["value"].mask(rows["value"].isna() & (rows["quantity"] == 0), 0.0).where(paired)
        table = replace(group, rows=rows).by_member()
        price, quantity, value = (pd.DataFrame(table[measure]) for measure in MEASURES)
        # The price that goes with the value; a given one may be an index, and serves where nothing is bought.
        scale = (value / (price * quantity)).where(value > 0).median().fillna(1.0)
        price = (value / quantity).where((value != 0) & (quantity != 0), price * scale)
        notices = _coverage(group, value)
        value = value.dropna()
        if value.empty:
            raise InputError("the members have no period in common.")
        unused = value.columns[(value == 0).all()]
        notices += [group.notice(f"{member} is zero throughout: left out.") for member in unused]
        total = value.sum(axis=1)
        if (total <= 0).any() and len(unused) < value.shape[1]:
            notices.append(
                group.notice(
                    f"The total value is not positive in {_listed(total <= 0)}. The index passes over "
                    "that time, and the quantity there is set to zero."
                )
            )
        value = value[total > 0].drop(columns=unused)
        volume = pd.Series(0.0, total.index)
        if not value.empty:
            levels = (price if self.direct == "price" else quantity).reindex_like(value)
            levels = levels.where(np.isfinite(levels) & (levels > 0))
            notices += map(group.notice, self._irregular_members(levels, value))
            volume = self._volume(levels, value)
            notices += self._drift(group, volume, levels, value)
        volume = volume.reindex(total.index, fill_value=0.0)
        return pd.DataFrame({"quantity": volume, "value": total}), notices

    def _irregular_members(self, levels: pd.DataFrame, value: pd.DataFrame) -> list[str]:
        messages = []
        for member in value:
            lacking = levels[member].isna()
            if self.direct == "quantity" and (paid := lacking & (value[member] != 0)).any():
                raise InputError(
                    f"{member} has a value but no positive quantity in {_listed(paid)}, so its growth is "
                    'not defined. Set direct = "price".'
                )
            if lacking.any():
                messages.append(
                    f"{member} has no positive {self.direct} in {_listed(lacking)}. In comparisons with that "
                    "time its price is taken to move like the other members'. Its value is counted."
                )
            for sign, weighted in (("zero", value[member] == 0), ("negative", value[member] < 0)):
                if (when := weighted & ~lacking).any():
                    messages.append(
                        f"{member} has a {sign} value, and so a {sign} weight, in {_listed(when)}."
                    )
        return messages

    def _volume(self, levels: pd.DataFrame, value: pd.DataFrame) -> pd.Series:
        """The merged quantity at the prices of the base period."""
        base = self.base or str(value.index[0])
        index = (price_index if self.direct == "price" else quantity_index)(
            levels,
            value.where(levels.notna(), 0.0),
            formula=self.formula,
            chained=self.chained,
            base=base,
            sigma=self.sigma,
            link=self._link,
        )
        volume = implicit_quantity(value, index) if self.direct == "price" else index
        rows = base_rows(value.index, base)
        return volume * float(value.iloc[rows].to_numpy().sum() / volume.iloc[rows].sum())

    def _drift(
        self, group: Group, volume: pd.Series, levels: pd.DataFrame, value: pd.DataFrame
    ) -> list[Notice]:
        """Seasons pull an index that is chained by the quarter away from one that is chained by the year."""
        by_period = self.chained and self._link == "period"
        if not by_period or periods_per_year(pd.PeriodIndex(value.index)) == 1:
            return []
        drift = chain_drift(volume, replace(self, link="year")._volume(levels, value))
        message = (
            f"Chained from quarter to quarter, the quantity ends {drift:+.1%} from that of annual overlap. "
            'If the members have seasons, that is drift: set link = "year" under [merge].'
        )
        return [group.notice(message, "chain_drift")] if abs(drift) > DRIFT_WORTH_TELLING else []


def _coverage(group: Group, table: pd.DataFrame) -> list[Notice]:
    """Notices of the members that are not in the table, and of the periods that not all of them have."""
    notices = []
    if absent := ", ".join(member for member in group.members if member not in table):
        if group.item == OUTPUT:
            raise InputError(
                f"the accounts have no {absent}. Add it, or leave that industry out of the group."
            )
        message = f"The accounts have no {absent}: counted as zero. If it is missing, the sum is too small."
        notices.append(group.notice(message, "absent_member"))
    if (lost := table.isna().any(axis=1)).any():
        message = f"Left out in {_listed(lost)}, for which not every member has data."
        notices.append(group.notice(message, "cut_sample"))
    return notices


def _listed(flags: pd.Series) -> str:
    """The flagged periods, with runs written as '1987-1990'."""
    runs = flags.index.to_series()[flags].groupby((flags != flags.shift()).cumsum()[flags])
    return ", ".join(str(run.iloc[0]) + (f"-{run.iloc[-1]}" if len(run) > 1 else "") for _, run in runs)
