"""A block that was estimated on spliced accounts, made to read and to give the published series."""

from dataclasses import replace

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.data.names import OUTPUT
from factordemand.indices.formulas import Array
from factordemand.model import roles
from factordemand.model.block import Block, Future
from factordemand.model.expression import Equation, Expression, Variable, dlog, lag, log, substituted


def splice_of(variable: Variable) -> Variable:
    """What a quantity, a price, output or the budget is multiplied by to take out its breaks."""
    return Variable("price_splice" if variable.role == "price" else "splice", variable.item or variable.role)


def splice_path(block: Block, variable: Variable) -> Array | float:
    """What takes the breaks out of the series' data. An input's other series do not share its splice."""
    key = splice_of(variable).key
    has_splice = variable.role in ("output", "budget", "quantity", "price") and key in block.data
    return block.data[key].to_numpy() if has_splice else 1.0


def links_of(accounts: Accounts, periods: pd.PeriodIndex) -> dict[Variable, pd.Series]:
    """Spliced over published, for each series with a break. `periods` may be the years of quarters."""
    if not accounts.links:
        return {}
    published = accounts.linked({key: 1 / link for key, link in accounts.links.items()})

    def link(spliced: pd.Series, original: pd.Series) -> pd.Series:
        sums = pd.concat([spliced, original], axis=1).groupby(accounts.periods.asfreq(periods.freqstr)).sum()
        return (sums.iloc[:, 0] / sums.iloc[:, 1]).reindex(periods)

    links = {roles.BUDGET: link(accounts.value.sum(axis=1), published.value.sum(axis=1))}
    for item in dict.fromkeys(item for _, item in accounts.links):
        if item == OUTPUT:
            links[roles.OUTPUT] = link(accounts.output, published.output)
        else:
            links[roles.quantity(item)] = quantity = link(accounts.quantity[item], published.quantity[item])
            links[roles.price(item)] = link(accounts.value[item], published.value[item]) / quantity
    return {variable: path for variable, path in links.items() if np.abs(path - 1).max() > 1e-13}


def as_published(block: Block, accounts: Accounts) -> Block:
    """Each series with a break is read as itself times its splice, which is 1 from the last break on.

    An input's desired level has the splice of its quantity, so that the two compare.
    """
    links = links_of(accounts, pd.PeriodIndex(block.data.index))
    links = {variable: path for variable, path in links.items() if variable.key in block.data}
    if not links:
        return block
    splices = {variable.key: splice_of(variable) for variable in links}
    splices |= {roles.desired(v.item).key: splice_of(v) for v in links if v.role == "quantity"}

    def read(variable: Variable) -> Expression:
        return variable * lag(splices[variable.key], variable.lag) if variable.key in splices else variable

    def rewritten(equation: Equation) -> Equation:
        right = substituted(equation.right, read)
        if splice := splices.get(equation.variable.key):
            undone = {"level": right / splice, "log": right - log(splice), "dlog": right - dlog(splice)}
            right = undone[equation.form]
        return replace(equation, right=right)

    columns = {variable.key: block.data[variable.key] / path for variable, path in links.items()}
    columns |= {splice_of(variable).key: path for variable, path in links.items()}
    return replace(
        block,
        equations=tuple(map(rewritten, block.equations)),
        data=block.data.assign(**columns),
        future={**block.future, **{splice.key: Future(level=1.0) for splice in splices.values()}},
    )
