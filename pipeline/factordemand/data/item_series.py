"""One item of one industry over time, and the third measure that follows from two."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.measures import Floats, completed_series, ratio
from factordemand.data.panel import MEASURES
from factordemand.data.periods import sample_bounds
from factordemand.errors import EstimationError, InputError


@dataclass(frozen=True, eq=False)
class ItemSeries:
    """An item's measures in each period of a sample; NaN where it has no row or no such measure."""

    industry: str
    name: str
    periods: pd.PeriodIndex
    price: Floats
    quantity: Floats
    value: Floats
    places: NDArray[np.object_]
    is_input: bool = False

    @property
    def present(self) -> NDArray[np.bool_]:
        return ~(np.isnan(self.price) & np.isnan(self.quantity) & np.isnan(self.value))

    @property
    def known(self) -> NDArray[np.bool_]:
        """The periods that have enough measures to be judged. In the others the series is missing."""
        has_quantity = ~np.isnan(self.quantity)
        is_zero = (self.quantity == 0) | (self.value == 0)
        paired = (~np.isnan([self.price, self.quantity, self.value])).sum(axis=0) >= 2
        return np.asarray(paired | is_zero | (has_quantity & (not self.is_input)))

    @property
    def usable(self) -> NDArray[np.bool_]:
        """The periods in which all that will be logged is positive."""
        needed = [self.quantity, self.price, self.value] if self.is_input else [self.quantity]
        return np.asarray((np.array(needed) > 0).all(axis=0))

    def where(self, position: int) -> str:
        return f"{self.places[position]}: industry {self.industry}, {self.name}, {self.periods[position]}"

    def fault(self, position: int) -> str:
        """Why a period is not usable."""
        for measure in ("value", "quantity", "price") if self.is_input else ("quantity", "value", "price"):
            number = getattr(self, measure)[position]
            if number <= 0:
                return f"the {measure} is {number:g}"
        if self.present[position]:
            return f"only the {self._only_measure(position)} is given"
        return "the series has no figure"

    def is_zero_throughout(self) -> bool:
        zero = (self.value == 0) | (np.isnan(self.value) & ((self.quantity == 0) | (self.price == 0)))
        return bool(zero.any() and (zero | ~self.present).all())

    def as_input(self) -> "ItemSeries":
        series = replace(self._completed(), is_input=True)
        if not series.usable.any() and (single := self.present & ~series.known).any():
            position = int(single.argmax())
            raise InputError(
                f"{self.where(position)}: an input needs two of price, quantity and value, and only the "
                f"{self._only_measure(position)} is given. Add another. If it is a capital stock, give it a "
                "[user_cost]; if it is no input, list it under `extras` in the study."
            )
        return series

    def as_output(self) -> "ItemSeries":
        if not self.known.any():
            position = int(self.present.argmax())
            raise InputError(
                f"{self.where(position)}: output needs a quantity, or a price and a value, and only the "
                f"{self._only_measure(position)} is given."
            )
        return self._completed()

    def as_extra(self) -> "ItemSeries":
        """The item as a single series, held as `quantity`: that where it can be had, else its one measure."""
        completed = self._completed()
        measures = (completed.quantity, completed.price, completed.value)
        return replace(
            completed, quantity=next((m for m in measures if not np.isnan(m).all()), self.quantity)
        )

    def reconciled(self, span: slice) -> tuple[float, Floats, float]:
        """The unit and price for which value = unit · price · quantity, and how far the price had to move."""
        logs = np.log(self.value[span] / (self.price[span] * self.quantity[span]))
        if np.abs(logs).max() < 1e-14:
            return 1.0, self.price, 0.0
        unit = float(np.exp(logs.mean()))
        return unit, ratio(self.value, unit * self.quantity), float(np.abs(logs - logs.mean()).max())

    def _only_measure(self, position: int) -> str:
        return next(measure for measure in MEASURES if not np.isnan(getattr(self, measure)[position]))

    def _completed(self) -> "ItemSeries":
        price, quantity, value = completed_series(self.price, self.quantity, self.value)
        return replace(self, price=price, quantity=quantity, value=value)


def sample_periods(rows: pd.DataFrame, sample: tuple[str, str] | None) -> pd.PeriodIndex:
    """The periods of an industry's rows that lie in the sample."""
    periods = pd.period_range(rows["period"].min(), rows["period"].max(), name="period")
    if sample is None:
        return periods
    first, last = sample_bounds(sample, periods)
    inside = periods[(periods >= first) & (periods <= last)]
    if not len(inside):
        raise EstimationError(
            f"its data, {periods[0]} to {periods[-1]}, are outside the sample {first} to {last}."
        )
    return inside


def item_series(rows: pd.DataFrame, periods: pd.PeriodIndex) -> dict[str, ItemSeries]:
    """Each item of one industry's rows, laid out over `periods`."""
    positions = periods.get_indexer(pd.PeriodIndex(rows["period"]))
    inside = positions >= 0
    codes, names = pd.factorize(rows["item"].to_numpy())
    measures = np.full((len(names), len(periods), len(MEASURES)), np.nan)
    measures[codes[inside], positions[inside]] = rows[MEASURES].to_numpy(dtype=float)[inside]
    places = np.full((len(names), len(periods)), "", dtype=object)
    places[codes[inside], positions[inside]] = rows["place"].to_numpy()[inside]
    industry = rows["industry"].iloc[0]
    return {
        name: ItemSeries(industry, name, periods, price, quantity, value, places[code])
        for code, (name, (price, quantity, value)) in enumerate(
            zip(names, measures.transpose(0, 2, 1), strict=True)
        )
    }
