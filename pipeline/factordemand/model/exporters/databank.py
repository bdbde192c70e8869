"""The series of an export, on one range of periods."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from factordemand.errors import InputError
from factordemand.model import roles
from factordemand.model.block import Block, Model
from factordemand.model.calendar import CALENDAR_ROLES, as_period, calendar_series
from factordemand.model.exporters.symbols import ADDFACTOR, EXOGENOUS, SWITCH, Naming, Symbol
from factordemand.model.history import history
from factordemand.model.notes import listed, warnings
from factordemand.model.run import Paths, run_block
from factordemand.model.scenario import Scenario
from factordemand.model.simulation import prepare

SAME_SERIES = 1e-12
"""The relative difference within which a shared series is the same: a price may be value over quantity."""


def delivered_paths(
    model: Model, blocks: Sequence[Block], symbols: Sequence[Symbol], scenario: Scenario | None
) -> tuple[dict[str, Paths], tuple[str, ...]]:
    """History by industry, projected to the scenario's end, or else to the end of the longest sample."""
    last = max(block.data.index[-1] for block in blocks)
    scenario = Scenario(until=last) if scenario is None else _checked(scenario, last)
    end = as_period(scenario.until or last, last, last=True)
    paths = {block.industry: _history_alone(block) for block in blocks}
    short = [block for block in blocks if block.data.index[-1] < end]
    if not short:
        return paths, ()
    notes = []
    if scenario.shocks:
        notes.append("The scenario's shocks are left out: the databank holds its reference path.")
    scenario = scenario.model_copy(update={"shocks": (), "hold": ()})
    timings, given, remarks = prepare(model, short, scenario)
    shared = _shared_history(symbols, paths)
    for block in short:
        levels = shared[block.industry].combine_first(given.get(block.industry, shared[block.industry]))
        paths[block.industry] = run_block(block, scenario, timings[block.industry], levels)
        later = shared[block.industry].loc[block.data.index[-1] + 1 :]
        if lent := list(later.dropna(axis=1, how="all").columns):
            notes.append(
                f"Industry {block.industry} takes {listed(lent)} after its own data from the "
                "industries that share those names. `simulate` projects them instead, and so differs."
            )
    return paths, (*notes, *remarks, *warnings([paths[block.industry] for block in short]))


def _checked(scenario: Scenario, last: pd.Period) -> Scenario:
    if scenario.until is None or as_period(scenario.until, last, last=True) <= last:
        raise InputError(f"To extend the databank, the scenario needs an `until` after {last}.")
    if scenario.start is not None:
        raise InputError(
            "The databank keeps history as it is, so its scenario cannot have a `start`. Remove it."
        )
    return scenario


def _history_alone(block: Block) -> Paths:
    past = history(block)
    never = pd.DataFrame(False, past.index, [equation.variable.key for equation in block.equations])
    return Paths(block, block.start, past, past, None, never)


def _shared_history(symbols: Sequence[Symbol], paths: Mapping[str, Paths]) -> dict[str, pd.DataFrame]:
    """By industry, the longest history of each series that it shares, so that all project one series."""
    by_name: dict[str, list[Symbol]] = {}
    for symbol in symbols:
        if symbol.kind == EXOGENOUS and symbol.variable.role not in CALENDAR_ROLES:
            by_name.setdefault(symbol.name, []).append(symbol)
    shared: dict[str, dict[str, pd.Series]] = {industry: {} for industry in paths}
    for group in (group for group in by_name.values() if len(group) > 1):
        key = group[0].variable.key
        longest = max((paths[symbol.industry].actual[key] for symbol in group), key=lambda s: s.index[-1])
        for symbol in group:
            shared[symbol.industry][key] = longest
    return {
        code: pd.DataFrame(series or None, None if series else paths[code].actual.index)
        for code, series in shared.items()
    }


def databank(symbols: Sequence[Symbol], paths: Mapping[str, Paths], naming: Naming) -> pd.DataFrame:
    """A column a name. Before an industry's data, add-factors and switches are zero and the rest missing."""
    indices = [own.reference.index for own in paths.values()]
    periods = pd.period_range(min(index[0] for index in indices), max(index[-1] for index in indices))
    columns: dict[str, np.ndarray] = {}
    owners: dict[str, Symbol] = {}
    for symbol in symbols:
        if symbol.variable.role in CALENDAR_ROLES:
            if symbol.name not in columns:
                columns[symbol.name] = calendar_series(symbol.variable, periods)
            continue
        own = _series(symbol, paths[symbol.industry], naming)
        before = 0.0 if symbol.kind in (ADDFACTOR, SWITCH) else np.nan
        values = np.concatenate([np.full(len(periods) - len(own), before), own])
        if symbol.name in columns:
            values = _merged(columns[symbol.name], values, periods, owners[symbol.name], symbol)
        columns[symbol.name] = values
        owners.setdefault(symbol.name, symbol)
    return pd.DataFrame(columns, index=periods)


def _series(symbol: Symbol, paths: Paths, naming: Naming) -> np.ndarray:
    key = symbol.variable.key
    if symbol.kind == SWITCH:
        return paths.exogenised[key].to_numpy(dtype=float)
    if symbol.kind == ADDFACTOR:
        added = paths.reference[roles.addfactor(symbol.variable).key].to_numpy()
        in_logs = any(e.variable.key == key and e.form != "level" for e in paths.block.equations)
        return np.expm1(added) if in_logs and naming.multiplies else added
    return paths.reference[key].to_numpy()


def _merged(
    held: np.ndarray, new: np.ndarray, periods: pd.PeriodIndex, owner: Symbol, other: Symbol
) -> np.ndarray:
    differs = np.abs(held - new) > SAME_SERIES * np.abs(held)
    if differs.any():
        row = int(differs.argmax())
        raise InputError(
            f"The name {other.name} would mean both {owner} and {other}, which differ: {held[row]} and "
            f"{new[row]} in {periods[row]}. Put {{industry}} in its pattern in the study's [names]."
        )
    return np.where(np.isnan(held), new, held)
