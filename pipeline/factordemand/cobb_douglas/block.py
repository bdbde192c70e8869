"""An industry's Cobb-Douglas system as equations for simulation."""

import numpy as np
import pandas as pd

from factordemand.cobb_douglas.equation import EstimatedEquation
from factordemand.cobb_douglas.gaps import FIRST_ROW
from factordemand.cobb_douglas.projection import projected_addfactor
from factordemand.cobb_douglas.scale import LongRun
from factordemand.cobb_douglas.settings import Rules
from factordemand.cobb_douglas.shares import Shares
from factordemand.cobb_douglas.terms import Term
from factordemand.data.accounts import Accounts
from factordemand.model import roles
from factordemand.model.block import Block, Equation, Future
from factordemand.model.calendar import time_index
from factordemand.model.expression import Coefficient, Variable, log, total


def build_block(
    accounts: Accounts, shares: Shares, long_run: LongRun, estimated: list[EstimatedEquation], rules: Rules
) -> Block:
    """Technology enters as the neutral efficiency index exp(γt), so that a scenario can move it."""
    groups = {"all": accounts.inputs, "variable": shares.variable}
    needed = [group for group, members in (("all", shares.capital), ("variable", shares.variable)) if members]
    equations = [_price_index(group, groups[group], shares) for group in needed]
    for equation in estimated:
        equations += _demand(equation, shares, long_run)

    data = {roles.OUTPUT.key: accounts.output.to_numpy()}
    data[roles.efficiency().key] = np.exp(long_run.growth * time_index(accounts.periods))
    for name in accounts.inputs:
        data[roles.price(name).key] = accounts.price[name].to_numpy()
        data[roles.quantity(name).key] = accounts.quantity[name].to_numpy()
    for extra, series in accounts.extras.items():
        data[roles.extra(str(extra)).key] = series.to_numpy()

    future = {roles.efficiency().key: Future(growth=long_run.growth)}
    for equation in estimated:
        if (tie := equation.paths.fixed) and tie.drift:
            own = roles.efficiency(equation.paths.name).key
            data[own], future[own] = (
                np.exp(-tie.drift * time_index(accounts.periods)),
                Future(growth=-tie.drift),
            )
        if not tie and (rules.hold_gap or rules.damp_drift):
            addfactor = roles.addfactor(roles.quantity(equation.paths.name))
            future[addfactor.key] = Future(level=projected_addfactor(equation, rules))
    return Block(
        industry=accounts.industry,
        equations=tuple(equations),
        data=pd.DataFrame(data, index=accounts.periods),
        start=accounts.periods[FIRST_ROW],
        future=future,
        covariances=tuple(_covariance(equation) for equation in estimated),
    )


def _share(name: str, shares: Shares) -> Coefficient:
    return Coefficient(f"share:{name}", float(shares.delta[name]))


def _price_index(group: str, members: tuple[str, ...], shares: Shares) -> Equation:
    right = total(_share(name, shares) * log(roles.price(name)) for name in members)
    if group == "variable":
        right = right / Coefficient("variable_share", shares.variable_share)
    return Equation(roles.price_index(group), "log", right)


def _demand(estimated: EstimatedEquation, shares: Shares, long_run: LongRun) -> list[Equation]:
    """The desired level, which is set so that the gap from it averages zero; the gap; and the dynamics."""
    name = estimated.paths.name
    quantity, desired, gap = roles.quantity(name), roles.desired(name), Variable("gap", name)
    relative_price = roles.price(name) / roles.price_index("all" if name in shares.capital else "variable")
    scale = log(roles.OUTPUT / roles.efficiency()) / Coefficient("kappa", long_run.kappa)
    if name not in shares.capital:
        for kind in shares.capital:
            scale = scale - _share(kind, shares) * log(roles.quantity(kind))
        scale = scale / Coefficient("variable_share", shares.variable_share)
    mean_gap = Coefficient(f"mean_gap:{name}", float(estimated.paths.gap.mean()))

    level = mean_gap + scale - log(relative_price)
    if tie := estimated.paths.fixed:
        level = mean_gap + log(roles.OUTPUT / roles.efficiency(name) if tie.drift else roles.OUTPUT)

    levels = {
        "quantity": quantity,
        "output": roles.OUTPUT,
        "relative_price": relative_price,
        "desired": desired,
        "gap": gap,
    }
    dynamics = total(
        term.times(Coefficient(_label(term, name), value), levels)
        for term, value in estimated.coefficients.items()
    )
    return [
        Equation(desired, "log", level),
        Equation(gap, "level", mean_gap + log(quantity / desired)),
        Equation(quantity, "dlog", dynamics, behavioural=True),
    ]


def _label(term: Term, name: str) -> str:
    return f"{term.name}:{name}"


def _covariance(estimated: EstimatedEquation) -> pd.DataFrame:
    labels = [_label(term, estimated.paths.name) for term in estimated.terms]
    return pd.DataFrame(estimated.fit.covariance, index=labels, columns=labels)
