"""Projected paths that no economist would believe, although every equation is stable."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from factordemand.data.periods import periods_per_year
from factordemand.errors import Notice, SimulationError
from factordemand.model import roles
from factordemand.model.block import Block, inputs_of
from factordemand.model.continuation import anchored
from factordemand.model.history import extended_values
from factordemand.model.program import Array, program_of
from factordemand.model.solver import solve_values

YEARS_AHEAD = 40
FAR_FROM_DESIRED = 2.0
YEARS_TO_CLOSE = 10
MANY_FOLD, FAST_A_YEAR = 5.0, 0.04
"""Use per unit of output runs away if it changes both this much and this fast. Steady progress is slower."""
ROUGH_TOLERANCE = 1e-4


def runaways(block: Block, values: Array, last: pd.Period) -> Iterator[tuple[str, str]]:
    """Each input that runs away, and how. `values` (period, slot) go from the first of the data to `last`."""
    slots, per_year = program_of(block).slots, periods_per_year(last)
    # The same quarter, so that seasons do not count.
    years = -(-(last - block.data.index[-1]).n // per_year)
    if years < 1 or years * per_year >= len(values):
        return
    ends = values[[-1 - years * per_year, -1]]
    for item in inputs_of(block):
        quantity, found = ends[:, slots[roles.quantity(item).key]], []
        if (desired := slots.get(roles.desired(item).key)) is not None:
            times = quantity / ends[:, desired]
            before, now = np.abs(np.log(times))
            if now > np.log(FAR_FROM_DESIRED) and (now > before or years >= YEARS_TO_CLOSE):
                found.append(f"is {_figure(times[1])} times its desired level")
        what, use = _use(item, quantity, ends, slots)
        change = use[1] / use[0]
        if abs(np.log(change)) > max(np.log(MANY_FOLD), FAST_A_YEAR * years):
            found.append(f"has {_figure(change)} times its last {what}")
        if found:
            yield item, f"in {last} it {' and '.join(found)}"


def _use(item: str, quantity: Array, ends: Array, slots: dict[str, int]) -> tuple[str, Array]:
    if roles.OUTPUT.key in slots:
        return "use per unit of output", quantity / ends[:, slots[roles.OUTPUT.key]]
    if roles.BUDGET.key in slots and (price := slots.get(roles.price(item).key)) is not None:
        return "share of the budget", quantity * ends[:, price] / ends[:, slots[roles.BUDGET.key]]
    return "", np.ones(2)


def _figure(ratio: float) -> str:
    return f"{ratio:,.0f}" if 100 <= ratio < 1e9 else f"{ratio:#.2g}".rstrip(".")


def runaway_notices(block: Block) -> list[Notice]:
    """From the block's own projection, solved roughly. A block without dynamics has nothing to run from."""
    # A block's program lives as long as the block, and is twice its size. That of a copy goes at once.
    block = replace(block)
    if not any(read.lag for reads in program_of(block).reads for read in reads):
        return []
    block = anchored(block)
    program, first = program_of(block), block.data.index[-1] + 1
    span = pd.period_range(first, periods=YEARS_AHEAD * periods_per_year(first))
    values = extended_values(block, len(span))
    opening = "Projected with no scenario, "
    try:
        solve_values(program, values[:, :, None], span, block.data.index[0], tolerance=ROUGH_TOLERANCE)
    except SimulationError as error:
        return [Notice(block.industry, "", "runaway", f"{opening}the model breaks down. {error}")]
    return [
        Notice(block.industry, item, "runaway", f"{opening}{item} runs away: {how}.")
        for item, how in runaways(block, values, span[-1])
    ]
