"""A model simulated under a scenario."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd

from factordemand.errors import InputError, SimulationError
from factordemand.model import roles
from factordemand.model.addressing import check_scenario, chosen_blocks
from factordemand.model.block import Block, Model
from factordemand.model.calendar import CALENDAR_ROLES, as_period
from factordemand.model.given_paths import given_paths
from factordemand.model.notes import assumptions, warnings
from factordemand.model.period_solver import POSITIVE_ROLES
from factordemand.model.program import program_of
from factordemand.model.run import Band, Paths, Timing, run_block
from factordemand.model.scenario import Scenario

SHOWN_ROLES = ("quantity", "investment", *roles.HOST_ROLES)


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """The paths by industry. `notes` tell what was assumed, and `failures` why an industry has no paths."""

    model: Model
    scenario: Scenario
    paths: Mapping[str, Paths]
    notes: tuple[str, ...]
    failures: tuple[str, ...]
    bands: float | None = None

    def table(self, *, everything: bool = False) -> pd.DataFrame:
        """The simulated periods of the quantities and any host series, or of `everything` but dummies.

        Columns: industry, variable, input, period, actual, reference; with shocks also shocked and percent.
        With `bands`, lower and upper bound the reference, and percent_lower and percent_upper the percent.
        """
        parts = [_tidy(paths, everything, self.bands is not None) for paths in self.paths.values()]
        return pd.concat(parts, ignore_index=True)

    @property
    def title(self) -> str:
        first = min(paths.start for paths in self.paths.values())
        last = max(paths.reference.index[-1] for paths in self.paths.values())
        return f"System {self.model.system}, {self.model.provenance}. Simulated from {first} to {last}."

    def _headline(self) -> str:
        return "\n".join([self.title, *self.notes, *self.failures])

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self.table()!r}"

    def _repr_html_(self) -> str:
        return f"<pre>{escape(self._headline())}</pre>{self.table().to_html(max_rows=20, index=False)}"


def simulate(
    model: Model,
    scenario: Scenario | None = None,
    *,
    industries: Collection[str] | None = None,
    keep_going: bool = False,
) -> Simulation:
    """Solve each industry dynamically: over history, or as a projection if `until` is after the data.

    Each period is solved on the solutions before it, first for the reference path and then with the shocks.

    Parameters
    ----------
    model
        One system's equations, such as `run.model("ces")`.
    scenario
        What is assumed. Without one, history is simulated with no add-factors.
    industries
        The codes to solve. The default is all.
    keep_going
        Leave out an industry without a solution, as long as one is solved. Otherwise it raises a
        SimulationError that names the industry, period and equation.

    Examples
    --------
    ```python
    shift = Scenario(until=2060, shocks=[Shock(variable="output", percent=1)])
    simulate(run.model(), shift).table()
    ```
    """
    scenario = scenario or Scenario()
    blocks = chosen_blocks(model, industries)
    timings, given, notes = prepare(model, blocks, scenario)
    paths, failures = {}, []
    for block in blocks:
        code = block.industry
        try:
            paths[code] = run_block(block, scenario, timings[code], given.get(code))
        except SimulationError as error:
            failures.append(str(error))
    if failures and not (keep_going and paths):
        raise SimulationError("\n".join(failures))
    return Simulation(model, scenario, paths, (*notes, *warnings([*paths.values()])), tuple(failures))


def prepare(
    model: Model, blocks: Sequence[Block], scenario: Scenario
) -> tuple[dict[str, Timing], dict[str, pd.DataFrame], tuple[str, ...]]:
    """Check the scenario. Returns, by industry, the timing and the given levels; and the notes."""
    check_scenario(model, scenario)
    projection = _is_projection(blocks, scenario)
    spans = {block.industry: _span(block, scenario, projection) for block in blocks}
    common = max(start for start, _ in spans.values())
    after_data = max(block.data.index[-1] for block in blocks) + 1
    if projection and scenario.start is None and all(after_data <= end for _, end in spans.values()):
        common = after_data
    timings = {industry: Timing(start, end, common) for industry, (start, end) in spans.items()}
    _check_periods(blocks, scenario, timings)
    given = {} if scenario.paths is None else given_paths(scenario.paths, model, blocks)
    notes = tuple(assumptions(blocks, scenario, timings, given))
    for block in blocks:
        if block.ragged_edge is not None:
            exogenous = [variable.key for variable in program_of(block).exogenous]
            known = block.ragged_edge.filter(exogenous)
            given[block.industry] = given.get(block.industry, known).combine_first(known)
    return timings, given, notes


def _is_projection(blocks: Sequence[Block], scenario: Scenario) -> bool:
    last = max(block.sample_end for block in blocks)
    return scenario.until is not None and as_period(scenario.until, last, last=True) > last


def _span(block: Block, scenario: Scenario, projection: bool) -> tuple[pd.Period, pd.Period]:
    last: pd.Period = block.data.index[-1]
    end = last if scenario.until is None else as_period(scenario.until, last, last=True)
    if scenario.start is None:
        start = block.sample_end + 1 if projection else block.start
    else:
        start = min(max(as_period(scenario.start, last), block.start), last + 1)
    if start > end:
        raise InputError(
            f"Industry {block.industry}: nothing to simulate from {start} to {end}. Its history can be "
            f"solved from {block.start} to {last}; for a projection give a later `until`."
        )
    return start, end


def _check_periods(blocks: Sequence[Block], scenario: Scenario, timings: Mapping[str, Timing]) -> None:
    latest = max(timings.values(), key=lambda timing: timing.end)
    for change in scenario.changes:
        start = latest.changes_start if change.start is None else as_period(change.start, latest.end)
        if start > latest.end:
            raise InputError(
                f"A change begins in {start}, after the simulation ends in {latest.end}. Set `until`."
            )
        if change.end is not None and as_period(change.end, start, last=True) < start:
            raise InputError(f"A change ends in {change.end}, before it begins in {start}.")
    has_growth = scenario.growth or any(own.growth for own in scenario.industries.values())
    if has_growth and all(timings[block.industry].end <= block.sample_end for block in blocks):
        raise InputError(
            "Growth rates hold after the sample, and the simulation ends within it. Set a later `until`."
        )


def _tidy(paths: Paths, everything: bool, banded: bool) -> pd.DataFrame:
    variables = [
        variable
        for variable in program_of(paths.block).variables
        if variable.role in SHOWN_ROLES or (everything and variable.role not in CALENDAR_ROLES)
    ]
    periods, keys = paths.reference.loc[paths.start :].index, [variable.key for variable in variables]
    edge = paths.block.ragged_edge
    actual = paths.actual if edge is None else pd.concat([paths.actual, edge])

    def column(frame: pd.DataFrame) -> np.ndarray:
        return frame.reindex(index=periods, columns=keys).to_numpy().T.ravel()

    table = pd.DataFrame(
        {
            "industry": paths.block.industry,
            "variable": np.repeat([variable.role for variable in variables], len(periods)),
            "input": np.repeat([variable.item for variable in variables], len(periods)),
            "period": np.tile(periods.astype(str), len(variables)),
            "actual": column(actual),
            "reference": column(paths.reference),
        }
    )
    none = Band(pd.DataFrame(), pd.DataFrame())
    if banded:
        table["lower"], table["upper"] = map(column, paths.band or none)
    if paths.shocked is None:
        return table
    # A ratio says nothing about a series that is itself a log, or that can change its sign.
    levels = table["variable"].isin([*POSITIVE_ROLES, *SHOWN_ROLES, "extra"])
    base = table["reference"].where(levels & (table["reference"] > 0))
    table["shocked"] = column(paths.shocked)
    table["percent"] = 100 * (table["shocked"] / base - 1)
    if banded:
        edges = (100 * (column(edge) / base - 1) for edge in paths.shocked_band or none)
        table["percent_lower"], table["percent_upper"] = edges
    return table
