"""Move Generalized Leontief coefficients to a new base year, as a run of its own."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from factordemand.errors import InputError
from factordemand.leontief import check_coefficient_table
from factordemand.stages.job import (
    COEFFICIENTS,
    DataLike,
    Job,
    StudyLike,
    new_job,
    read_coefficients,
    stored_job,
)
from factordemand.stages.run import StoreLike, as_store, store_job
from factordemand.stages.workers import Workers
from factordemand.store.run import Run
from factordemand.store.store import DEFAULT_STORE
from factordemand.study.schema import SYSTEMS

_BEHIND_THE_PARENT = ("base", "rebase", "coefficients")


def rebase(
    year: int | None = None,
    *,
    run: str | Run | None = None,
    coefficients: pd.DataFrame | Path | str | None = None,
    base: int | None = None,
    data: DataLike | None = None,
    study: StudyLike | None = None,
    correction: str = "diagonal",
    weather: Mapping[str, float] | None = None,
    slow_adjustment: Mapping[str, float] | None = None,
    tag: str | None = None,
    store: StoreLike = DEFAULT_STORE,
    jobs: int | None = None,
) -> Run:
    """Rebase all sectors of a stored run (by default the latest), or of a table of coefficients at `base`.

    The accounts are `data`, or else the study's or the run's. A `study` can give the levels, and steps that
    differ by industry in place of `year`.
    """
    store = as_store(store)
    if run is not None and coefficients is not None:
        raise InputError("give a run or a table of coefficients to rebase, not both.")
    if coefficients is not None:
        table = (
            check_coefficient_table(coefficients)
            if isinstance(coefficients, pd.DataFrame)
            else read_coefficients(coefficients)
        )
        job, parent = new_job(study or _study_for(table), data), None
    else:
        job = None if study is None else new_job(study, data)
        if job is not None and COEFFICIENTS in job.given and run is None:
            table, parent = job.given[COEFFICIENTS], None
        else:
            parent = store.open(run)
            table = _matrix_of(parent)
            job = job or _after_its_own_steps(stored_job(parent, data), table)
    document = {key: value for key, value in job.study.as_given().items() if key not in (*SYSTEMS, "truth")}
    section = job.study.as_given().get("leontief", {}) | ({"base": base} if base else {})
    if year is not None:
        step = {
            "year": year,
            "correction": correction,
            "weather": weather or {},
            "slow_adjustment": slow_adjustment or {},
        }
        for keys in (section, *(own for own in section.get("industries", {}).values() if "rebase" in own)):
            keys["rebase"] = [*keys.get("rebase", ()), step]
    job = replace(
        job.with_study(document | {"leontief": section}),
        given={COEFFICIENTS: table},
        parent=parent and parent.id,
    )
    if not any(getattr(own, "rebase", ()) for own in job.study.systems()["leontief"].variants()):
        raise InputError("name the new base year: `rebase --year 2019`.")
    return store_job(job, store, Workers(jobs), tag)


def _matrix_of(run: Run) -> pd.DataFrame:
    if "leontief_matrix" not in run.table_names:
        raise InputError(
            f"run {run.id} has no Generalized Leontief coefficients. Run a study with [leontief], or give --coefficients."
        )
    return run.table("leontief_matrix")


def _after_its_own_steps(job: Job, matrix: pd.DataFrame) -> Job:
    """The parent's study, less what its stored coefficients have behind them."""

    def ahead(keys: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in keys.items() if key not in _BEHIND_THE_PARENT}

    document = job.study.as_given()
    section = ahead(document["leontief"]) | {"only": list(matrix["industry"].unique())}
    section["industries"] = {code: ahead(keys) for code, keys in section.get("industries", {}).items()}
    return job.with_study(document | {"leontief": section})


def _study_for(table: pd.DataFrame) -> dict[str, Any]:
    """The sectors and levels that a table of coefficients has."""
    sectors = {}
    for industry, own in table.groupby("industry"):
        levels = {str(level): list(rows["input"].unique()) for level, rows in own.groupby("level")}
        upper = levels.pop("output", None)
        sectors[industry] = {"lower": levels, "upper": upper is not None, "inputs": upper}
    return {"leontief": {"only": list(sectors), "industries": sectors}}
