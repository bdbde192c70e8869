"""From the estimated vector to the coefficients that the user reads and the block holds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.errors import EstimationError
from factordemand.expenditure.equations import coefficient_name
from factordemand.expenditure.fit import Fit, derivatives
from factordemand.expenditure.problem import SPEED, Problem
from factordemand.expenditure.system import ExpenditureSystem
from factordemand.indices.formulas import Array

COMMON = ("sigma", "short_price", "speed")
LARGEST_LOG = 200.0


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The table of coefficients with their covariance, the system that they make, and log e by good."""

    table: pd.DataFrame
    covariance: pd.DataFrame
    system: ExpenditureSystem
    log_efficiency: pd.DataFrame

    @classmethod
    def of(cls, fit: Fit) -> "Coefficients":
        sample = fit.problem.sample
        terms = ["alpha", *sample.shifters.columns, *sample.impacts.columns]
        labels = [("", term) for term in COMMON] + [(good, term) for good in sample.goods for term in terms]
        names = [coefficient_name(*label) for label in labels]
        values = _reported(fit.problem, fit.vector)
        gradient = derivatives(lambda vector: _reported(fit.problem, vector), fit.vector)[:, fit.estimated]
        covariance = gradient @ fit.covariance @ gradient.T
        status = np.where(gradient.any(axis=1), "estimated", "fixed").astype(object)
        status[np.flatnonzero(fit.at_bound)] = "at_bound"
        errors = np.where(status == "estimated", np.sqrt(np.maximum(np.diag(covariance), 0.0)), np.nan)
        table = pd.DataFrame(labels, names, ["input", "term"]).assign(
            estimate=values, std_error=errors, status=status.astype(str)
        )
        if not sample.lags:
            table = table.drop(index=list(COMMON[1:]))
        own = pd.DataFrame(values[len(COMMON) :].reshape(-1, len(terms)), list(sample.goods), terms)
        trends = sample.shifters.iloc[:, : sample.trend]
        log_efficiency = trends @ own[trends.columns].T
        _check_magnitudes(fit, log_efficiency)
        # The block takes efficiency as data, so the ω are not among its coefficients.
        in_block = table.index[(table["status"] == "estimated") & ~table["term"].isin(trends.columns)]
        symmetric = pd.DataFrame((covariance + covariance.T) / 2, names, names).loc[in_block, in_block]
        return cls(table.reset_index(drop=True), symmetric, _system(fit, own), log_efficiency)


def _reported(problem: Problem, vector: Array) -> Array:
    """The common parameters, then good by good α, ω, β, κ and the seasons."""
    p = problem.unpack(vector)
    trends, betas = np.hsplit(p.shifts, [problem.sample.trend])
    own = np.column_stack([p.alpha, -trends / (1 - p.sigma), betas, p.impacts])
    return np.concatenate([vector[: SPEED + 1], own.ravel()])


def _system(fit: Fit, own: pd.DataFrame) -> ExpenditureSystem:
    def by_extra(prefix: str) -> pd.DataFrame:
        return own.filter(regex=f"^{prefix}").rename(columns=lambda term: term.removeprefix(prefix))

    p = fit.problem.unpack(fit.vector)
    return ExpenditureSystem(
        alpha=own["alpha"],
        sigma=float(p.sigma),
        short_price=float(p.short_price),
        speed=float(p.speed) if fit.problem.sample.lags else None,
        long_run=by_extra("long_run_"),
        short_run=by_extra("short_run_"),
        seasons=own.filter(regex="^season_"),
    )


def _check_magnitudes(fit: Fit, log_efficiency: pd.DataFrame) -> None:
    p = fit.problem.unpack(fit.vector)
    if np.abs(np.column_stack([log_efficiency, fit.problem.log_ces(p)])).max() > LARGEST_LOG:
        raise EstimationError(
            f"sigma is {p.sigma:.4f}, so near 1 that efficiency and the CES index overflow. "
            "Bound it away from 1, or set trend_degree = 0."
        )
