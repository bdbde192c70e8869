"""A pooled run's priors, handed to another estimation in place of those that it would learn."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from factordemand.data.periods import parse_period, periods_per_year
from factordemand.errors import FactorDemandError, InputError
from factordemand.estimation.pooling.records import PRIOR_KEYS, held
from factordemand.estimation.pooling.settings import PoolingSettings
from factordemand.stages.job import Job
from factordemand.store.run import Run
from factordemand.store.store import Store
from factordemand.study.systems import SYSTEMS


def named_runs(job: Job) -> Iterator[tuple[str, str]]:
    """Each system whose section has `priors_from`, with that run."""
    for system, section in job.study.systems().items():
        if isinstance(section, PoolingSettings) and section.priors_from is not None:
            yield system, section.priors_from


def with_named_priors(job: Job, store: Store) -> Job:
    """The job keeps a copy, so that its run can be verified alone, and keeps it though a tag may move."""
    given = dict(job.given)
    for system, name in named_runs(job):
        table, place = SYSTEMS[system].table_name("priors"), job.text.place_of_key([system, "priors_from"])
        if held(table) in given:
            continue
        try:
            run = store.open(name)
        except FactorDemandError as error:
            raise InputError(f"{place}: priors_from: {error}") from None
        if table not in run.table_names or run.manifest.until:
            raise InputError(
                f"{place}: priors_from: run {run.id} has no priors for [{system}]. Name a complete run with "
                'procedure = "pooled" there.'
            )
        first = parse_period(run.table("coverage")["first_period"].iloc[0])
        if periods_per_year(first) != periods_per_year(job.panel.periods):
            raise InputError(f"{place}: priors_from: one of run {run.id} and these accounts is quarterly.")
        given[held(table)] = run.table(table)
    return replace(job, given=given)


def priors_of(*runs: Run) -> dict[str, pd.DataFrame]:
    """The runs' priors, as tables to give to a job. Each is that of the first run that has it."""
    found = {}
    for table in (system.table_name("priors") for system in SYSTEMS.values()):
        if stored := [run.table(table) for run in runs if table in run.table_names]:
            found[held(table)] = pd.concat(stored, ignore_index=True).drop_duplicates(PRIOR_KEYS)
    return found
