"""The stages in their order: a job in, tables and models out."""

from collections.abc import Iterable

import pandas as pd

from factordemand.cobb_douglas.system import STAGES as COBB_DOUGLAS_STAGES
from factordemand.errors import InputError, Notice, suggest
from factordemand.estimation.results import notice_table, stack
from factordemand.stages.check import check, coverage_table
from factordemand.stages.estimate import estimate
from factordemand.stages.job import TRUTH, Job
from factordemand.stages.like import changes_since
from factordemand.stages.prepare import prepare
from factordemand.stages.workers import Workers
from factordemand.store.contents import Outputs
from factordemand.store.parameters import beside_truth
from factordemand.study.schema import SYSTEMS

STAGES = ("check", "user_costs", *COBB_DOUGLAS_STAGES, *SYSTEMS[1:])


def compute(job: Job, workers: Workers) -> Outputs:
    if job.until not in (None, *STAGES):
        raise InputError(f"there is no stage '{job.until}'. {suggest(str(job.until), STAGES)}")
    reached = STAGES[: STAGES.index(job.until) + 1] if job.until else STAGES
    prepared = prepare(job)
    checked = check(job, prepared.panel)
    tables = {"coverage": coverage_table(checked)} | (prepared.tables if "user_costs" in reached else {})
    notices = [_labelled("", prepared.notices)]
    models, succeeded = {}, []
    for system in checked:
        if (COBB_DOUGLAS_STAGES[0] if system.name == "cobb_douglas" else system.name) not in reached:
            notices.append(
                _labelled(system.name, (notice for one in system.industries for notice in one.notices))
            )
            continue
        results = estimate(job, system, tables, workers)
        tables |= results.tables
        notices.append(results.notices.assign(system=system.name))
        if job.earlier:
            notices.append(_labelled(system.name, changes_since(job.earlier, system.name, tables)))
        if results.model.blocks:
            models[system.name] = results.model
        if results.tables:
            succeeded.append(system.name)
    tables["notices"] = _merged(notices)
    _refuse_if_all_failed(job, tables["notices"], sum(len(system.industries) for system in checked))
    if TRUTH in job.given and succeeded:
        tables[TRUTH] = beside_truth(job.given[TRUTH], succeeded, tables)
    return Outputs(tuple(succeeded), tables, models)


def _labelled(system: str, notices: Iterable[Notice]) -> pd.DataFrame:
    return notice_table(notices).assign(system=system)


def _merged(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """A treatment of the data that several systems share is told once."""
    notices = stack(parts)[["industry", "input", "message", "kind", "system", "topic", "severity"]]
    repeated = notices.duplicated(["industry", "input", "message"]) & (notices["kind"] == "data")
    return notices[~repeated].reset_index(drop=True)


def _refuse_if_all_failed(job: Job, notices: pd.DataFrame, attempts: int) -> None:
    failures = notices[notices["kind"] == "failure"]
    if len(failures) == attempts:
        first = failures.iloc[0]
        files = ", ".join(dict.fromkeys(source.file for source in job.study.data)) or "the accounts"
        cause = first["message"].removeprefix("Not estimated: ")
        raise InputError(
            f"{files}: no industry can be estimated. "
            f"Industry {first['industry']}, [{first['system']}]: {cause}"
        )
