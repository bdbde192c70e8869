"""An equation's drift at the end of the data: const + β·gap, with the seasonals at their mean.

The gap is that from the desired level, with the long-run effects of own regressors and steps.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from factordemand.cobb_douglas.equation import EstimatedEquation
from factordemand.cobb_douglas.gaps import InputPaths
from factordemand.cobb_douglas.terms import CONST, ECM, Term
from factordemand.estimation.pooling.priors import Evidence, Prior, learn
from factordemand.estimation.pooling.records import PriorSource, Shrinkage


class Drift(NamedTuple):
    value: float
    std_error: float


def weak_prior(periods_per_year: int) -> Prior:
    return Prior(0.0, 0.02 / periods_per_year)


def own_levels(paths: InputPaths, terms: Iterable[Term]) -> dict[Term, float]:
    """Of these lagged regressors and steps, in the last year."""
    return {t: paths.in_last_year(paths.own.level(t, paths.periods)) for t in terms}


def own_drift(equation: EstimatedEquation) -> Drift:
    paths = equation.paths
    levels = {CONST: 1.0, ECM: paths.in_last_year(paths.gap)} | own_levels(paths, equation.long_run_effects)

    def level(term: Term) -> float:
        return 0.25 if term.kind == "season" else levels.get(term, 0.0)

    gradient = np.array([level(term) for term in equation.terms])
    return Drift(
        sum(value * level(term) for term, value in equation.coefficients.items()),
        float(np.sqrt(max(gradient @ equation.fit.covariance @ gradient, 0))),
    )


def pool_drift(equations: Sequence[EstimatedEquation], source: PriorSource) -> list[tuple[Drift, Shrinkage]]:
    """An industry's past drift is a noisy guide to its next years', so it is shrunk to the panel's too."""
    own, paths = np.array([own_drift(equation) for equation in equations]), equations[0].paths
    evidence = Evidence.of_estimates(own[:, :1], own[:, 1:])
    (prior,) = source(["drift"], lambda: learn(evidence, [weak_prior(paths.periods_per_year)]))
    posterior = evidence.posterior([prior])
    cells = np.hstack([own, posterior.weight, posterior.mean, np.sqrt(posterior.covariance[:, 0])]).tolist()
    return [
        (Drift(mean, sd), Shrinkage(paths.name, "drift", value, error, prior.mean, weight, mean))
        for value, error, weight, mean, sd in cells
    ]
