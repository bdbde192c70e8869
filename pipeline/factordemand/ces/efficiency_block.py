"""The efficiency equation for a model, with all efficiency in the index (DGR20102, after equation 23)."""

import numpy as np
import pandas as pd

from factordemand.ces.efficiency_fit import Term
from factordemand.ces.efficiency_index import CorrectedIndex
from factordemand.data.accounts import Accounts
from factordemand.estimation.equation import FittedEquation
from factordemand.model import roles
from factordemand.model.block import Block, Future
from factordemand.model.expression import Coefficient, Equation, Expression, Variable, dlog, lag, log, total
from factordemand.model.history import evaluate
from factordemand.model.tree import coefficient_name

INDEX = roles.price_index("all")


def cost_share(name: str) -> Variable:
    """An input's share in the cost of those in the index. The host model gives it."""
    return Variable("cost_share", name)


def build_block(
    accounts: Accounts, index: CorrectedIndex, fitted: FittedEquation, log_efficiency: pd.Series
) -> Block:
    """log E* = α + log Y + β log(P_E/P̃) - (1 + β) log e, where every price in P̃ is divided by its efficiency.

    Each efficiency index goes on at the growth of its last year.
    """
    name, periods = fitted.input, index.base.periods
    logs = index.log_efficiency.assign(**{name: log_efficiency})
    shares = index.values.div(index.values.sum(axis=1), axis=0)
    series = {roles.OUTPUT: accounts.output, roles.quantity(name): accounts.quantity[name]}
    series |= {roles.price(item): accounts.price[item] for item in logs.columns}
    series |= {roles.efficiency(item): logs[item].apply(np.exp) for item in logs.columns}
    series |= {cost_share(item): shares[item] for item in shares.columns}
    series[INDEX] = index.logs(**{name: log_efficiency}).apply(np.exp)
    data = pd.DataFrame({variable.key: values.loc[periods] for variable, values in series.items()})

    used = [k for k, term in enumerate(fitted.terms) if term.kind in ("const", "beta", "season")]
    labels = [coefficient_name(name, fitted.terms[k].name) for k in used]
    own = {
        fitted.terms[k]: Coefficient(label, float(fitted.estimates[k]))
        for k, label in zip(used, labels, strict=True)
    }
    alpha, beta = own[Term("const")], own[Term("beta")]
    base_price = float(index.base.level(accounts.price.loc[periods])[name])
    relative_price = log(roles.price(name) / (base_price * INDEX))
    desired = alpha + log(roles.OUTPUT) + beta * relative_price - (1 + beta) * log(roles.efficiency(name))
    seasons = [own[t] * (roles.season(t.index) - roles.season(4)) for t in own if t.kind == "season"]
    equations = (
        _index(index, data),
        Equation(roles.desired(name), "log", desired),
        Equation(roles.quantity(name), "log", total([log(roles.desired(name)), *seasons]), behavioural=True),
    )
    year = accounts.periods_per_year
    future = {
        roles.efficiency(i).key: Future(growth=float(logs[i].diff(year).iloc[-1]) / year)
        for i in logs.columns
    }
    covariance = pd.DataFrame(fitted.covariance[np.ix_(used, used)], labels, labels)
    return Block(accounts.industry, equations, data, periods[int(index.chained)], future, (covariance,))


def _index(index: CorrectedIndex, data: pd.DataFrame) -> Equation:
    """Törnqvist's, chained or with a fixed base (DGR20102, equations 12 and 13)."""
    effective = {item: roles.price(item) / roles.efficiency(item) for item in index.prices.columns}
    if index.chained:
        links = ((cost_share(i) + lag(cost_share(i))) / 2 * dlog(price) for i, price in effective.items())
        return Equation(INDEX, "dlog", total(links))
    rows = index.base.rows
    shares = index.values.iloc[rows].sum() / index.values.iloc[rows].to_numpy().sum()
    right: Expression = total(
        (float(shares[item]) + cost_share(item))
        / 2
        * log(price / float(np.exp(evaluate(log(price), data).iloc[rows].mean())))
        for item, price in effective.items()
    )
    if len(rows) > 1:
        # It is the mean of the base year's quarters that is 1.
        right = right + float(evaluate(log(INDEX) - right, data).mean())
    return Equation(INDEX, "log", right)
