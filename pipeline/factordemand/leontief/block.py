"""A sector's static demand equations, in the user's own units."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from factordemand.data.panel import OUTPUT
from factordemand.leontief.annual import AnnualAccounts, as_periods
from factordemand.leontief.state import Level, Observations, State
from factordemand.model import roles
from factordemand.model.block import Block, Equation, Future
from factordemand.model.expression import Coefficient, Expression, Variable, total

ACTIVITY = Variable("activity")


def _coefficient(item: str) -> Variable:
    return Variable("input_coefficient", item)


def _base_factor(item: str) -> Variable:
    return Variable("base_factor", item)


def build_block(industry: str, state: State, seen: Observations, accounts: AnnualAccounts) -> Block:
    """xᵢ = aᵢ · h · (the base year's quantity over its value), with h the activity of the input's level.

    The equations are in levels, with additive add-factors, since aᵢ can be negative at some past prices.
    """
    equations = [*_coefficient_equations(state, accounts), *_demand_equations(state, accounts)]
    data = _history(state, seen, accounts)
    future = {
        _base_factor(n).key: Future(level=1.0) for level in state.levels.values() for n in level.base_factors
    }
    if OUTPUT in state.levels:
        future[roles.efficiency().key] = Future(growth=accounts.technical_change)
    covariances = tuple(_covariances(state))
    return Block(industry, tuple(equations), data, data.index[0], future, covariances)


def _price(item: str, state: State) -> Variable:
    """The price that is 1 in the base year."""
    return roles.price_index(item) if item in state.lower else Variable("relative_price", item)


def _parameters(level: Level) -> dict[tuple[int, int], Coefficient]:
    """The distinct elements of b, by row and column."""
    inputs, b = level.function.inputs, level.function.b.to_numpy()
    return {(i, j): Coefficient(f"b:{inputs[i]}:{inputs[j]}", float(b[i, j])) for i, j in level.parameters}


def _coefficient_equations(state: State, accounts: AnnualAccounts) -> Iterator[Equation]:
    for item in state.sector.inputs:
        yield Equation(
            _price(item, state), "level", roles.price(item) / float(accounts.price[item][state.base])
        )
    for name, level in state.levels.items():
        inputs = level.function.inputs
        for i, item in enumerate(inputs):
            a = _input_coefficient(level, i, [_price(other, state) for other in inputs])
            yield Equation(
                _coefficient(item), "level", _base_factor(item) * a if item in level.base_factors else a
            )
        if name != OUTPUT:
            unit_cost = total(_price(good, state) * _coefficient(good) for good in inputs)
            yield Equation(roles.price_index(name), "level", unit_cost)


def _input_coefficient(level: Level, i: int, p: list[Variable]) -> Expression:
    """aᵢ = Σⱼ bᵢⱼ √(pⱼ/pᵢ)."""
    distinct = _parameters(level)
    b = [distinct[i, j] if (i, j) in distinct else distinct[j, i] for j in range(len(p))]
    return total(b[j] if j == i else b[j] * (p[j] / p[i]) ** 0.5 for j in range(len(p)))


def _demand_equations(state: State, accounts: AnnualAccounts) -> Iterator[Equation]:
    if accounts.output is not None:
        growth = roles.OUTPUT / float(accounts.output[state.base]) / roles.efficiency()
        if accounts.scale != 1:
            growth = growth ** (1 / accounts.scale)
        yield Equation(ACTIVITY, "level", float(accounts.output_value[state.base]) * growth)
    units = accounts.quantity / accounts.value
    for name, level in reversed(list(state.levels.items())):
        activity = ACTIVITY if name == OUTPUT else roles.quantity(name)
        for item in level.function.inputs:
            demand = _coefficient(item) * activity
            in_units = demand if item in state.lower else float(units[item][state.base]) * demand
            yield Equation(roles.quantity(item), "level", in_units, behavioural=True)


def _history(state: State, seen: Observations, accounts: AnnualAccounts) -> pd.DataFrame:
    years = accounts.price.index
    series: dict[Variable, pd.Series] = {}
    for item in state.sector.inputs:
        series[roles.price(item)] = accounts.price[item]
        series[roles.quantity(item)] = accounts.quantity[item]
    for name in state.lower:
        series[roles.quantity(name)] = seen.activity[name]
    for level in state.levels.values():
        for item, factor in level.base_factors.items():
            series[_base_factor(item)] = pd.Series(np.where(years == state.base, factor, 1.0), years)
    if accounts.output is not None:
        series[roles.OUTPUT] = accounts.output
        series[roles.efficiency()] = accounts.efficiency(state.base)
    data = pd.DataFrame({variable.key: values for variable, values in series.items()})
    return data.set_axis(as_periods(years))


def _covariances(state: State) -> Iterator[pd.DataFrame]:
    for level in state.levels.values():
        if level.covariance is not None:
            positions = [i * len(level.function.inputs) + j for i, j in level.parameters]
            names = [coefficient.name for coefficient in _parameters(level).values()]
            yield pd.DataFrame(level.covariance[np.ix_(positions, positions)], names, names)
