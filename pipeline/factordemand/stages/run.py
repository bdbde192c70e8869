"""Estimate a study and store the run."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from factordemand.errors import InputError
from factordemand.stages import like as likeness
from factordemand.stages.held_priors import with_named_priors
from factordemand.stages.job import DataLike, Job, StudyLike, new_job, stored_job
from factordemand.stages.pipeline import compute
from factordemand.stages.workers import Workers
from factordemand.store.run import Run
from factordemand.store.store import DEFAULT_STORE, Store, check_tag

StoreLike = Store | Path | str


def as_store(store: StoreLike) -> Store:
    return store if isinstance(store, Store) else Store(store)


def run(
    study: StudyLike | None = None,
    *,
    data: DataLike | None = None,
    like: str | Run | None = None,
    until: str | None = None,
    bootstrap: int | None = None,
    tag: str | None = None,
    store: StoreLike = DEFAULT_STORE,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Run:
    """Estimate every system of a study, and store the run.

    Bad input raises InputError. An industry that cannot be estimated raises nothing: see `Run.failures`.

    Parameters
    ----------
    study
        A TOML file, or a dictionary of the same keys. With `like`, the default is that run's study.
    data
        Replaces the study's accounts: a file, a list of files, a tidy DataFrame or a Panel.
    like
        An earlier run, or its id or tag. Equations keep its terms for as long as they stay stable.
    until
        A stage to stop after, such as "check" or "scale".
    bootstrap
        The number of replications for the table `intervals`, in place of the study's; 0 for none.
    tag
        A name for the run.
    store
        The folder of runs. A run that it already holds is returned at once.
    jobs
        The number of processes; -1 is all cores. By default they are used once the work proves long.
    scheduler
        The address of a Dask cluster to estimate on.
    progress
        Is told a label, the tasks done and the tasks in all.

    Examples
    --------
    >>> import factordemand as fd
    >>> study = {"cobb_douglas": {"capital": ["machinery", "buildings"]}}
    >>> run = fd.run(study, data="data/cobb_douglas.csv")
    >>> run.table("shares")["industry"].unique().tolist()
    ['farms', 'mills', 'shops']
    """
    store = as_store(store)
    job = job_for(study, data, None if like is None else store.open(like), until, bootstrap)
    return store_job(job, store, Workers(jobs, scheduler, progress), tag)


def job_for(
    study: StudyLike | None,
    data: DataLike | None,
    earlier: Run | None,
    until: str | None,
    bootstrap: int | None = None,
) -> Job:
    if earlier is not None and earlier.manifest.until:
        raise InputError(
            f"run {earlier.id} was stopped after '{earlier.manifest.until}'. Name a complete run."
        )
    if study is not None:
        job = new_job(study, data)
    elif earlier is not None:
        job = stored_job(earlier, data)
    else:
        raise InputError(
            "name a study, or an earlier run to be like: `run STUDY`, or `run --data NEW --like RUN`."
        )
    if bootstrap is not None:
        job = _with_replications(job, bootstrap)
    return replace(likeness.like(job, earlier) if earlier else job, until=until)


def _with_replications(job: Job, count: int) -> Job:
    if count < 0:
        raise InputError(
            f"bootstrap is {count}. Give the number of replications, such as 199, or 0 for none."
        )
    document = job.study.as_given()
    document["bootstrap"] = {**(document.get("bootstrap") or {}), "replications": count}
    return job.with_study(document, job.text)


def store_job(job: Job, store: Store, workers: Workers, tag: str | None = None) -> Run:
    """Work that the store already holds is not done again."""
    if tag is not None:
        check_tag(tag)
    job = with_named_priors(job, store)
    inputs = job.inputs()
    stored = store.find(inputs) or store.add(inputs, compute(job, workers))
    store.mark_latest(stored)
    if tag is not None:
        store.tag(stored, tag)
    return stored
