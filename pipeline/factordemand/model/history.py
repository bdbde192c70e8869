"""A block's data made complete, and carried on beyond the sample."""

import numpy as np
import pandas as pd

from factordemand.errors import SimulationError
from factordemand.model import roles
from factordemand.model.block import Block, Future
from factordemand.model.calendar import CALENDAR_ROLES, PeriodLike, as_period, calendar_series
from factordemand.model.expression import Equation, Expression, Variable
from factordemand.model.program import Array, Program, program_of
from factordemand.model.solver import checked_periods, values_of


def history(block: Block) -> pd.DataFrame:
    """`block.data` with time, seasons, impulses, identities and the add-factors that reproduce it.

    Add-factors are zero before `block.start`. An identity is missing where its lags reach before the data.
    """
    return _frame(block, _history_values(block))


def _frame(block: Block, values: Array) -> pd.DataFrame:
    """With the columns of the data that no equation reads."""
    program = program_of(block)
    periods = pd.period_range(block.data.index[0], periods=len(values), name=block.data.index.name)
    complete = pd.DataFrame(values, index=periods, columns=program.keys)
    unread = [key for key in block.data.columns if key not in program.slots]
    return pd.concat([complete, block.data[unread].reindex(periods)], axis=1) if unread else complete


def _history_values(block: Block) -> Array:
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
    return rows[0].T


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
    last = block.data.index[-1]
    return _frame(block, extended_values(block, max((as_period(end, last, last=True) - last).n, 0)))


def extended_values(block: Block, periods: int) -> Array:
    """`extend` as an array by period and slot, for so many periods after the data."""
    program, past = program_of(block), _history_values(block)
    ahead = pd.period_range(block.data.index[-1] + 1, periods=periods)
    values = np.full((periods, len(program.variables)), np.nan)
    for slot, variable in enumerate(program.exogenous, start=len(program.equations)):
        if variable.role in CALENDAR_ROLES:
            values[:, slot] = calendar_series(variable, ahead)
            continue
        future = block.future.get(variable.key, Future(level=0.0 if variable.role == "addfactor" else None))
        values[:, slot] = future.path(past[-1, slot], periods)
    return np.concatenate([past, values])


def evaluate(expression: Expression, data: pd.DataFrame) -> pd.Series:
    """The expression in each period of `data`, and missing where it is not defined."""
    result = Variable("result")
    return history(Block("", (Equation(result, "level", expression),), data, data.index[0]))[result.key]
