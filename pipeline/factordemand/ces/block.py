"""An industry's factor block as equations for simulation, with chained Paasche price indices."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from factordemand.ces.equation import SIGMA, Term
from factordemand.ces.nest_fit import Estimate, NestFit
from factordemand.ces.own_terms import OwnTerm
from factordemand.ces.projection import Projection
from factordemand.ces.recursion import BlockFit
from factordemand.data.accounts import Accounts
from factordemand.indices.formulas import Array
from factordemand.model import roles
from factordemand.model.block import Block, Equation, Future
from factordemand.model.expression import Coefficient, Expression, Variable, dlog, lag, log, total

NORMAL_OUTPUT_GROWTH = roles.normal_growth(roles.OUTPUT.role)


def cost(name: str) -> Variable:
    return Variable("cost", name)


def effective_price(name: str) -> Variable:
    """p/e, which is 1 in the last period of the sample."""
    return Variable("effective_price", name)


def desired_ratio(name: str) -> Variable:
    """exp(w): the desired input for a unit of output."""
    return Variable("desired_ratio", name)


def trend_shift(name: str) -> Variable:
    """The part of the trend that the efficiency indices cannot carry where a σ is 1."""
    return Variable("trend_shift", name)


def build_block(accounts: Accounts, fit: BlockFit, projection: Projection) -> Block:
    inputs = fit.sample.inputs
    equations: list[Equation] = []
    for name in inputs:
        equations += _price_and_cost(name, accounts)
    equations += [_paasche_index(inputs[:size]) for size in range(2, len(inputs) + 1)]
    for i, estimate in enumerate(fit.estimates):
        equations += [_long_run(fit, i), *_dynamics(estimate, fit.sample.own.get(inputs[i], ()))]
    own = [one for some in fit.sample.own.values() for one in some]
    data, future = _data(accounts, fit), _future(inputs, projection)
    for name, series in {one.term.series: one.series for one in own if one.series}.items():
        data[roles.extra(name).key], future[roles.extra(name).key] = accounts.extras[name], series.future
        if series.normal_growth is not None:
            normal = roles.normal_growth(name).key
            data[normal], future[normal] = series.normal_growth, Future(level=series.future.growth)
    return Block(
        industry=accounts.industry,
        equations=tuple(equations),
        data=data,
        start=accounts.periods[1 + max((one.lag for one in own), default=0)],
        future=future,
        covariances=tuple(_covariance(nest) for nest in fit.nests),
    )


def _coefficient(term: Term, estimate: Estimate) -> Coefficient:
    equation = estimate.equation
    return Coefficient(f"{term.name}:{equation.input}", float(estimate.params[equation.terms.index(term)]))


def _price_and_cost(name: str, accounts: Accounts) -> list[Equation]:
    price = roles.price(name)
    base = Coefficient(f"base_price:{name}", float(accounts.price[name].iloc[-1]))
    unit = Coefficient(f"unit:{name}", float(accounts.unit[name]))
    return [
        Equation(effective_price(name), "level", price / (base * roles.efficiency(name))),
        Equation(cost(name), "level", unit * price * roles.quantity(name)),
    ]


def _paasche_index(members: tuple[str, ...]) -> Equation:
    """P = P₋₁ · (the nest's cost) / (its cost at last period's effective prices)."""
    index = roles.price_index(members[-1])
    at_old_prices = total(cost(name) * lag(effective_price(name)) / effective_price(name) for name in members)
    return Equation(index, "level", lag(index) * total(map(cost, members)) / at_old_prices)


def _long_run(fit: BlockFit, i: int) -> Equation:
    """w = α - log e - σₖ log((p/e)/Pₖ) - Σ_{m>k} σₘ log(Pₘ₋₁/Pₘ)."""
    name = fit.sample.inputs[i]
    right = _coefficient(Term("alpha"), fit.estimates[i]) - log(roles.efficiency(name))
    inner = effective_price(name)
    for nest in fit.estimates[max(i, 1) :]:
        outer = roles.price_index(nest.equation.input)
        right = right - _coefficient(Term("sigma"), nest) * log(inner / outer)
        inner = outer
    for one in (one for one in fit.sample.own.get(name, ()) if one.in_long_run):
        right = right + _coefficient(one.term, fit.estimates[i]) * one.in_model()
    return Equation(desired_ratio(name), "log", right + trend_shift(name) if fit.neutral.any() else right)


def _growing(estimate: Estimate, own: Sequence[OwnTerm]) -> list[tuple[Coefficient, OwnTerm]]:
    """The logged regressors of the long run, whose normal growth is a part of that of the desired ratio."""
    return [(_coefficient(o.term, estimate), o) for o in own if o.in_long_run and o.normal_growth is not None]


def _dynamics(estimate: Estimate, own: Sequence[OwnTerm]) -> list[Equation]:
    """Δlog x = φ Δw + μ Δlog X + g - γ (log x - log x*)₋₁."""
    name = estimate.equation.input
    quantity, ratio = roles.quantity(name), desired_ratio(name)
    phi, mu, gamma = (_coefficient(Term(kind), estimate) for kind in ("phi", "mu", "gamma"))
    of_regressors = (effect * roles.normal_growth(one.term.series) for effect, one in _growing(estimate, own))
    correction = (1 - phi) * total([roles.normal_growth(name), *of_regressors]) + (
        1 - mu
    ) * NORMAL_OUTPUT_GROWTH
    gap = lag(log(quantity / roles.desired(name)))
    right: Expression = phi * dlog(ratio) + mu * dlog(roles.OUTPUT) + correction - gamma * gap
    for quarter in estimate.equation.seasons:
        right = right + _coefficient(Term("season", quarter), estimate) * (roles.season(quarter) - 0.25)
    for one in (one for one in own if not one.in_long_run):
        right = right + _coefficient(one.term, estimate) * one.in_model()
    return [
        Equation(roles.desired(name), "level", ratio * roles.OUTPUT),
        Equation(quantity, "dlog", right, behavioural=True),
    ]


def _data(accounts: Accounts, fit: BlockFit) -> pd.DataFrame:
    sample = fit.sample
    ones = np.ones(len(sample.periods))
    series: dict[Variable, Array] = {
        roles.OUTPUT: accounts.output.to_numpy(dtype=float),
        NORMAL_OUTPUT_GROWTH: ones * np.diff(sample.log_output).mean(),
    }
    for i, (name, estimate) in enumerate(zip(sample.inputs, fit.estimates, strict=True)):
        series[roles.price(name)] = accounts.price[name].to_numpy(dtype=float)
        series[roles.quantity(name)] = accounts.quantity[name].to_numpy(dtype=float)
        series[roles.efficiency(name)] = np.exp(fit.log_efficiency[:, i])
        growing = _growing(estimate, sample.own.get(name, ()))
        of_regressors = sum(effect.value * (one.normal_growth or 0.0) for effect, one in growing)
        series[roles.normal_growth(name)] = ones * (np.diff(estimate.desired_ratio).mean() - of_regressors)
        if i > 0:
            series[roles.price_index(name)] = np.exp(fit.log_paasche[:, i])
        if fit.neutral.any():
            series[trend_shift(name)] = fit.shift[:, i]
    keys = [variable.key for variable in series]
    return pd.DataFrame(np.column_stack(list(series.values())), index=sample.periods, columns=keys)


def _future(inputs: tuple[str, ...], projection: Projection) -> dict[str, Future]:
    future = {
        roles.OUTPUT: Future(growth=projection.output_growth),
        NORMAL_OUTPUT_GROWTH: Future(level=projection.output_growth),
    }
    for i, name in enumerate(inputs):
        future[roles.efficiency(name)] = projection.efficiency[i]
        future[roles.price(name)] = projection.price[i]
        future[roles.normal_growth(name)] = projection.normal_growth[i]
    return {variable.key: path for variable, path in future.items()}


def _covariance(nest: NestFit) -> pd.DataFrame:
    """That of the coefficients in the block. One that is fixed or at a bound has zeros."""
    names = [f"sigma:{nest.estimates[-1].equation.input}"]
    in_block = [True]
    for equation in (estimate.equation for estimate in nest.estimates):
        for term in equation.terms[SIGMA + 1 :]:
            names.append(f"{term.name}:{equation.input}")
            in_block.append(term.kind != "trend")
    labels = pd.Index(np.array(names)[in_block])
    return pd.DataFrame(nest.covariance[np.ix_(in_block, in_block)], index=labels, columns=labels)
