"""A block's data made complete, and carried on beyond the sample."""

import numpy as np
import pandas as pd

from factordemand.errors import SimulationError
from factordemand.model import roles
from factordemand.model.block import Block, Future
from factordemand.model.calendar import CALENDAR_ROLES, PeriodLike, as_period, calendar_series
from factordemand.model.program import Array, Program, program_of
from factordemand.model.solver import checked_periods, values_of


def history(block: Block) -> pd.DataFrame:
    """`block.data` with time, seasons, impulses, identities and the add-factors that reproduce it.

    Add-factors are zero before `block.start`. An identity is missing where its lags reach before the data.
    """
    program = program_of(block)
    periods = checked_periods(block.data)
    # Leading rows of NaN let every lag be a view of the same array, which has a row a slot.
    lead = program.longest_lag
    padded = np.pad(values_of(program, block.data).T, ((0, 0), (lead, 0)), constant_values=np.nan)
    rows = [padded[:, lead - k : padded.shape[1] - k] for k in range(lead + 1)]
    for slot, variable in enumerate(program.variables):
        if variable.role in CALENDAR_ROLES:
            rows[0][slot] = calendar_series(variable, periods)
        elif variable.role == "addfactor":
            rows[0][slot] = 0.0
    with np.errstate(all="ignore"):
        _fill_identities(program, rows)
        _fill_addfactors(program, rows, periods, block.start)
    complete = pd.DataFrame(rows[0].T, index=periods, columns=program.keys)
    unread = block.data.drop(columns=program.keys, errors="ignore")
    return pd.concat([complete, unread], axis=1) if len(unread.columns) else complete


def _fill_identities(program: Program, rows: list[Array]) -> None:
    """Fill the missing values of identities, in as many passes as their lags on each other need."""
    behavioural = frozenset(slot for slot, equation in enumerate(program.equations) if equation.behavioural)
    slots = [slot for group in program.order(behavioural) for slot in group.recursive + group.feedback]
    filling = True
    while filling:
        filling = False
        for slot in slots:
            if (missing := np.isnan(rows[0][slot])).any():
                computed = program.levels[slot](rows)
                found = missing & np.isfinite(computed)
                np.copyto(rows[0][slot], computed, where=found)
                filling |= bool(found.any())


def _fill_addfactors(program: Program, rows: list[Array], periods: pd.PeriodIndex, start: pd.Period) -> None:
    for slot, equation in enumerate(program.equations):
        if not equation.behavioural:
            continue
        actual, fitted = rows[0][slot], program.levels[slot](rows)
        residual = actual - fitted if equation.form == "level" else np.log(actual / fitted)
        residual[periods < start] = 0.0
        if not (known := np.isfinite(residual)).all():
            row = int(known.argmin())
            reads = [equation.variable, *program.reads[slot]]
            missing = [v for v in reads if np.isnan(rows[v.lag][program.slots[v.key], row])]
            cause = f"{missing[0].key} has no value in {periods[row] - missing[0].lag}" if missing else None
            raise SimulationError(
                f"Industry {program.industry}, {periods[row]}, equation for {equation.variable.key}: "
                f"no historical add-factor, since {cause or 'the equation is not defined on these data'}."
            )
        rows[0][program.slots[roles.addfactor(equation.variable).key]] = residual


def extend(block: Block, end: PeriodLike) -> pd.DataFrame:
    """`history(block)` carried on to `end`, ready to be solved.

    Exogenous series follow `block.future`, or stay at their last values. Add-factors are zero unless
    `block.future` has them. Endogenous series are missing after the sample.
    """
    past = history(block)
    last = past.index[-1]
    ahead = pd.period_range(last + 1, as_period(end, last, last=True), name=past.index.name)
    if ahead.empty:
        return past
    paths = {}
    for variable in program_of(block).exogenous:
        if variable.role in CALENDAR_ROLES:
            paths[variable.key] = calendar_series(variable, ahead)
            continue
        future = block.future.get(variable.key, Future(level=0.0 if variable.role == "addfactor" else None))
        paths[variable.key] = future.path(past[variable.key].iloc[-1], len(ahead))
    return pd.concat([past, pd.DataFrame(paths, index=ahead).reindex(columns=past.columns)])
