"""From the estimated vector to the coefficients that the user reads and the block holds."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.errors import EstimationError
from factordemand.estimation import terms
from factordemand.estimation.terms import SEASON, Kind
from factordemand.expenditure.fit import JointFit, derivatives
from factordemand.expenditure.problem import SPEED, Problem
from factordemand.expenditure.system import ExpenditureSystem
from factordemand.indices.formulas import Array
from factordemand.model.tree import coefficient_name

COMMON = ("sigma", "short_price", "speed")
LARGEST_LOG = 200.0


class Term(terms.Term):
    kinds = {
        "sigma": Kind("Substitution (σ)"),
        "short_price": Kind("Short-run price (φ)"),
        "speed": Kind("Adjustment speed (γ)"),
        "alpha": Kind("Log weight (α)", slope=False),
        "omega_1": Kind("Efficiency growth a period (ω₁)"),
        "omega_2": Kind("Its change a period (ω₂)"),
        "long_run": Kind("Log {}, in the weight", "series"),
        "short_run": Kind("Δlog {}", "series"),
        "season": SEASON,
    }


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Each coefficient by its good and term, where a common one has no good; their system; and log e."""

    labels: list[tuple[str, Term]]
    estimates: Array
    statuses: list[str]
    covariance: Array
    system: ExpenditureSystem
    log_efficiency: pd.DataFrame

    @classmethod
    def of(cls, fit: JointFit) -> "Coefficients":
        sample = fit.problem.sample
        names = ["alpha", *sample.shifters.columns, *sample.impacts.columns]
        labels = [("", Term(kind)) for kind in COMMON]
        labels += [(good, Term.named(name)) for good in sample.goods for name in names]
        values = _reported(fit.problem, fit.vector)
        gradient = derivatives(lambda vector: _reported(fit.problem, vector), fit.vector)[:, fit.estimated]
        covariance = gradient @ fit.covariance @ gradient.T
        status = np.where(gradient.any(axis=1), "estimated", "fixed")
        status[np.flatnonzero(fit.at_bound)] = "at_bound"
        own = pd.DataFrame(values[len(COMMON) :].reshape(-1, len(names)), list(sample.goods), names)
        trends = sample.shifters.iloc[:, : sample.trend]
        log_efficiency = trends @ own[trends.columns].T
        _check_magnitudes(fit, log_efficiency)
        symmetric = (covariance + covariance.T) / 2
        return cls(labels, values, status.tolist(), symmetric, _system(fit, own), log_efficiency)

    def covariance_of(self, used: Collection[str]) -> pd.DataFrame:
        """Of the estimated coefficients among those that a block uses."""
        names = [coefficient_name(good, term.name) for good, term in self.labels]
        kept = [
            name
            for name, status in zip(names, self.statuses, strict=True)
            if status == "estimated" and name in used
        ]
        return pd.DataFrame(self.covariance, names, names).loc[kept, kept]


def _reported(problem: Problem, vector: Array) -> Array:
    """The common parameters, then good by good α, ω, β, κ and the seasons."""
    p = problem.unpack(vector)
    trends, betas = np.hsplit(p.shifts, [problem.sample.trend])
    own = np.column_stack([p.alpha, -trends / (1 - p.sigma), betas, p.impacts])
    return np.concatenate([vector[: SPEED + 1], own.ravel()])


def _system(fit: JointFit, own: pd.DataFrame) -> ExpenditureSystem:
    def of_kind(kind: str) -> pd.DataFrame:
        found = [term for term in map(Term.named, own.columns) if term.kind == kind]
        return own[[term.name for term in found]].set_axis(
            [term.series or term.name for term in found], axis=1
        )

    p = fit.problem.unpack(fit.vector)
    return ExpenditureSystem(
        alpha=own["alpha"],
        sigma=float(p.sigma),
        short_price=float(p.short_price),
        speed=float(p.speed) if fit.problem.sample.lags else None,
        long_run=of_kind("long_run"),
        short_run=of_kind("short_run"),
        seasons=of_kind("season"),
    )


def _check_magnitudes(fit: JointFit, log_efficiency: pd.DataFrame) -> None:
    p = fit.problem.unpack(fit.vector)
    if np.abs(np.column_stack([log_efficiency, fit.problem.log_ces(p)])).max() > LARGEST_LOG:
        raise EstimationError(
            f"sigma is {p.sigma:.4f}, so near 1 that efficiency and the CES index overflow. "
            "Bound it away from 1, or set trend_degree = 0."
        )
