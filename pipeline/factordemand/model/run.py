"""One industry under a scenario: its reference path, and the shocked path."""

from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.periods import periods_per_year
from factordemand.errors import InputError, SimulationError
from factordemand.model import addressing, roles
from factordemand.model.block import Block
from factordemand.model.calendar import as_period
from factordemand.model.continuation import carried_residuals
from factordemand.model.exogenous import grows_by_season, set_exogenous
from factordemand.model.expression import Variable
from factordemand.model.growth import carry_on, per_period
from factordemand.model.history import extend
from factordemand.model.program import Array, program_of
from factordemand.model.ragged_edge import absorb_residuals, known_inputs
from factordemand.model.scenario import Change, Scenario
from factordemand.model.solver import solve_values, values_of

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Timing:
    """The simulated periods, and the one from which a change without a start holds."""

    start: pd.Period
    end: pd.Period
    changes_start: pd.Period

    def follows_data(self, block: Block, scenario: Scenario) -> bool:
        """Whether residuals are add-factors: if asked for, and on a projection's way through later data."""
        return scenario.historical_addfactors or (scenario.start is None and self.start > block.sample_end)

    def meets_data(self, block: Block, scenario: Scenario) -> bool:
        """Whether the path is at the data in their last period."""
        return self.follows_data(block, scenario) or bool(self.start > block.data.index[-1])


class Band(NamedTuple):
    """Levels, with the rows of a path and a column for each series that has a band."""

    lower: pd.DataFrame
    upper: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Paths:
    """One industry's series, with a row a period from the first of its data, and a column a key.

    `actual` ends with the data. `exogenised` is true where the reference path sets an equation aside, and
    `held` where the shocked path does. `band` lies round the reference path. `shocked_band` takes that path
    as given, and so bounds the effect of the shocks.
    """

    block: Block
    start: pd.Period
    actual: pd.DataFrame
    reference: pd.DataFrame
    shocked: pd.DataFrame | None
    exogenised: pd.DataFrame
    held: pd.DataFrame | None = None
    band: Band | None = None
    shocked_band: Band | None = None


def run_block(block: Block, scenario: Scenario, timing: Timing, given: pd.DataFrame | None = None) -> Paths:
    """`given` holds levels by period and key. Those before the first simulated period are not used."""
    data = extend(block, timing.end)
    run = _Run(block, scenario, timing, data.loc[: timing.end])
    run.set_addfactors()
    run.set_exogenous(pd.DataFrame() if given is None else given)
    run.meet_ragged_edge()
    run.add_scenario_addfactors()
    run.solve()
    reference, exogenised = run.frame(), run.exogenised_frame()
    shocked = held = None
    if scenario.shocks:
        run.apply_shocks()
        run.solve()
        shocked, held = run.frame(), run.exogenised_frame()
    return Paths(block, timing.start, data.iloc[: len(block.data)], reference, shocked, exogenised, held)


