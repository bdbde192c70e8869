"""The estimated block, and how well it keeps its budget."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.errors import Notice, SimulationError
from factordemand.estimation.tables import table
from factordemand.expenditure.coefficients import Coefficients
from factordemand.expenditure.equations import Closure, Formulas, long_run_factor, unscaled
from factordemand.expenditure.sample import Sample
from factordemand.expenditure.simulation import budget_gap
from factordemand.model import roles
from factordemand.model.block import Block, Future
from factordemand.model.history import history
from factordemand.model.solver import solve
from factordemand.model.tree import coefficients_of

LARGE_GAP = 0.05


def build_block(accounts: Accounts, sample: Sample, coefficients: Coefficients, closure: Closure) -> Block:
    """After the data, efficiency keeps its last growth rate, since a quadratic trend runs away."""
    series = {roles.BUDGET: accounts.value.sum(axis=1)}
    series |= {roles.extra(name): accounts.extras[name] for name in coefficients.system.extras}
    future = {}
    for good in sample.goods:
        e = coefficients.log_efficiency[good].apply(np.exp)
        series[roles.price(good)] = accounts.price[good]
        series[roles.quantity(good)] = accounts.quantity[good]
        series[roles.efficiency(good)] = e
        series[long_run_factor(good)] = pd.Series(1.0, accounts.periods)
        if closure == "scale":
            series[unscaled(good)] = accounts.quantity[good]
        future[roles.efficiency(good).key] = Future(growth=float(np.log(e.iloc[-1] / e.iloc[-2])))
    data = pd.DataFrame({variable.key: values for variable, values in series.items()})
    equations = Formulas(coefficients.system, sample.units).equations(closure)
    covariance = coefficients.covariance_of(coefficients_of(equations))
    return Block(accounts.industry, equations, data, sample.periods[0], future, (covariance,))


def budget_gaps(blocks: Mapping[Closure, Block], sample: Sample) -> tuple[pd.DataFrame, list[Notice]]:
    """Σ pᵢxᵢ / C - 1 in a dynamic simulation of the sample without add-factors, under each closure."""
    periods, rows, notices = sample.periods, [], []
    for closure, block in blocks.items():
        data = history(replace(block, start=periods[-1] + 1))
        try:
            solved = solve(block, data, periods[0], periods[-1])
        except SimulationError as error:
            good, kind = (sample.goods[-1], "negative_residual") if closure == "residual" else ("", "budget")
            message = f"The sample cannot be simulated with the closure '{closure}'. {error}"
            notices.append(Notice(block.industry, good, kind, message))
            continue
        gap = budget_gap(solved, sample.units.unit).loc[periods]
        rows += [(closure, *row) for row in zip(periods.astype(str), gap, strict=True)]
        if (worst := gap.abs().max()) > LARGE_GAP:
            message = (
                f"Left open, the equations miss the budget by {worst:.0%} in {gap.abs().idxmax()}, "
                "so the closure shapes the results. Bound sigma away from 1, lower trend_degree, "
                "or move the base."
            )
            notices.append(Notice(block.industry, "", "budget", message))
    return table(rows, "closure period gap").astype({"gap": float}), notices
