"""Paths on which output and prices grow steadily, so that nothing moves but what they do not explain."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.data.periods import periods_per_year
from factordemand.model import roles
from factordemand.model.block import Block, inputs_of
from factordemand.model.continuation import anchored
from factordemand.model.history import extended_values
from factordemand.model.program import Array, Program, program_of
from factordemand.model.responses import SCALE_ROLES
from factordemand.model.solver import solve_values
from factordemand.model.splicing import splice_of

TOLERANCE = 1e-10
"""Of the solver. A band needs far fewer digits than a path."""
_DRIVING_ROLES = (*SCALE_ROLES, "price", "extra")


def steady_path(block: Block, values: Array, first: int) -> Array:
    """`values` (period, slot) solved from the row `first`, with the driving series at their mean growth."""
    program, path = program_of(block), values.copy()
    per_year, known = periods_per_year(block.start), min(len(block.data), len(values))
    anchor = max(first - 1, 0)
    driving = [slot for slot, variable in enumerate(program.variables) if variable.role in _DRIVING_ROLES]
    for slot in driving:
        splice = _splice(program, values, slot)
        series = values[:, slot] * splice
        in_logs = (series[:known] > 0).all()
        series = np.log(series, out=np.zeros_like(series), where=series > 0) if in_logs else series
        changes = series[per_year:known] - series[:known][:-per_year]
        line = series[anchor] + (changes.mean() / per_year if changes.size else 0.0) * np.arange(
            len(series) - anchor
        )
        path[anchor:, slot] = (np.exp(line) if in_logs else line) / splice[anchor:]
    periods = pd.period_range(block.data.index[0], periods=len(path))
    held = frozenset(slot for slot in driving if slot < len(program.equations))
    solve_values(
        program,
        path[:, :, None],
        periods[first:],
        periods[0],
        [held] * len(path[first:]),
        tolerance=TOLERANCE,
    )
    return path


def _splice(program: Program, values: Array, slot: int) -> Array:
    """What takes a series' declared breaks out of it."""
    link = program.slots.get(splice_of(program.variables[slot]).key)
    return np.ones(len(values)) if link is None else values[:, link]


@dataclass(frozen=True, eq=False)
class Unexplained:
    """Log input per unit of output, had output and prices grown steadily. A column an input.

    The `past` has all that the residuals, the dummies and the fitted trends did. `ahead` is the change that
    the model projects, from the end of the data to each later period. Neither has a seasonal pattern.
    """

    inputs: list[str]
    past: Array
    ahead: Array

    @classmethod
    def of(cls, block: Block, periods: int) -> "Unexplained":
        block = anchored(block)
        program, first = program_of(block), (block.start - block.data.index[0]).n
        path = steady_path(block, extended_values(block, periods), first)

        def logs(slot: int) -> Array:
            return np.log(path[:, slot] * _splice(program, path, slot))[max(first - 1, 0) :]

        inputs = inputs_of(block)
        scale = sum(logs(program.slots[role]) for role in SCALE_ROLES if role in program.slots)
        ratios = np.column_stack([logs(program.slots[roles.quantity(name).key]) - scale for name in inputs])
        changes, per_year = np.diff(ratios, axis=0), periods_per_year(block.start)
        past = len(changes) - periods
        if past >= 2 * per_year:
            seasonal = np.array([changes[season:past:per_year].mean(axis=0) for season in range(per_year)])
            changes -= (seasonal - seasonal.mean(axis=0))[np.arange(len(changes)) % per_year]
        levels = np.vstack([np.zeros(len(inputs)), changes.cumsum(axis=0)])
        return cls(inputs, levels[: past + 1], levels[past + 1 :] - levels[past])
