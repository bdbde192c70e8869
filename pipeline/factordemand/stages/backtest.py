"""Forecasts from past origins: the whole pipeline on the data up to each, against two naive rules."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.data.subset import panel_of
from factordemand.errors import EstimationError, InputError, SimulationError
from factordemand.estimation.tables import paths_table
from factordemand.model.bands.paths import check_options
from factordemand.model.calendar import as_period
from factordemand.stages.bands import bands_of
from factordemand.stages.breaks import without_breaks
from factordemand.stages.check import check
from factordemand.stages.forecast import Forecast
from factordemand.stages.held_priors import named_runs
from factordemand.stages.job import DataLike, Job, StudyLike, new_job
from factordemand.stages.pipeline import compute
from factordemand.stages.prepare import prepare
from factordemand.stages.workers import Workers
from factordemand.store.backtest import CASE, Backtest
from factordemand.store.contents import Outputs
from factordemand.study.systems import SYSTEMS

TESTED = [name for name, system in SYSTEMS.items() if system.forecasts]


def backtest(
    study: StudyLike,
    *,
    origins: Sequence[str | int],
    horizon: int = 5,
    bands: float | None = None,
    seed: int = 0,
    data: DataLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Backtest:
    """Simulate all inputs for `horizon` periods from each origin, with actual output, prices and regressors.

        error = log actual - log simulated

    Parameters
    ----------
    study
        A TOML file or a dictionary. Its [cobb_douglas] and [ces] sections are tested.
    origins
        The periods to forecast from. All stages are run anew on the data up to each.
    horizon
        The number of periods ahead.
    bands, seed
        As in `simulate`. The errors get the columns `lower` and `upper`, and the summary their coverage.
    data, jobs, scheduler, progress
        As in `run`.

    Examples
    --------
    >>> import factordemand as fd
    >>> summary = fd.backtest("data/cobb_douglas.toml", origins=[2019], horizon=1).summary()
    >>> summary.loc[1, "cases"].to_dict()
    {'cobb_douglas': 15, 'constant_ratio': 15, 'drift': 15}
    """
    if bands is not None:
        check_options(bands, seed)
    job = _with_tested_systems(new_job(study, data))
    if horizon < 1 or not origins:
        raise InputError("a backtest needs at least one origin, and a horizon of 1 or more.")
    for system, _ in named_runs(job):
        raise InputError(
            f"{job.text.place_of_key([system, 'priors_from'])}: the priors of priors_from have seen the data "
            "after the origin. Take the key out, so that the backtest learns them anew at each origin."
        )
    periods = job.panel.periods
    dates = list(dict.fromkeys(as_period(origin, periods[0], last=True) for origin in origins))
    for origin in dates:
        if not periods[0] < origin < periods[-1]:
            raise InputError(f"the origin {origin} must lie inside the data, {periods[0]} to {periods[-1]}.")
    panel = prepare(job).panel
    # A declared break is no error of a forecast.
    actual = {
        (system.name, one.industry): one
        for system in without_breaks(job, panel, check(job, panel), reported=True).systems
        for one in system.industries
        if isinstance(one, Accounts)
    }
    rows: list[tuple[Any, ...]] = []
    limits: list[tuple[Any, ...]] = []
    omissions: list[str] = []
    for origin in dates:
        outputs = estimates_at(job, origin, Workers(jobs, scheduler, progress))
        for failure in outputs.tables["notices"].query("kind == 'failure'").itertuples():
            omissions.append(
                f"Origin {origin}, {failure.system}, industry {failure.industry}. "
                f"Not estimated: {failure.message}"
            )
        for system, model in outputs.models.items():
            learned = None if bands is None else bands_of(model, outputs.tables, bands, seed)
            for block in model.blocks:
                lacking = "forecast"
                try:
                    forecast = Forecast.of(block, actual.get((system, block.industry)), origin, horizon)
                    rows += forecast.errors(system)
                    lacking = "bands"
                    limits += forecast.limits(system, learned) if learned else []
                except (EstimationError, SimulationError) as error:
                    omissions.append(
                        f"Origin {origin}, {system}, industry {block.industry}. No {lacking}: {error}"
                    )
    if not rows:
        raise InputError(f"nothing can be forecast. {omissions[0]}")
    keys = ["model", *CASE]
    errors = pd.DataFrame(rows, columns=[*keys, "error"]).drop_duplicates(keys)
    if bands is not None:
        edges = pd.DataFrame(limits, columns=[*keys, "lower", "upper"])
        errors = errors.merge(
            edges.astype({**errors.dtypes[keys], "lower": float, "upper": float}), how="left"
        )
    return Backtest(
        errors.sort_values(keys, ignore_index=True),
        tuple(omissions),
        bands,
        _quantities(actual),
        job.study.title or f"Factor demand from {job.files}",
        job.study.synthetic,
    )


def _quantities(actual: Mapping[tuple[str, str], Accounts]) -> pd.DataFrame:
    tables = [
        paths_table(one.inputs, one.periods, quantity=one.quantity.to_numpy()).assign(
            model=system, industry=code
        )
        for (system, code), one in actual.items()
    ]
    return pd.concat(tables, ignore_index=True)[["model", "industry", "input", "period", "quantity"]]


def estimates_at(job: Job, origin: pd.Period, workers: Workers) -> Outputs:
    """The later rows are gone before the first stage, so nothing can look ahead."""
    rows = job.panel.rows
    return compute(replace(job, panel=panel_of(rows[rows["period"] <= origin])), workers, reported=False)


def _with_tested_systems(job: Job) -> Job:
    if not any(name in job.study.systems() for name in TESTED):
        raise InputError(f"{job.text.name}: a backtest needs a [{'] or a ['.join(TESTED)}] section.")
    others = {name: section for name, section in job.study.systems().items() if name not in TESTED}
    extras = [item for section in others.values() for own in section.variants() for item in own.explanatory()]
    changes = dict.fromkeys(others) | {"extras": (*job.study.extras, *extras)}
    return replace(job, study=job.study.model_copy(update=changes), given={})
