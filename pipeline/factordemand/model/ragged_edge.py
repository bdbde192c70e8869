"""The last periods of the accounts, in which some inputs are known and others are not."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.model import roles
from factordemand.model.block import Block
from factordemand.model.continuation import is_static, residual_factor
from factordemand.model.program import Array, program_of


def known_inputs(block: Block, periods: pd.PeriodIndex) -> Array:
    """By period and equation, the data that it can be held to, and else NaN.

    Without output an input has no residual. A budget is known only when all its goods are.
    """
    program = program_of(block)
    keys = program.endogenous_keys
    if (edge := block.ragged_edge) is None or roles.OUTPUT.key not in edge:
        return np.full((len(periods), len(keys)), np.nan)
    known = edge[edge[roles.OUTPUT.key].notna()].reindex(index=periods, columns=keys).to_numpy(dtype=float)
    return np.where([equation.behavioural for equation in program.equations], known, np.nan)


def absorb_residuals(block: Block, values: Array, held: NDArray[np.bool_], *, lasting: bool) -> None:
    """Change the corrections in `values` (period, slot) so that the `held` equations give their values.

    If `lasting`, a static equation keeps its new residual, as it would at the end of complete data.
    """
    program = program_of(block)
    for row, slot in np.argwhere(held).tolist():
        equation, actual = program.equations[slot], values[row, slot]
        fitted = program.levels[slot]([values[row - lag] for lag in range(program.longest_lag + 1)])
        rows = slice(row, None if lasting and is_static(equation) else row + 1)
        addfactor = program.slots[roles.addfactor(equation.variable).key]
        factor = program.slots.get(residual_factor(equation.variable).key)
        if equation.form != "level":
            values[rows, addfactor] += np.log(actual / fitted)
        elif factor is not None and fitted > 0 and not values[row, addfactor]:
            values[rows, factor] *= actual / fitted
        else:
            values[rows, addfactor] += actual - fitted
