"""One industry under a scenario: its reference path, and the shocked path."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.periods import periods_per_year
from factordemand.errors import InputError
from factordemand.model import addressing, roles
from factordemand.model.block import Block, Future
from factordemand.model.calendar import as_period
from factordemand.model.expression import Variable
from factordemand.model.growth import OBSERVED_ROLES, carry_on, is_seasonal, per_period
from factordemand.model.history import extend
from factordemand.model.program import Array, program_of
from factordemand.model.scenario import Change, Scenario
from factordemand.model.solver import solve_values, values_of

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Timing:
    """The simulated periods, and the one from which a change without a start holds."""

    start: pd.Period
    end: pd.Period
    changes_start: pd.Period


@dataclass(frozen=True, eq=False)
class Paths:
    """One industry's series, with a row a period from the first of its data, and a column a key.

    `actual` ends with the sample. `exogenised` is true where the reference path sets an equation aside.
    """

    block: Block
    start: pd.Period
    actual: pd.DataFrame
    reference: pd.DataFrame
    shocked: pd.DataFrame | None
    exogenised: pd.DataFrame


def run_block(block: Block, scenario: Scenario, timing: Timing, given: pd.DataFrame | None = None) -> Paths:
    """`given` holds levels by period and key. Those before the first simulated period are not used."""
    data = extend(block, timing.end)
    run = _Run(block, scenario, timing, data.loc[: timing.end])
    run.set_addfactors()
    run.set_exogenous(pd.DataFrame() if given is None else given)
    run.solve()
    reference, exogenised = run.frame(), run.exogenised_frame()
    shocked = None
    if scenario.shocks:
        run.apply_shocks()
        run.solve()
        shocked = run.frame()
    return Paths(block, timing.start, data.iloc[: len(block.data)], reference, shocked, exogenised)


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
        return pd.DataFrame(
            self.exogenised.copy(), self.periods, self.program.keys[: self.exogenised.shape[1]]
        )

    def set_addfactors(self) -> None:
        slots = [slot for slot, variable in enumerate(self.program.variables) if variable.role == "addfactor"]
        if not self.scenario.historical_addfactors:
            self.values[self.first : self.sample, slots] = 0.0
        if not self.scenario.projected_addfactors:
            self.values[self.sample :, slots] = 0.0
        words = addressing.equation_words(self.program)
        for addfactor in self.scenario.addfactors:
            for slot in self._slots(addfactor, addfactor.input, words):
                self.values[self._rows(addfactor), addressing.addfactor_slot(self.program, slot)] += (
                    addfactor.value
                )

    def set_exogenous(self, given: pd.DataFrame) -> None:
        """A given level beats a growth rate, which beats the block's own future."""
        projected = self._set_growth()
        self._set_exogenised()
        for key, path in given.items():
            slot = self.program.slots[str(key)]
            levels = path.reindex(self.periods).to_numpy(dtype=float)
            known = ~np.isnan(levels) & (self.periods >= self.timing.start)
            if slot < len(self.program.equations):
                self.exogenised[known, slot] = True
            elif known.any():
                self.values[max(self.sample, int(known.argmax())) :, slot] = np.nan
            self.values[known, slot] = levels[known]
        for slot in projected:
            self._carry_on(slot, range(self.sample, len(self.periods)))

    def _set_growth(self) -> list[int]:
        """Returns the slots that are projected."""
        slots = sorted({slot for some in addressing.exogenous_words(self.program).values() for slot in some})
        for slot in slots:
            future = self.block.future.get(self.program.keys[slot], Future())
            self.growth[:, slot] = future.growth
            if future.level is None:
                self.values[self.sample :, slot] = np.nan
        for slot, percent in addressing.growth_rates(self.program, self.scenario).items():
            self.growth[:, slot] = rate = per_period(percent, periods_per_year(self.periods))
            self.values[self.sample :, slot] = np.nan
            self._make_normal(self.program.variables[slot], rate)
        return slots

    def _make_normal(self, variable: Variable, rate: float) -> None:
        """Trend corrections follow the scenario's growth, or its balanced path would keep a gap for ever."""
        if variable == roles.OUTPUT:
            normal = roles.normal_growth(variable.role)
        elif variable == roles.efficiency(variable.item):
            normal, rate = roles.normal_growth(variable.item), -rate
        else:
            return
        if normal.key in self.program.slots:
            self.values[self.sample :, self.program.slots[normal.key]] = rate

    def _set_exogenised(self) -> None:
        words = addressing.exogenisable_words(self.program)
        for change in self.scenario.exogenise:
            for slot in self._slots(change, change.input, words):
                rows = self._rows(change)
                self.exogenised[rows, slot] = True
                if change.growth is not None:
                    self.values[rows, slot] = np.nan
                    self.growth[rows, slot] = per_period(change.growth, periods_per_year(self.periods))

    def apply_shocks(self) -> None:
        """Change the solved reference path into the inputs of the shocked one."""
        equations = self.program.equations
        for word in self.scenario.hold:
            self.exogenised[self.first :, addressing.exogenisable_words(self.program).get(word, [])] = True
        reference, words = self.values.copy(), addressing.shock_words(self.program)
        for shock in self.scenario.shocks:
            for slot in self._slots(shock, shock.variable, words):
                rows, variable = self._rows(shock), self.program.variables[slot]
                if variable.role == "addfactor":
                    self.values[rows, slot] += self._addfactor_for(
                        shock.percent, variable.item, reference[rows]
                    )
                    continue
                self.values[rows, slot] *= 1 + shock.percent / 100
                if slot < len(equations):
                    self.exogenised[rows, slot] = True

    def _addfactor_for(self, percent: float, key: str, reference: Array) -> Array | float:
        """What raises the equation's variable by `percent`, all else equal."""
        slot = self.program.slots[key]
        in_levels = self.program.equations[slot].form == "level"
        return reference[:, slot] * percent / 100 if in_levels else float(np.log1p(percent / 100))

    def solve(self) -> None:
        """In stretches, since an input that is exogenised midway grows on from its last solved value."""
        row = self.first
        for held, same in groupby(frozenset(np.flatnonzero(f).tolist()) for f in self.exogenised[row:]):
            rows = range(row, row + len(list(same)))
            for slot in held:
                self._carry_on(slot, rows)
            span = self.periods[rows.start : rows.stop]
            solve_values(self.program, self.values[:, :, None], span, self.periods[0], [held] * len(rows))
            row = rows.stop

    def _carry_on(self, slot: int, rows: range) -> None:
        variable, seasonal = self.program.variables[slot], self.scenario.seasonal
        if periods_per_year(self.periods) == 1 or variable.role not in OBSERVED_ROLES:
            seasonal = False
        elif seasonal is None:
            seasonal = is_seasonal(self.block.data[variable.key].to_numpy(dtype=float))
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
