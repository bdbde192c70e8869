"""Dynamic simulation: each period is solved on the solutions of the periods before it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from factordemand.errors import InputError, SimulationError, suggest
from factordemand.model import roles
from factordemand.model.block import Block
from factordemand.model.calendar import PeriodLike, as_period
from factordemand.model.expression import Variable
from factordemand.model.ordering import Group
from factordemand.model.period_solver import TOLERANCE, NoSolution, solve_period
from factordemand.model.program import Array, Program, program_of


def solve(
    block: Block,
    data: pd.DataFrame,
    start: PeriodLike,
    end: PeriodLike,
    *,
    exogenised: Iterable[Variable | str] = (),
) -> pd.DataFrame:
    """A copy of `data` with the block's equations solved from `start` to `end`.

    `data` has a row a period and a column a variable, by key; an absent add-factor is zero. The `exogenised`
    variables keep their values in `data`, and their equations are set aside.
    """
    program = program_of(block)
    periods = checked_periods(data)
    first, last = as_period(start, periods[0]), as_period(end, periods[0], last=True)
    if not periods[0] <= first <= last <= periods[-1]:
        raise SimulationError(
            f"Industry {block.industry}: cannot solve {first} to {last} on data from {periods[0]} to "
            f"{periods[-1]}. The period must run forwards and lie within the data."
        )
    held = frozenset(behavioural_slot(program, variable) for variable in exogenised)
    values = values_of(program, data)[:, :, None]
    solve_values(program, values, pd.period_range(first, last), periods[0], [held] * ((last - first).n + 1))
    endogenous = program.endogenous_keys
    solved = pd.DataFrame(values[:, : len(endogenous), 0], index=periods, columns=endogenous)
    columns = list(dict.fromkeys([*data.columns, *endogenous]))
    return pd.concat([data.drop(columns=endogenous, errors="ignore"), solved], axis=1)[columns]


def checked_periods(data: pd.DataFrame) -> pd.PeriodIndex:
    periods = data.index
    if not isinstance(periods, pd.PeriodIndex) or periods.empty:
        raise InputError("The data of a simulation need a PeriodIndex, with at least one row.")
    if not periods.equals(pd.period_range(periods[0], periods=len(periods))):
        raise InputError("The data of a simulation need one row for each period, in order and without gaps.")
    return periods


def behavioural_slot(program: Program, variable: Variable | str) -> int:
    key = variable.key if isinstance(variable, Variable) else variable
    known = [equation.variable.key for equation in program.equations if equation.behavioural]
    if key not in known:
        raise InputError(
            f"Industry {program.industry}: '{key}' has no behavioural equation, so it has no add-factor and "
            f"cannot be exogenised. {suggest(key, known)}"
        )
    return program.slots[key]


def values_of(program: Program, data: pd.DataFrame) -> Array:
    """The data with a column a slot. An absent column is zero for an add-factor, and else missing."""
    values, given = np.full((len(data), len(program.variables)), np.nan), data.to_numpy()
    columns = {key: column for column, key in enumerate(data.columns.tolist())}
    for slot, variable in enumerate(program.variables):
        if variable.key in columns:
            values[:, slot] = given[:, columns[variable.key]]
        elif variable.role == "addfactor":
            values[:, slot] = 0.0
    return values


def solve_values(
    program: Program,
    values: Array,
    span: pd.PeriodIndex,
    origin: pd.Period,
    exogenised: Sequence[frozenset[int]] | None = None,
    *,
    tolerance: float = TOLERANCE,
) -> None:
    """Solve `values` (period, slot, variant) in place over `span`. Their first row is the period `origin`.

    `exogenised` gives, for each period of the span, the slots that keep their values.
    """
    before_data = np.full(values.shape[1:], np.nan)
    first, exogenised = (span[0] - origin).n, exogenised or [frozenset()] * len(span)
    known = _solve_ahead(program, values, first, exogenised)
    for step, own in enumerate(exogenised):
        now, held = first + step, own | known
        rows = [values[now - k] if k <= now else before_data for k in range(program.longest_lag + 1)]
        try:
            _check_inputs(program, rows, held, span, step)
            solve_period(program, program.order(held), rows, tolerance)
        except NoSolution as failure:
            place = f"Industry {program.industry}, {span[step]}, equation for {program.keys[failure.slot]}"
            raise SimulationError(f"{place}: {failure}") from None


def _solve_ahead(
    program: Program, values: Array, first: int, exogenised: Sequence[frozenset[int]]
) -> frozenset[int]:
    """Solve the equations that follow from exogenous series alone, for all periods at once, and name them.

    One that fails is left to its periods, which find the first fault and its cause.
    """
    if first < program.longest_lag:
        return frozenset()
    starts = range(first, first - program.longest_lag - 1, -1)
    rows = [values[start : start + len(exogenised)].swapaxes(0, 1) for start in starts]
    ever_held, unknown = frozenset().union(*exogenised), set(range(len(program.equations)))
    for slot in (slot for group in program.order() for slot in group.recursive if slot not in ever_held):
        reads = [(read.lag, program.slots[read.key]) for read in program.reads[slot]]
        if all(other not in unknown and np.isfinite(rows[lag][other]).all() for lag, other in reads):
            with suppress(NoSolution):
                solve_period(program, [Group((slot,))], rows, TOLERANCE)
                if np.isfinite(rows[0][slot]).all():
                    unknown.remove(slot)
    return frozenset(range(len(program.equations))) - unknown


def _check_inputs(
    program: Program, rows: list[Array], held: frozenset[int], span: pd.PeriodIndex, step: int
) -> None:
    missing = np.asarray(~np.isfinite(rows).all(axis=2))
    missing[0, [slot for slot in range(len(program.equations)) if slot not in held]] = False
    if not missing.any():
        return
    for slot, equation in enumerate(program.equations):
        needed = [equation.variable] if slot in held else program.reads[slot]
        if equation.behavioural and slot not in held:
            needed = [*needed, roles.addfactor(equation.variable)]
        for variable in needed:
            if missing[variable.lag, program.slots[variable.key]]:
                period = span[step] - variable.lag
                raise NoSolution(slot, f"{variable.key} has no value in {period}. Supply it, or start later.")
