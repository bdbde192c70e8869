"""What makes a projection start where the data end.

A dynamic equation does so by itself. A static one would drop its last residual at once, so it is carried on.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from factordemand.model import roles
from factordemand.model.block import Block, Future
from factordemand.model.expression import Equation, Variable
from factordemand.model.history import history
from factordemand.model.tree import variables_read

ROUNDING = 1e-12


def residual_factor(variable: Variable) -> Variable:
    """Multiplies the right side of a static equation in levels. It is 1 wherever there are data."""
    return Variable("residual_factor", variable.item)


def is_static(equation: Equation) -> bool:
    """Whether it is behavioural and has no lags, so that nothing ties it to the period before."""
    return equation.behavioural and not any(read.lag for read in variables_read(equation))


def anchored(block: Block) -> Block:
    """The block with each static equation's last residual as its future.

    In logs that is an add-factor. In levels it is the factor actual / fitted, which keeps the elasticities,
    where an add-factor would not even keep constant returns. Only a fitted value that is not positive leaves
    no other way.
    """
    carried = carried_residuals(block)
    static = [e for e in block.equations if is_static(e) and not carried.keys() & _carriers(e).keys()]
    if not static:
        return block
    last = history(block).iloc[-1]
    future, factors, changed = dict(block.future), {}, {}
    for equation in static:
        variable, addfactor = equation.variable, roles.addfactor(equation.variable)
        scale = abs(last[variable.key]) if equation.form == "level" else 1
        if abs(last[addfactor.key]) <= ROUNDING * scale:
            continue
        fitted = last[variable.key] - last[addfactor.key]
        if equation.form == "level" and fitted > 0:
            factor = residual_factor(variable)
            changed[variable] = replace(equation, right=factor * equation.right)
            factors[factor.key] = np.ones(len(block.data))
            future[factor.key] = Future(level=float(last[variable.key] / fitted))
        else:
            future[addfactor.key] = Future(level=float(last[addfactor.key]))
    if future == block.future:
        return block
    return replace(
        block,
        equations=tuple(changed.get(equation.variable, equation) for equation in block.equations),
        data=pd.concat([block.data, pd.DataFrame(factors, block.data.index)], axis=1),
        future=future,
    )


def _carriers(equation: Equation) -> dict[str, float]:
    return {roles.addfactor(equation.variable).key: 0.0, residual_factor(equation.variable).key: 1.0}


def carried_residuals(block: Block) -> dict[str, float]:
    """The series that carry a static equation's residual on, each with the value at which it does nothing."""
    carriers = (_carriers(equation) for equation in block.equations if is_static(equation))
    return {key: neutral for pair in carriers for key, neutral in pair.items() if key in block.future}


def projected_addfactors(block: Block, *, static: bool) -> list[str]:
    """The inputs with a correction after the data: in the static equations, or in the dynamic ones."""
    return [
        equation.variable.item or equation.variable.role
        for equation in block.equations
        if equation.behavioural and is_static(equation) == static
        for key, neutral in _carriers(equation).items()
        if key in block.future and np.abs(block.future[key].path(neutral, 2) - neutral).max() > ROUNDING
    ]


def with_later_data(block: Block, later: pd.DataFrame) -> Block:
    """The block with data for the periods that follow its own, which were not used in estimation.

    Exogenous series that `later` lacks follow the block's future through those periods, and on from there.
    From the first period in which one of its own series is missing, `later` is the ragged edge.
    """
    periods = int(later.notna().all(axis=1).cumprod().sum())
    later, edge, last = later.iloc[:periods], later.iloc[periods:], block.data.iloc[-1]
    block = replace(block, ragged_edge=edge if len(edge) else None)
    if not periods:
        return block
    solved = {equation.variable.key for equation in block.equations}
    rest = {
        key: block.future.get(key, Future()).path(last[key], periods)
        for key in block.data.columns
        if key not in later and key not in solved
    }
    future = {
        key: path if key in later else path.after(last.get(key, 0.0), periods)
        for key, path in block.future.items()
    }
    data = pd.concat([block.data, later.assign(**rest)])
    return replace(block, data=data, future=future, estimated_until=block.sample_end)
