"""The estimated block, and how well it keeps its budget."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.errors import Notice, SimulationError
from factordemand.expenditure.coefficients import Coefficients
from factordemand.expenditure.equations import CLOSURES, Closure, Formulas, long_run_factor, unscaled
from factordemand.expenditure.sample import Sample
from factordemand.expenditure.simulation import budget_gap
from factordemand.model import roles
from factordemand.model.block import Block, Future
from factordemand.model.history import history
from factordemand.model.solver import solve
from factordemand.model.tree import coefficients_of

LARGE_GAP = 0.05


@dataclass(frozen=True, eq=False)
class Blocks:
    """One industry's block under each closure."""

    accounts: Accounts
    sample: Sample
    coefficients: Coefficients

    def closed_by(self, closure: Closure) -> Block:
        equations = Formulas(self.coefficients.system, self.sample.units).equations(closure)
        data = self._data(closure)
        return Block(
            self.accounts.industry,
            equations,
            data,
            self.sample.periods[0],
            self._future(data),
            (self.coefficients.covariance_of(coefficients_of(equations)),),
        )

    def budget_gaps(self) -> tuple[pd.DataFrame, list[Notice]]:
        """Σ pᵢxᵢ / C - 1 in a dynamic simulation of the sample without add-factors, under each closure."""
        periods, industry = self.sample.periods, self.accounts.industry
        tables, notices = [], []
        for closure in CLOSURES:
            block = self.closed_by(closure)
            data = history(replace(block, start=periods[-1] + 1))
            try:
                solved = solve(block, data, periods[0], periods[-1])
            except SimulationError as error:
                good, kind = (
                    (self.sample.goods[-1], "negative_residual") if closure == "residual" else ("", "budget")
                )
                message = f"The sample cannot be simulated with the closure '{closure}'. {error}"
                notices.append(Notice(industry, good, kind, message))
                continue
            gap = budget_gap(solved, self.sample.units.unit).loc[periods]
            tables.append(
                pd.DataFrame({"closure": closure, "period": periods.astype(str), "gap": gap.to_numpy()})
            )
            if (worst := gap.abs().max()) > LARGE_GAP:
                message = (
                    f"Left open, the equations miss the budget by {worst:.0%} in {gap.abs().idxmax()}, "
                    "so the closure shapes the results. Bound sigma away from 1, lower trend_degree, "
                    "or move the base."
                )
                notices.append(Notice(industry, "", "budget", message))
        empty = pd.DataFrame({"closure": [], "period": [], "gap": []})
        return pd.concat(tables or [empty], ignore_index=True), notices

    def _data(self, closure: Closure) -> pd.DataFrame:
        accounts = self.accounts
        series = {roles.BUDGET.key: accounts.value.sum(axis=1)}
        series |= {roles.extra(name).key: accounts.extras[name] for name in self.coefficients.system.extras}
        for good in self.sample.goods:
            series[roles.price(good).key] = accounts.price[good]
            series[roles.quantity(good).key] = accounts.quantity[good]
            series[roles.efficiency(good).key] = self.coefficients.log_efficiency[good].apply(np.exp)
            series[long_run_factor(good).key] = pd.Series(1.0, accounts.periods)
            if closure == "scale":
                series[unscaled(good).key] = accounts.quantity[good]
        return pd.DataFrame(series)

    def _future(self, data: pd.DataFrame) -> dict[str, Future]:
        """Efficiency keeps its last growth rate, since a quadratic trend runs away."""
        keys = [roles.efficiency(good).key for good in self.sample.goods]
        return {key: Future(growth=float(np.log(data[key].iloc[-1] / data[key].iloc[-2]))) for key in keys}
