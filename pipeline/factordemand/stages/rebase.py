"""Move Generalized Leontief coefficients to a new base year, as a run of its own."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from factordemand.data.panel import OUTPUT
from factordemand.errors import InputError
from factordemand.leontief import check_coefficient_table
from factordemand.leontief.system import COEFFICIENTS
from factordemand.stages.job import DataLike, Job, StudyLike, new_job, read_coefficients, stored_job
from factordemand.stages.run import StoreLike, as_store, store_job
from factordemand.stages.workers import Workers
from factordemand.store.run import Run
from factordemand.store.store import DEFAULT_STORE, Store
from factordemand.study.systems import SYSTEMS
from factordemand.study.text import StudyText

_BEHIND_THE_PARENT = ("base", "rebase", "coefficients")
_TREND = "annual_technical_change"


def rebase(
    year: int | None = None,
    *,
    run: str | Run | None = None,
    coefficients: pd.DataFrame | Path | str | None = None,
    base: int | None = None,
    data: DataLike | None = None,
    study: StudyLike | None = None,
    correction: str | None = None,
    keep: str | None = None,
    weather: Mapping[str, float] | None = None,
    slow_adjustment: Mapping[str, float] | None = None,
    tag: str | None = None,
    store: StoreLike = DEFAULT_STORE,
    jobs: int | None = None,
) -> Run:
    """Move Generalized Leontief coefficients to a new base year, and store the result as a run.

    With rᵢ the price of input i in the new base year over that in the old, bᵢⱼ becomes bᵢⱼ √(rᵢrⱼ), scaled so
    that Σb stays. A correction then makes the function pass through the new year's data.

    Parameters
    ----------
    year
        The new base year.
    run
        The stored run whose coefficients are moved. The default is the latest.
    coefficients, base
        In place of a run, a table or file of coefficients, and its base year if the table does not give it.
    data
        The accounts. The default is the study's or the run's.
    study
        Can give the levels, and steps that differ by industry in place of `year`.
    correction, keep, weather, slow_adjustment
        Those of a [[leontief.rebase]] step. The default correction is "diagonal".
    tag, store, jobs
        As in `run`.

    Examples
    --------
    >>> import factordemand as fd
    >>> moved = fd.rebase(2010, run=fd.run("data/leontief.toml"))
    >>> moved.table("leontief_matrix")["base_year"].unique().tolist()
    [2010]
    """
    options = {"correction": correction, "keep": keep, "weather": weather, "slow_adjustment": slow_adjustment}
    step = {key: value for key, value in options.items() if value not in (None, {})}
    if year is None and (step or study is None):
        raise InputError("name the new base year: `rebase --year 2019`.")
    store = as_store(store)
    job = _starting_point(run, coefficients, study, data, store)
    job = _with_step(job, base, None if year is None else {"year": year, **step})
    return store_job(job, store, Workers(jobs), tag)


def _starting_point(
    run: str | Run | None,
    coefficients: pd.DataFrame | Path | str | None,
    study: StudyLike | None,
    data: DataLike | None,
    store: Store,
) -> Job:
    """A job that is given the old coefficients: those of the table, or the study's table, or the run's."""
    if coefficients is not None:
        if run is not None:
            raise InputError("give a run or a table of coefficients to rebase, not both.")
        if study is None and data is None:
            raise InputError(
                "a table of coefficients needs accounts to be rebased on. Give --data or --study."
            )
        table = (
            check_coefficient_table(coefficients)
            if isinstance(coefficients, pd.DataFrame)
            else read_coefficients(coefficients)
        )
        return replace(new_job(study or _study_for(table), data), given={COEFFICIENTS: table})
    job = None if study is None else new_job(study, data)
    if job is not None and COEFFICIENTS in job.given and run is None:
        return replace(job, given={COEFFICIENTS: job.given[COEFFICIENTS]})
    parent = store.open(run)
    if "leontief_matrix" not in parent.table_names:
        raise InputError(
            f"run {parent.id} has no Generalized Leontief coefficients. Name a run of a study with "
            "[leontief], or give --coefficients."
        )
    job = job or _after_its_own_steps(parent, data)
    return replace(
        job, given={COEFFICIENTS: parent.table("leontief_matrix")}, earlier={}, parent=parent.id, until=None
    )


def _with_step(job: Job, base: int | None, step: dict[str, Any] | None) -> Job:
    """The job with [leontief] as its only system, and with the step added for every industry."""
    document = job.study.as_given()
    section = document.get("leontief", {}) | ({} if base is None else {"base": base})
    with_steps = [own for own in section.get("industries", {}).values() if "rebase" in own]
    if step is not None:
        for keys in (section, *with_steps):
            keys["rebase"] = [*keys.get("rebase", ()), step]
    if not any(keys.get("rebase") for keys in (section, *with_steps)):
        raise InputError("the study has no [[leontief.rebase]] step. Add one, or give --year.")
    document = {key: value for key, value in document.items() if key not in (*SYSTEMS, "truth")}
    return job.with_study(document | {"leontief": section}, StudyText("the rebasing"))


def _after_its_own_steps(parent: Run, data: DataLike | None) -> Job:
    """The parent's job, less what its stored coefficients have behind them."""

    def ahead(keys: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in keys.items() if key not in _BEHIND_THE_PARENT}

    job, found = stored_job(parent, data), parent.table("leontief_coefficients")
    document = job.study.as_given()
    section = ahead(document["leontief"])
    own = {code: ahead(keys) for code, keys in section.get("industries", {}).items()}
    # The coefficients go with the trend that they were estimated under, whatever new accounts say.
    trends = found[(found["input"] == "") & (found["term"] == _TREND) & (found["status"] == "estimated")]
    for code, trend in zip(trends["industry"], trends["estimate"], strict=True):
        own.setdefault(code, {})[_TREND] = trend
    sectors = list(found["industry"].unique())
    return job.with_study(document | {"leontief": section | {"only": sectors, "industries": own}})


def _study_for(table: pd.DataFrame) -> dict[str, Any]:
    """The sectors and levels that a table of coefficients has."""
    sectors = {}
    for industry, own in table.groupby("industry"):
        levels = {str(level): list(rows["input"].unique()) for level, rows in own.groupby("level")}
        upper = levels.pop(OUTPUT, None)
        sectors[industry] = {"lower": levels, "upper": upper is not None, "inputs": upper}
    return {"leontief": {"only": list(sectors), "industries": sectors}}
