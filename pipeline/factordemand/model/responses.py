"""How each input answers a lasting rise of one per cent in output, the budget or a price."""

import numpy as np
import pandas as pd

from factordemand.errors import InputError
from factordemand.model import roles
from factordemand.model.block import Block, inputs_of
from factordemand.model.continuation import anchored
from factordemand.model.history import extend
from factordemand.model.program import Array, program_of
from factordemand.model.solver import solve_values, values_of

SCALE_ROLES = (roles.OUTPUT.role, roles.BUDGET.role)


def step_responses(block: Block, periods: int) -> pd.DataFrame:
    """Per cent deviations from the block's own projection, for `periods` periods after the sample.

    Columns: shock ("output", "budget" or "price:energy"), input, step (1 in the period of the rise), percent,
    and desired_percent for the input's long-run level; in a static block that is the quantity itself.

    Each shock is a lasting rise of 1%, so the figures are close to elasticities. For example:

        step_responses(run.model()["mills"], 20).query("shock == 'output'")
    """
    if periods < 1:
        raise InputError(f"periods is {periods}, and must be at least 1.")
    block = anchored(block)
    program = program_of(block)
    inputs = inputs_of(block)
    shocks = [v.key for v in program.exogenous if v.role in SCALE_ROLES]
    prices = [v for v in program.exogenous if v.role == "price"]
    shocks += [v.key for v in sorted(prices, key=lambda v: [*inputs, v.item].index(v.item))]

    data = extend(block, block.data.index[-1] + periods).iloc[-periods - program.longest_lag :]
    values = np.repeat(values_of(program, data)[:, :, None], 1 + len(shocks), axis=2)
    for variant, key in enumerate(shocks, start=1):
        values[-periods:, program.slots[key], variant] *= 1.01
    solve_values(program, values, pd.PeriodIndex(data.index[-periods:]), data.index[0])

    def deviations(slots: list[int]) -> Array:
        paths = values[-periods:, slots].T
        return np.ravel(100 * (paths[1:] / paths[:1] - 1))

    actual = [program.slots[roles.quantity(item).key] for item in inputs]
    desired = [program.slots.get(roles.desired(i).key, own) for i, own in zip(inputs, actual, strict=True)]
    return pd.DataFrame(
        {
            "shock": np.repeat(shocks, len(inputs) * periods),
            "input": np.tile(np.repeat(inputs, periods), len(shocks)),
            "step": np.tile(np.arange(1, periods + 1), len(shocks) * len(inputs)),
            "percent": deviations(actual),
            "desired_percent": deviations(desired),
        }
    )


def half_lives(responses: pd.DataFrame) -> pd.DataFrame:
    """Periods until each input has for good closed half of the gap that a rise in output (or budget) opens.

    `responses` is one block's `step_responses`. Columns: input, half_life. It is 0 where half is closed at
    once, and infinite where it is not closed within the steps given. A gap that shrinks by the factor r a
    period has the half-life log ½ / log r. For example:

        half_lives(step_responses(run.model()["mills"], 200))
    """
    scale = responses[responses["shock"].isin(SCALE_ROLES)]
    rows = [
        (item, float(half_life_of(*np.log1p(path[["percent", "desired_percent"]].to_numpy().T / 100))))
        for item, path in scale.groupby("input", sort=False)
    ]
    return pd.DataFrame(rows, columns=["input", "half_life"])


def half_life_of(actual: Array, desired: Array) -> Array:
    """Of paths along the first axis. Interpolated in logs, so that a gap that shrinks by the factor r a
    period gives log ½ / log r."""
    gap, half = np.abs(desired - actual), np.abs(desired[0]) / 2
    is_open, end = gap > half, len(gap) - 1
    last = np.asarray(end - is_open[::-1].argmax(axis=0))
    before, after = (np.take_along_axis(gap, np.minimum(t, end)[None], axis=0)[0] for t in (last, last + 1))
    with np.errstate(all="ignore"):
        part = np.where(after == 0, 1.0, np.log(half / before) / np.log(after / before))
    return np.where(is_open.any(axis=0), np.where(last == end, np.inf, last + part), 0.0)
