"""The expenditure system: one industry's estimation, the system, and its public function."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from factordemand.data.panel import Panel
from factordemand.errors import Notice
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.results import Results
from factordemand.estimation.runner import estimate_panel
from factordemand.estimation.system import Estimation, Stage, System
from factordemand.estimation.tables import paths_table
from factordemand.expenditure.block import budget_gaps, build_block
from factordemand.expenditure.coefficients import Coefficients
from factordemand.expenditure.equations import CLOSURES, utility_function
from factordemand.expenditure.fit import JointFit, fit_system
from factordemand.expenditure.problem import SIGMA
from factordemand.expenditure.sample import Sample
from factordemand.expenditure.settings import ExpenditureSettings
from factordemand.expenditure.tables import fitted_equations, index_table, share_table
from factordemand.expenditure.terms import Term
from factordemand.model.block import Block

NEAR_ONE = 0.1
NEGLIGIBLE = 0.05


class ExpenditureEstimation(Estimation[ExpenditureSettings]):
    """An industry's budget is the sum of its goods' values."""

    def fit_goods(self) -> None:
        self.sample = Sample.of(self.accounts, self.settings)
        self.fit = fit_system(self.sample, self.settings)
        self.coefficients = Coefficients.of(self.fit)

    def in_force(self) -> dict[str, Any]:
        if not self.done:
            return {}
        return {"goods": self.settings.goods or self.sample.goods, "base": self.sample.base.label}

    def fitted(self) -> list[FittedEquation]:
        return fitted_equations(self.fit, self.coefficients, self.accounts)

    @cached_property
    def _budget_gaps(self) -> tuple[pd.DataFrame, list[Notice]]:
        blocks = {one: build_block(self.accounts, self.sample, self.coefficients, one) for one in CLOSURES}
        return budget_gaps(blocks, self.sample)

    def tables(self) -> dict[str, pd.DataFrame]:
        log_efficiency = self.coefficients.log_efficiency.to_numpy(dtype=float)
        return super().tables() | {
            "shares": share_table(self.fit),
            "efficiency": paths_table(
                self.sample.goods, self.accounts.periods, log_efficiency=log_efficiency
            ),
            "indices": index_table(self.fit),
            "budget_gap": self._budget_gaps[0],
        }

    def review(self) -> Iterator[Notice]:
        yield from (Notice(self.industry, "", *warning) for warning in _warnings(self.fit, self.equations[0]))
        yield from super().review()
        yield from self._budget_gaps[1]

    def block(self) -> Block:
        return build_block(self.accounts, self.sample, self.coefficients, self.settings.closure)


def _warnings(fit: JointFit, equation: FittedEquation) -> Iterator[tuple[str, str]]:
    """The kind and message of each notice."""
    if not fit.converged:
        yield "not_converged", 'The fit did not converge. Fix sigma or speed, or try index = "tornqvist".'
    sigma, error = equation.estimates[SIGMA], equation.std_errors[SIGMA]
    if abs(sigma - fit.linear_sigma) > np.fmax(error, NEGLIGIBLE):
        message = (
            f"sigma is {sigma:.3f}, but {fit.linear_sigma:.3f} with the Törnqvist index. The shares move far "
            "from the base, so the CES index drifts with efficiency, which pushes sigma away from 1."
        )
        yield "index_sensitive", message
    if abs(sigma - 1) < NEAR_ONE:
        message = (
            f"sigma is {sigma:.3f}. So near 1, a small drift in the shares needs a large change in "
            "efficiency: the ω are poorly determined, and the CES index reacts strongly to add-factors."
        )
        yield "sigma_near_one", message


EXPENDITURE = System(
    name="expenditure",
    title="Expenditure system",
    settings=ExpenditureSettings,
    estimation=ExpenditureEstimation,
    term=Term,
    stages=lambda settings: [Stage("goods", ExpenditureEstimation.fit_goods)],
    page="factordemand.report.systems.expenditure:Expenditure",
    limits={"speed": (0.0, 1.5)},
    technology=lambda settings: utility_function,
)


def estimate(panel: Panel, settings: ExpenditureSettings | None = None) -> Results:
    """Estimate how each industry or household divides a budget among goods.

    With C the budget, P the CES index of the prices p/e, and a the weights:

        log x* = log(C/P) - σ log(p/P) - (1-σ) log e + log a
        Δlog x = Δlog(C/P) + φ Δlog(p/P) - γ(1-σ) Δlog e - γ (log x - log x*)₋₁

    Parameters
    ----------
    panel
        The accounts, from `read_panel` or `Panel.from_frame`. They need no output.
    settings
        The keys of a study's [expenditure] section. By default every item is a good.

    Returns
    -------
    The tables by name, the `notices` and the `model`. An industry that fails is named in `failures`.

    Examples
    --------
    >>> from factordemand import expenditure, read_panel
    >>> settings = expenditure.ExpenditureSettings(long_run=["cars"], short_run=["cars"], trend_degree=1)
    >>> results = expenditure.estimate(read_panel("data/expenditure.csv"), settings)
    >>> results["expenditure_coefficients"]["term"].tolist()[:3]
    ['sigma', 'short_price', 'speed']
    """
    return estimate_panel(EXPENDITURE, panel, settings or ExpenditureSettings())
