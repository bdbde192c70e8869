"""One industry's exogenous series under a scenario, and those that follow from them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from factordemand.data.periods import periods_per_year
from factordemand.model import addressing, roles
from factordemand.model.block import Block, Future
from factordemand.model.expression import Variable
from factordemand.model.growth import OBSERVED_ROLES, carry_on, is_seasonal, per_period, underlying_growth
from factordemand.model.program import Array, program_of
from factordemand.model.scenario import Scenario
from factordemand.model.splicing import splice_path


def grows_by_season(block: Block, variable: Variable, scenario: Scenario) -> bool:
    if periods_per_year(block.start) == 1 or variable.role not in OBSERVED_ROLES:
        return False
    if scenario.seasonal is not None:
        return scenario.seasonal
    return is_seasonal(block.data[variable.key].to_numpy(dtype=float) * splice_path(block, variable))


def set_exogenous(block: Block, scenario: Scenario, values: Array, given: dict[int, Array]) -> None:
    """Change `values` (period, slot) from the block's own future to the scenario's.

    `given` holds levels by slot, missing where there are none. A level beats a growth rate, which beats the
    block's own future.
    """
    paths = _Exogenous(block, scenario, values, given)
    variables = program_of(block).variables
    slots = {slot for some in addressing.exogenous_words(program_of(block)).values() for slot in some}
    normal = {slot for slot in slots if variables[slot].role in roles.NORMAL_ROLES}
    paths.project(slots - normal)
    paths.let_prices_follow_efficiency()
    paths.let_normal_growth_follow()
    paths.let_normal_inflation_follow()
    paths.project(normal & paths.stated)


class _Exogenous:
    def __init__(self, block: Block, scenario: Scenario, values: Array, given: dict[int, Array]) -> None:
        self.block, self.scenario, self.values, self.given = block, scenario, values, given
        self.program, self.own = program_of(block), values.copy()
        self.per_year = periods_per_year(block.start)
        percents = addressing.growth_rates(self.program, scenario)
        self.rates = {slot: per_period(percent, self.per_year) for slot, percent in percents.items()}
        self.stated = {*self.rates, *given}
        self.ahead = range(len(block.data), len(values))

    def project(self, slots: set[int]) -> None:
        first, variables = self.ahead.start, self.program.variables
        # Or equal growth in all that is measured in money would move the seasonal ones against the rest.
        nominal = {slot for slot in slots if variables[slot].role in roles.NOMINAL_ROLES}
        mixed = nominal if len(set(map(self._seasonal, nominal))) > 1 else set()
        for slot in slots:
            series, future = self.values[:, slot], self.block.future.get(self.program.keys[slot], Future())
            growth = np.zeros(len(series))
            growth[first:] = self.rates[slot] if slot in self.rates else future.rates(len(self.ahead))
            if slot in self.rates or (future.level is None and not future.fading_level):
                series[first:] = np.nan
            if slot in self.given:
                known = ~np.isnan(self.given[slot])
                series[max(first, int(known.argmax())) :] = np.nan
                series[known] = self.given[slot][known]
            # A seasonal series goes on from the year before, which may lie before a break.
            published = series[:first].copy()
            series[:first] *= splice_path(self.block, variables[slot])
            carry_on(series, self.ahead, growth, seasonal=self._seasonal(slot), in_step=slot in mixed)
            series[:first] = published

    def let_prices_follow_efficiency(self) -> None:
        """A price that the block projects keeps its path per unit of efficiency, so that shares settle."""
        for slot, variable in self._stated("efficiency"):
            keys = (Variable(role, variable.item).key for role in roles.PRICE_ROLES)
            key = next((key for key in keys if key in self.block.future), None)
            if key is None or (price := self.program.slots[key]) in self.rates:
                continue
            rows_given = np.flatnonzero(~np.isnan(self.given[price])) if price in self.given else ()
            last = max([self.ahead.start - 1, *rows_given])
            if last < len(self.values):
                shift = self.values[last:, slot] / self.own[last:, slot]
                self.values[last:, price] *= shift / shift[0]

    def let_normal_growth_follow(self) -> None:
        """Growth corrections follow the scenario's growth, or its balanced path would keep a gap for ever."""
        for slot, variable in (*self._stated("output"), *self._stated("extra"), *self._stated("efficiency")):
            item = variable.role if variable == roles.OUTPUT else variable.item
            sign = -1 if variable.role == "efficiency" else 1
            normal = self.program.slots.get(roles.normal_growth(item).key)
            if normal is not None and self.ahead:
                self.values[self.ahead.start :, normal] = sign * self._growth(slot)

    def let_normal_inflation_follow(self) -> None:
        """The prices' growth is phased in while the drift that stands for their past trends dies away."""
        for slot, variable in (one for role in roles.PRICE_ROLES for one in self._stated(role)):
            key = roles.normal_inflation(variable.item).key
            if key in self.block.future and self.ahead:
                phased_in = replace(self.block.future[key], level=1.0, fading_level=-1.0)
                growth = self._growth(slot) * phased_in.path(0.0, len(self.ahead))
                self.values[self.ahead.start :, self.program.slots[key]] = growth

    def _growth(self, slot: int) -> pd.Series | float:
        if slot not in self.given:
            return self.rates[slot]
        series, seasonal = self.values[:, slot], self._seasonal(slot)
        return underlying_growth(series, self.ahead, self.per_year, seasonal=seasonal)

    def _stated(self, role: str) -> list[tuple[int, Variable]]:
        variables = self.program.variables
        return [(slot, variables[slot]) for slot in sorted(self.stated) if variables[slot].role == role]

    def _seasonal(self, slot: int) -> bool:
        return grows_by_season(self.block, self.program.variables[slot], self.scenario)
