"""Estimation of one industry's expenditure system, and of all."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.data.panel import Panel
from factordemand.errors import Notice
from factordemand.estimation.results import IndustryResult, Results, estimate_all
from factordemand.expenditure import tables
from factordemand.expenditure.block import Blocks
from factordemand.expenditure.coefficients import Coefficients
from factordemand.expenditure.fit import Fit, fit_system
from factordemand.expenditure.problem import SIGMA
from factordemand.expenditure.sample import Sample
from factordemand.expenditure.settings import ExpenditureSettings

NEAR_ONE = 0.1
NEGLIGIBLE = 0.05


def estimate(panel: Panel, settings: ExpenditureSettings | None = None) -> Results:
    """The expenditure system of every industry. One that fails is named in `Results.failures`."""
    return estimate_all("expenditure", estimate_industry, panel, settings or ExpenditureSettings())


def estimate_industry(accounts: Accounts, settings: ExpenditureSettings) -> IndustryResult:
    """One industry's tables and block. Its budget is the sum of its goods' values."""
    sample = Sample.of(accounts, settings)
    fit = fit_system(sample, settings)
    coefficients = Coefficients.of(fit)
    blocks = Blocks(accounts, sample, coefficients)
    gaps, budget_notices = blocks.budget_gaps()
    diagnostics = tables.diagnostic_table(fit, accounts)
    log_efficiency = coefficients.log_efficiency.to_numpy(dtype=float)
    results = {
        "coefficients": coefficients.table,
        "equations": tables.equation_table(fit, accounts),
        "fit": tables.fit_table(fit, accounts),
        "diagnostics": diagnostics,
        "recursive": tables.recursive_table(fit),
        "shares": tables.share_table(fit),
        "efficiency": tables.by_good(sample.goods, accounts.periods, log_efficiency=log_efficiency),
        "indices": tables.index_table(fit),
        "budget_gap": gaps,
    }
    warnings = _warnings(fit, coefficients.table, diagnostics)
    return IndustryResult(
        accounts.industry,
        {f"expenditure_{name}": table for name, table in results.items()},
        (*(Notice(accounts.industry, *warning) for warning in warnings), *budget_notices),
        blocks.closed_by(settings.closure),
    )


def _warnings(
    fit: Fit, coefficients: pd.DataFrame, diagnostics: pd.DataFrame
) -> Iterator[tuple[str, str, str]]:
    """The good, kind and message of each notice."""
    if not fit.converged:
        yield "", "not_converged", 'The fit did not converge. Fix sigma or speed, or try index = "tornqvist".'
    for row in coefficients[coefficients["status"] == "at_bound"].itertuples():
        yield "", "bound", f"{row.term} is at its bound, {row.estimate:g}. Standard errors take it as known."
    sigma, error = coefficients[["estimate", "std_error"]].to_numpy(dtype=float)[SIGMA]
    if abs(sigma - fit.linear_sigma) > np.fmax(error, NEGLIGIBLE):
        message = (
            f"sigma is {sigma:.3f}, but {fit.linear_sigma:.3f} with the Törnqvist index. The shares move far "
            "from the base, so the CES index drifts with efficiency, which pushes sigma away from 1."
        )
        yield "", "index_sensitive", message
    if abs(sigma - 1) < NEAR_ONE:
        message = (
            f"sigma is {sigma:.3f}. So near 1, a small drift in the shares needs a large change in "
            "efficiency: the ω are poorly determined, and the CES index reacts strongly to add-factors."
        )
        yield "", "sigma_near_one", message
    for good, failed in diagnostics[diagnostics["failed"].astype(bool)].groupby("input", sort=False):
        yield str(good), "diagnostic", f"The residuals fail at 1%: {', '.join(failed['test'])}."
