"""How each input answers a lasting rise of one per cent in output, the budget or a price."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from factordemand.errors import InputError
from factordemand.model import roles
from factordemand.model.block import Block, inputs_of
from factordemand.model.continuation import anchored
from factordemand.model.history import extended_values
from factordemand.model.program import Array, program_of
from factordemand.model.solver import solve_values
from factordemand.model.tree import coefficients_of, with_values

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
    shocks, inputs, percents, desired = responses_under(block, periods)
    return pd.DataFrame(
        {
            "shock": np.repeat(shocks, len(inputs) * periods),
            "input": np.tile(np.repeat(inputs, periods), len(shocks)),
            "step": np.tile(np.arange(1, periods + 1), len(shocks) * len(inputs)),
            "percent": percents.ravel(),
            "desired_percent": desired.ravel(),
        }
    )


class StepResponses(NamedTuple):
    """The arrays are by set of coefficients, shock, input and step."""

    shocks: list[str]
    inputs: list[str]
    percents: Array
    desired_percents: Array


def responses_under(block: Block, periods: int, changes: Mapping[str, float] | None = None) -> StepResponses:
    """Under the block's own coefficients, and then with each of these alone at the other value."""
    block, changes = anchored(block), changes or {}
    program, inputs, sets = program_of(block), inputs_of(block), 1 + len(changes)
    shocks = [v.key for v in program.exogenous if v.role in SCALE_ROLES]
    prices = [v for v in program.exogenous if v.role == "price"]
    shocks += [v.key for v in sorted(prices, key=lambda v: [*inputs, v.item].index(v.item))]

    path, paths = extended_values(block, periods)[-periods - program.longest_lag :], 1 + len(shocks)
    values = np.repeat(path[:, :, None], sets * paths, axis=2)
    for variant, key in enumerate(shocks, start=1):
        values[-periods:, program.slots[key], variant::paths] *= 1.01
    if changes:
        own, set_of = coefficients_of(block.equations), np.arange(sets).repeat(paths)
        varied = {
            name: np.where(set_of == number, value, own[name])
            for number, (name, value) in enumerate(changes.items(), start=1)
        }
        equations = tuple(replace(one, right=with_values(one.right, varied)) for one in block.equations)
        program = program_of(replace(block, equations=equations))
    span = pd.period_range(block.data.index[-1] + 1, periods=periods)
    solve_values(program, values, span, span[-1] - len(path) + 1)

    def deviations(slots: list[int]) -> Array:
        solved = values[-periods:, slots].T.reshape(sets, paths, len(slots), periods)
        return np.asarray(100 * (solved[:, 1:] / solved[:, :1] - 1))

    actual = [program.slots[roles.quantity(item).key] for item in inputs]
    desired = [program.slots.get(roles.desired(i).key, own) for i, own in zip(inputs, actual, strict=True)]
    return StepResponses(shocks, inputs, deviations(actual), deviations(desired))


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
