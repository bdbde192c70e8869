"""The stages in their order: a job in, tables and models out."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from factordemand.bootstrap.settings import BootstrapSettings
from factordemand.errors import InputError, Notice, suggest
from factordemand.estimation.results import notice_table, stack
from factordemand.estimation.runner import run_system
from factordemand.estimation.settings import SystemSettings
from factordemand.estimation.system import Context
from factordemand.stages.bootstrap import bootstrap
from factordemand.stages.breaks import without_breaks
from factordemand.stages.check import check, coverage_table
from factordemand.stages.job import TRUTH, Job
from factordemand.stages.like import changes_since
from factordemand.stages.prepare import prepare
from factordemand.stages.workers import Workers
from factordemand.store.contents import Outputs
from factordemand.store.parameters import beside_truth
from factordemand.study.systems import SYSTEMS

STAGES = (
    "check",
    "user_costs",
    *(stop for name, system in SYSTEMS.items() for stop in system.stops or [name]),
)


def compute(job: Job, workers: Workers, *, reported: bool = True) -> Outputs:
    """What is not to be `reported` gets its parameters, models and failures alone."""
    if job.until not in (None, *STAGES):
        raise InputError(f"there is no stage '{job.until}'. {suggest(str(job.until), STAGES)}")
    reached = STAGES[: STAGES.index(job.until) + 1] if job.until else STAGES
    prepared, whole = prepare(job), reported and not job.brief
    checked = check(job, prepared.panel, whole=whole)
    spliced = without_breaks(job, prepared.panel, checked, reported=whole)
    tables = {} if job.brief else {"coverage": coverage_table(checked), "breaks": spliced.table}
    tables |= prepared.tables if "user_costs" in reached else {}
    notices = [_labelled("", prepared.notices + spliced.notices)]
    models, succeeded, in_force = {}, [], {}
    options = (whole and job.study.bootstrap) or BootstrapSettings(replications=0)
    for one in spliced.systems:
        system = SYSTEMS[one.name]
        stops = None if (system.stops or [one.name])[-1] in reached else set(system.stops) & set(reached)
        resampled = bool(options.replications and system.resamplers) and stops is None
        context = Context({**job.given, **tables}, job.earlier, job.brief, reported, resampled)
        results = run_system(
            system, one.industries, one.settings, context, partial(workers.run, one.name), stops
        )
        tables |= results.tables
        notices.append(results.notices.assign(system=one.name))
        if results._estimations:
            given = Context(job.given, job.earlier)
            found = bootstrap(system, results._estimations, one.settings, given, options, workers)
            for name, table in found.tables.items():
                tables[name] = stack([tables[name], table]) if name in tables else table
            notices.append(_labelled(one.name, found.notices))
        in_force[one.name] = _in_force(one.settings, results.in_force)
        if job.earlier and not job.brief and stops != set():
            notices.append(_labelled(one.name, changes_since(job.earlier, system, tables)))
        if results.model.blocks:
            models[one.name] = results.model
        if results.tables:
            succeeded.append(one.name)
    tables["notices"] = _merged(notices)
    _refuse_if_all_failed(job, tables["notices"], sum(len(system.industries) for system in checked))
    if TRUTH in job.given and succeeded and not job.brief:
        tables[TRUTH] = beside_truth(job.given[TRUTH], succeeded, tables)
    return Outputs(tuple(succeeded), tables, models, in_force)


def _in_force(section: SystemSettings, found: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """The section gets each key's commonest value, and an industry that has another gets its own."""
    shared: dict[str, Any] = {"sample": section.sample}
    industries = section.model_dump(mode="json")["industries"]
    for key in dict.fromkeys(key for own in found.values() for key in own):
        values = {code: own[key] for code, own in found.items()}
        given = getattr(section, key)
        shared[key] = Counter(values.values()).most_common(1)[0][0] if given is None else given
        for code in (code for code, value in values.items() if value != shared[key]):
            industries.setdefault(code, {})[key] = values[code]
    return shared | {"industries": industries}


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
        raise InputError(
            f"{job.files}: no industry can be estimated. "
            f"Industry {first['industry']}, [{first['system']}]: {first['message']}"
        )
