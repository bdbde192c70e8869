"""Running a given system on given paths, as from a notebook."""

from dataclasses import replace

import numpy as np
import pandas as pd

from factordemand.errors import InputError, suggest
from factordemand.expenditure.equations import (
    CLOSURES,
    Closure,
    Formulas,
    Units,
    long_run_factor,
    unscaled,
)
from factordemand.expenditure.system import ExpenditureSystem
from factordemand.indices.checks import positive, positive_series
from factordemand.model import roles
from factordemand.model.block import Block
from factordemand.model.history import history
from factordemand.model.solver import checked_periods, solve


def simulate(
    system: ExpenditureSystem,
    budget: pd.Series,
    prices: pd.DataFrame,
    *,
    closure: Closure = "residual",
    extras: pd.DataFrame | None = None,
    efficiency: pd.DataFrame | None = None,
    long_run_factors: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Each good's quantity and desired quantity, and the `budget_gap` Σ pᵢxᵢ / C - 1.

    Parameters
    ----------
    system
        The coefficients, such as `adam_transport()`.
    budget, prices
        By period; the prices have a column a good. The first period is in long-run equilibrium.
    closure
        The last good takes what is left, or all are scaled. "none" leaves the budget open.
    extras
        The extra variables that the system names, by period.
    efficiency, long_run_factors
        e and J, as levels. They are 1 for a good that they lack.

    Examples
    --------
    >>> import pandas as pd
    >>> system = ExpenditureSystem(alpha=pd.Series({"bus": -1.0, "car": -0.5}), sigma=0.5)
    >>> prices = pd.DataFrame({"bus": 1.0, "car": [1.0, 1.2]}, pd.period_range("2020", "2021", freq="Y"))
    >>> paths = simulate(system, pd.Series(100.0, prices.index), prices)
    >>> bool(paths["budget_gap"].abs().max() < 1e-9)
    True
    """
    if closure not in CLOSURES:
        raise InputError(f"There is no closure '{closure}'. {suggest(closure, CLOSURES)}")
    goods, periods = list(system.goods), checked_periods(prices)
    if len(periods) < 2:
        raise InputError("A simulation needs two periods or more: the first is its starting point.")
    paths = [
        pd.DataFrame({roles.BUDGET.key: positive_series(budget, "budget", like=prices)}, periods),
        _paths(prices, "prices", system.goods, periods).rename(columns=lambda g: roles.price(g).key),
        _paths(extras, "extras", system.extras, periods).rename(columns=lambda x: roles.extra(x).key),
    ]
    for name, given, role in (
        ("efficiency", efficiency, roles.efficiency),
        ("long_run_factors", long_run_factors, long_run_factor),
    ):
        table = _paths(given, name, system.goods, periods, absent=1.0)
        paths.append(table.set_axis([role(good).key for good in goods], axis=1))
    data = pd.concat(paths, axis=1)
    units = Units(pd.Series(1.0, goods), pd.Series(1.0, goods), pd.Series(1.0, list(system.extras)))
    equations = Formulas(system, units).equations(closure)
    block = Block("simulated", equations, data, periods[-1] + 1)
    data = history(block)
    for good in goods:
        data[roles.quantity(good).key] = data[unscaled(good).key] = data[roles.desired(good).key]
    solved = solve(replace(block, start=periods[1]), data, periods[1], periods[-1])
    shown = [role(good).key for role in (roles.quantity, roles.desired) for good in goods]
    return solved[shown].assign(budget_gap=budget_gap(solved, units.unit))


def budget_gap(data: pd.DataFrame, unit: pd.Series) -> pd.Series:
    """Σ pᵢxᵢ / C - 1 on a block's data."""
    price = data[[roles.price(good).key for good in unit.index]].to_numpy()
    quantity = data[[roles.quantity(good).key for good in unit.index]].to_numpy()
    spent = pd.Series(np.sum(unit.to_numpy() * price * quantity, axis=1), data.index)
    return spent / data[roles.BUDGET.key] - 1


def _paths(
    given: pd.DataFrame | None,
    name: str,
    columns: tuple[str, ...],
    periods: pd.PeriodIndex,
    absent: float | None = None,
) -> pd.DataFrame:
    table = pd.DataFrame(index=periods) if given is None else given
    for column in table.columns.difference(list(columns)):
        raise InputError(f"{name} has '{column}', which the system lacks. {suggest(str(column), columns)}")
    if absent is None and (lacking := [column for column in columns if column not in table]):
        raise InputError(f"{name} needs a column '{lacking[0]}'.")
    table = table.reindex(columns=list(columns), fill_value=absent)
    if columns:
        positive(table, name, like=pd.DataFrame(index=periods, columns=list(columns)))
    return table
