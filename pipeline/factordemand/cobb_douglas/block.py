"""An industry's Cobb-Douglas system as equations for simulation."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from factordemand.cobb_douglas.equation import EstimatedEquation
from factordemand.cobb_douglas.gaps import FIRST_ROW
from factordemand.cobb_douglas.pooled.baseline import Baseline
from factordemand.cobb_douglas.pooled.growth_correction import (
    growth_correction,
    index_inflation,
    normal_series,
)
from factordemand.cobb_douglas.projection import projected_addfactor
from factordemand.cobb_douglas.scale import LongRun
from factordemand.cobb_douglas.settings import Rules
from factordemand.cobb_douglas.shares import Shares
from factordemand.cobb_douglas.terms import CONST, ECM, Term
from factordemand.data.accounts import Accounts
from factordemand.model import roles
from factordemand.model.block import Block, Equation, Future
from factordemand.model.calendar import time_index
from factordemand.model.expression import Coefficient, Expression, Variable, exp, log, total


def build_block(
    accounts: Accounts,
    shares: Shares,
    long_run: LongRun,
    estimated: list[EstimatedEquation],
    rules: Rules,
    baselines: Mapping[str, Baseline],
    half_life: float,
) -> Block:
    """Technology enters as the neutral efficiency index exp(γt), so that a scenario can move it.

    Under the pooled procedure the inputs have `baselines`, whose growth has `half_life`, in periods.
    """
    equations = [
        Equation(roles.price_index(group), "log", _mean(group, shares, lambda name: log(roles.price(name))))
        for group, users in (("all", shares.capital), ("variable", shares.variable))
        if users
    ]
    if baselines:
        equations += [
            Equation(index_inflation(group), "level", _mean(group, shares, roles.normal_inflation))
            for group in ["all"] + ["variable"] * bool(shares.variable)
        ]
    for equation in estimated:
        equations += _demand(equation, shares, long_run, baselines)

    data = {roles.OUTPUT.key: accounts.output.to_numpy()}
    data[roles.efficiency().key] = np.exp(long_run.growth * time_index(accounts.periods))
    for name in accounts.inputs:
        data[roles.price(name).key] = accounts.price[name].to_numpy()
        data[roles.quantity(name).key] = accounts.quantity[name].to_numpy()
    for extra, values in accounts.extras.items():
        data[roles.extra(str(extra)).key] = values.to_numpy()

    future = {roles.efficiency().key: Future(growth=long_run.growth)}
    for name, series in {k: own for one in estimated for k, own in one.paths.own.series.items()}.items():
        future[roles.extra(name).key] = series.future
        if any(name in baseline.loadings for baseline in baselines.values()):
            data[roles.normal_growth(name).key] = np.full(len(accounts.periods), series.normal_growth)
            future[roles.normal_growth(name).key] = Future(level=series.future.growth)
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
    if baselines:
        for variable, past, path in normal_series(
            estimated[0].paths.x, long_run, shares, baselines, half_life
        ):
            future[variable.key] = path
            data |= {} if past is None else {variable.key: past}
    return Block(
        industry=accounts.industry,
        equations=tuple(equations),
        data=pd.DataFrame(data, index=accounts.periods),
        start=accounts.periods[FIRST_ROW],
        future=future,
        covariances=tuple(_covariance(equation, baselines) for equation in estimated),
    )


def _share(name: str, shares: Shares) -> Coefficient:
    return Coefficient(f"share:{name}", float(shares.delta[name]))


def _mean(group: str, shares: Shares, series: Callable[[str], Expression]) -> Expression:
    """Weighted by the shares, over "all" inputs or over the "variable" ones."""
    if group == "all":
        return total(_share(name, shares) * series(name) for name in shares.delta.index)
    weighted = total(_share(name, shares) * series(name) for name in shares.variable)
    return weighted / Coefficient("variable_share", shares.variable_share)


def _demand(
    estimated: EstimatedEquation, shares: Shares, long_run: LongRun, baselines: Mapping[str, Baseline]
) -> list[Equation]:
    """The desired level, the gap and the dynamics.

    Without a baseline, the desired level is set so that the gap from it averages zero.
    """

    def in_efficiency_units(quantity: Expression, name: str) -> Expression:
        return quantity * roles.efficiency(name) if name in baselines else quantity

    name, kappa = estimated.paths.name, Coefficient("kappa", long_run.kappa)
    quantity, desired, gap = roles.quantity(name), roles.desired(name), Variable("gap", name)
    relative_price = roles.price(name) / roles.price_index("all" if name in shares.capital else "variable")
    scale = log(roles.OUTPUT / roles.efficiency()) / kappa
    if name not in shares.capital:
        for kind in shares.capital:
            scale = scale - _share(kind, shares) * log(in_efficiency_units(roles.quantity(kind), kind))
        scale = scale / Coefficient("variable_share", shares.variable_share)
    coefficients = {term: Coefficient(_label(term, name), b) for term, b in estimated.coefficients.items()}
    own = estimated.paths.own
    shifts = [
        Coefficient(_label(term, name), b) * own.level_in_model(term) for term, b in own.long_run.items()
    ]
    shifts += [
        -1 * coefficients[t] / coefficients[ECM] * own.level_in_model(t) for t in estimated.long_run_effects
    ]
    scale = total([scale, *shifts])
    levels = {
        "quantity": quantity,
        "output": roles.OUTPUT,
        "relative_price": relative_price,
        "desired": in_efficiency_units(desired / exp(total(shifts)) if shifts else desired, name),
        "gap": gap,
    } | {roles.extra(series).key: one.level for series, one in own.series.items()}
    parts = {t: t.times(b, levels) for t, b in coefficients.items() if t not in estimated.long_run_effects}

    if name in baselines:
        parts[CONST] = correction = Variable("growth_correction", name)
        level = Coefficient(f"level:{name}", baselines[name].level)
        long_run_equations = [
            Equation(desired, "log", level + scale - log(relative_price) - log(roles.efficiency(name))),
            Equation(gap, "level", log(quantity / desired)),
            Equation(
                correction,
                "level",
                growth_correction(name, coefficients, shares, kappa, baselines[name].loadings),
            ),
        ]
    else:
        mean_gap = Coefficient(f"mean_gap:{name}", float(estimated.gap.mean()))
        demand = mean_gap + scale - log(relative_price)
        if tie := estimated.paths.fixed:
            demand = mean_gap + log(roles.OUTPUT / roles.efficiency(name) if tie.drift else roles.OUTPUT)
        long_run_equations = [
            Equation(desired, "log", demand),
            Equation(gap, "level", mean_gap + log(quantity / desired)),
        ]
    return [*long_run_equations, Equation(quantity, "dlog", total(parts.values()), behavioural=True)]


def _label(term: Term, name: str) -> str:
    return f"{term.name}:{name}"


def _covariance(estimated: EstimatedEquation, baselines: Mapping[str, Baseline]) -> pd.DataFrame:
    name = estimated.paths.name
    places = [k for k, term in enumerate(estimated.terms) if term != CONST or name not in baselines]
    labels = pd.Index([_label(estimated.terms[k], name) for k in places])
    return pd.DataFrame(estimated.fit.covariance[np.ix_(places, places)], index=labels, columns=labels)
