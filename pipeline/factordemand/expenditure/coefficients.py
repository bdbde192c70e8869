"""From the estimated vector to the coefficients that the user reads and the block holds."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from factordemand.errors import EstimationError
from factordemand.expenditure.fit import JointFit, derivatives
from factordemand.expenditure.problem import SPEED, Problem
from factordemand.expenditure.system import ExpenditureSystem
from factordemand.expenditure.terms import Term
from factordemand.indices.formulas import Array
from factordemand.model.tree import coefficient_name

COMMON = ("sigma", "short_price", "speed")
LARGEST_LOG = 200.0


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
        labels = [("", Term(kind)) for kind in COMMON]
        labels += product(sample.goods, sample.terms)
        values = _reported(fit.problem, fit.vector)
        gradient = derivatives(lambda vector: _reported(fit.problem, vector), fit.vector)[:, fit.estimated]
        covariance = gradient @ fit.covariance @ gradient.T
        status = np.where(gradient.any(axis=1), "estimated", "fixed")
        status[np.flatnonzero(fit.at_bound)] = "at_bound"
        own = values[len(COMMON) :].reshape(len(sample.goods), -1)
        trends, omegas = sample.shifters[:, : sample.trend], own[:, 1 : 1 + sample.trend]
        log_efficiency = pd.DataFrame(trends @ omegas.T, sample.base.periods, list(sample.goods))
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


def _system(fit: JointFit, own: Array) -> ExpenditureSystem:
    sample, p = fit.problem.sample, fit.problem.unpack(fit.vector)

    def of_kind(kind: str) -> pd.DataFrame:
        columns = {t.series or t.name: own[:, k] for k, t in enumerate(sample.terms) if t.kind == kind}
        return pd.DataFrame(columns, list(sample.goods))

    return ExpenditureSystem(
        alpha=of_kind("alpha")["alpha"],
        sigma=float(p.sigma),
        short_price=float(p.short_price),
        speed=float(p.speed) if sample.lags else None,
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