class _Run:
    """The arrays of a run, by period and slot, which the steps of a scenario change in place.

    A value that is missing and has no equation in force is carried on by its `growth`.
    """

    def __init__(self, block: Block, scenario: Scenario, timing: Timing, data: pd.DataFrame) -> None:
        self.block, self.scenario, self.timing = block, scenario, timing
        self.program = program_of(block)
        self.periods = pd.PeriodIndex(data.index)
        self.first = (timing.start - self.periods[0]).n
        self.sample = len(block.data)
        self.values = values_of(self.program, data)
        self.growth = np.zeros_like(self.values)
        self.exogenised = np.zeros((len(data), len(self.program.equations)), dtype=bool)

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.values.copy(), self.periods, self.program.keys)

    def exogenised_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.exogenised.copy(), self.periods, self.program.endogenous_keys)

    def set_addfactors(self) -> None:
        slots = [slot for slot, variable in enumerate(self.program.variables) if variable.role == "addfactor"]
        scenario, block = self.scenario, self.block
        if not self.timing.follows_data(block, scenario):
            self.values[self.first : self.sample, slots] = 0.0
        if not scenario.projected_addfactors:
            self.values[self.sample :, slots] = 0.0
        if not (scenario.projected_addfactors and self.timing.meets_data(block, scenario)):
            for key, neutral in carried_residuals(block).items():
                self.values[self.sample :, self.program.slots[key]] = neutral

    def add_scenario_addfactors(self) -> None:
        words = addressing.equation_words(self.program)
        for addfactor in self.scenario.addfactors:
            for slot in self._slots(addfactor, addfactor.input, words):
                correction = addressing.addfactor_slot(self.program, slot)
                self.values[self._rows(addfactor), correction] += addfactor.value

    def set_exogenous(self, given: pd.DataFrame) -> None:
        self._set_exogenised()
        exogenous = {}
        for key, path in given.items():
            slot = self.program.slots[str(key)]
            levels = path.loc[path.index >= self.timing.start].reindex(self.periods).to_numpy(dtype=float)
            known = ~np.isnan(levels)
            if slot < len(self.program.equations):
                self.exogenised[known, slot] = True
                self.values[known, slot] = levels[known]
            elif known.any():
                exogenous[slot] = levels
        set_exogenous(self.block, self.scenario, self.values, exogenous)

    def _set_exogenised(self) -> None:
        words = addressing.holdable_words(self.program)
        for change in self.scenario.exogenise:
            for slot in self._slots(change, change.input, words):
                rows = self._rows(change)
                self.exogenised[rows, slot] = True
                if change.growth is not None:
                    self.values[rows, slot] = np.nan
                    self.growth[rows, slot] = per_period(change.growth, periods_per_year(self.periods))

    def meet_ragged_edge(self) -> None:
        """Inputs that are known beyond the complete data get add-factors that reproduce them."""
        if self.block.ragged_edge is None or not self.timing.follows_data(self.block, self.scenario):
            return
        known = known_inputs(self.block, self.periods)
        held = ~np.isnan(known) & ~self.exogenised
        if not held.any():
            return
        last = int(np.flatnonzero(held.any(axis=1))[-1])
        self.values[:, : held.shape[1]][held] = known[held]
        self.exogenised |= held
        self.solve(last + 1)
        self.exogenised &= ~held
        absorb_residuals(self.block, self.values, held, lasting=self.scenario.projected_addfactors)

    def apply_shocks(self) -> None:
        """Change the solved reference path into the inputs of the shocked one."""
        for word in self.scenario.hold:
            self.exogenised[self.first :, addressing.holdable_words(self.program).get(word, [])] = True
        reference, words = self.values.copy(), addressing.shock_words(self.program)
        for shock in self.scenario.shocks:
            for slot in self._slots(shock, shock.variable, words):
                rows, variable = self._rows(shock), self.program.variables[slot]
                if shock.percent is None:
                    self.values[rows, slot] += (shock.points or 0.0) / 100
                elif variable.role == "addfactor":
                    self.values[rows, slot] += self._addfactor_for(shock.percent, variable, reference[rows])
                else:
                    self.values[rows, slot] *= 1 + shock.percent / 100
                if slot < len(self.program.equations):
                    self.exogenised[rows, slot] = True

    def _addfactor_for(self, percent: float, addfactor: Variable, reference: Array) -> Array | float:
        """What raises the equation's variable by `percent`, all else equal."""
        slot = self.program.slots[addfactor.item]
        in_levels = self.program.equations[slot].form == "level"
        return reference[:, slot] * percent / 100 if in_levels else float(np.log1p(percent / 100))

    def solve(self, stop: int | None = None) -> None:
        """In stretches, since an input that is exogenised midway grows on from its last solved value."""
        self._check_rates()
        row = self.first
        for held, same in groupby(frozenset(np.flatnonzero(f).tolist()) for f in self.exogenised[row:stop]):
            rows = range(row, row + len(list(same)))
            for slot in held:
                self._carry_on(slot, rows)
            span = self.periods[rows.start : rows.stop]
            solve_values(self.program, self.values[:, :, None], span, self.periods[0], [held] * len(rows))
            row = rows.stop

    def _check_rates(self) -> None:
        for slot, variable in enumerate(self.program.exogenous, start=len(self.program.equations)):
            if variable.role not in roles.RATE_ROLES:
                continue
            rates, lowest = self.values[:, slot], -1 if variable == roles.INTEREST else 0
            for row in np.flatnonzero((rates >= 1) | (rates < lowest))[:1]:
                raise SimulationError(
                    f"Industry {self.block.industry}, {self.periods[row]}: {variable.key} is "
                    f"{rates[row]:.4g}, and a user cost needs it from {lowest} to below 1. Rates are "
                    "fractions: 0.05 for 5%."
                )

    def _carry_on(self, slot: int, rows: range) -> None:
        seasonal = grows_by_season(self.block, self.program.variables[slot], self.scenario)
        carry_on(self.values[:, slot], rows, self.growth[:, slot], seasonal=seasonal)

    def _slots(self, change: Change, word: str, words: addressing.Vocabulary) -> list[int]:
        return words.get(word, []) if change.concerns(self.block.industry) else []

    def _rows(self, change: Change) -> Mask:
        timing = self.timing
        start = timing.changes_start if change.start is None else as_period(change.start, timing.start)
        end = timing.end if change.end is None else as_period(change.end, timing.start, last=True)
        if start < timing.start:
            raise InputError(
                f"Industry {self.block.industry} is simulated from {timing.start}, and a change begins "
                f"in {start}. Begin it later, or let the simulation start earlier."
            )
        return np.asarray((self.periods >= start) & (self.periods <= end))
