"""One system's estimation, an industry a task."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from factordemand.ces import efficiency
from factordemand.ces import system as ces
from factordemand.cobb_douglas import system as cobb_douglas
from factordemand.cobb_douglas.given import specifications
from factordemand.estimation.results import IndustryResult, Results, estimate_one
from factordemand.expenditure import estimator as expenditure
from factordemand.leontief import system as leontief
from factordemand.stages.check import CheckedSystem
from factordemand.stages.job import COEFFICIENTS, Job
from factordemand.stages.workers import Workers

Estimator = Callable[[Any, Any], IndustryResult]


def estimate(job: Job, system: CheckedSystem, done: Mapping[str, pd.DataFrame], workers: Workers) -> Results:
    """`done` holds the tables of the systems before this one."""
    estimator_for = _estimators(job, system.name, done)
    tasks = [
        partial(estimate_one, estimator_for(one.industry), one, system.settings) for one in system.industries
    ]
    return Results.gather(system.name, workers.run(system.name, tasks))


def _estimators(job: Job, system: str, done: Mapping[str, pd.DataFrame]) -> Callable[[str], Estimator]:
    """By industry, the system's estimator with that industry's part of what the system builds on."""
    if system == "cobb_douglas":
        earlier = (
            specifications(job.earlier, binding=job.binding_terms) if "equations" in job.earlier else None
        )
        return lambda code: partial(
            cobb_douglas.estimate_industry,
            earlier=None if earlier is None else earlier.get(code, {}),
            until=job.until,
        )
    if system == "efficiency" and "ces_efficiency" in done:
        indices = dict(iter(done["ces_efficiency"].groupby("industry")))
        return lambda code: partial(efficiency.estimate_industry, others=indices.get(code))
    if system == "leontief" and COEFFICIENTS in job.given:
        table = job.given[COEFFICIENTS]
        return lambda code: partial(leontief.estimate_industry, given=table[table["industry"] == code])
    plain: dict[str, Estimator] = {
        "ces": ces.estimate_industry,
        "efficiency": efficiency.estimate_industry,
        "expenditure": expenditure.estimate_industry,
        "leontief": leontief.estimate_industry,
    }
    return lambda code: plain[system]
