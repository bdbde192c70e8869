"""Forecasts from past origins: the whole pipeline on the data up to each, against two naive rules."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.data.subset import panel_of
from factordemand.errors import EstimationError, InputError, SimulationError
from factordemand.model import roles
from factordemand.model.block import Block, inputs_of
from factordemand.model.calendar import as_period
from factordemand.model.expression import Variable
from factordemand.model.history import extend
from factordemand.model.solver import solve
from factordemand.model.splicing import splice_of
from factordemand.stages.breaks import without_breaks
from factordemand.stages.check import check
from factordemand.stages.held_priors import named_runs
from factordemand.stages.job import DataLike, Job, StudyLike, new_job
from factordemand.stages.pipeline import compute
from factordemand.stages.prepare import prepare
from factordemand.stages.workers import Workers
from factordemand.store.contents import Outputs
from factordemand.study.systems import SYSTEMS

TESTED = [name for name, system in SYSTEMS.items() if system.forecasts]
NAIVE = ("constant_ratio", "drift")
_CASE = ["industry", "input", "origin", "horizon"]


@dataclass(frozen=True, eq=False)
class Backtest:
    """`errors` are log actual less log simulated. `omissions` says what has no forecast, and why."""

    errors: pd.DataFrame
    omissions: tuple[str, ...]

    def summary(self) -> pd.DataFrame:
        """By horizon and model. `rmse_ratio` is to the constant ratio's RMSE on the same cases."""
        naive = self.errors[self.errors["model"] == NAIVE[0]].set_index(_CASE)["error"].rename("naive")
        cases = self.errors.join(naive, on=_CASE)
        groups = cases.assign(
            square=cases["error"] ** 2, size=cases["error"].abs(), naive=cases["naive"] ** 2
        )
        table = groups.groupby(["horizon", "model"]).agg(
            cases=("size", "count"),
            rmse=("square", "mean"),
            median_absolute=("size", "median"),
            naive=("naive", "mean"),
        )
        return table.assign(
            rmse=table["rmse"] ** 0.5, rmse_ratio=(table["rmse"] / table["naive"]) ** 0.5
        ).drop(columns="naive")

    def __repr__(self) -> str:
        return "\n".join([self.summary().to_string(float_format="{:.3f}".format), *self.omissions])


def backtest(
    study: StudyLike,
    *,
    origins: Sequence[str | int],
    horizon: int = 5,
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
    data, jobs, scheduler, progress
        As in `run`.

    Examples
    --------
    >>> import factordemand as fd
    >>> summary = fd.backtest("data/cobb_douglas.toml", origins=[2019], horizon=1).summary()
    >>> summary.loc[1, "cases"].to_dict()
    {'cobb_douglas': 15, 'constant_ratio': 15, 'drift': 15}
    """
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
    omissions: list[str] = []
    for origin in dates:
        outputs = estimates_at(job, origin, Workers(jobs, scheduler, progress))
        for failure in outputs.tables["notices"].query("kind == 'failure'").itertuples():
            omissions.append(
                f"Origin {origin}, {failure.system}, industry {failure.industry}. "
                f"Not estimated: {failure.message}"
            )
        for system, model in outputs.models.items():
            for block in model.blocks:
                try:
                    rows += _errors(system, block, actual.get((system, block.industry)), origin, horizon)
                except (EstimationError, SimulationError) as error:
                    omissions.append(
                        f"Origin {origin}, {system}, industry {block.industry}. No forecast: {error}"
                    )
    if not rows:
        raise InputError(f"nothing can be forecast. {omissions[0]}")
    errors = pd.DataFrame(rows, columns=["model", *_CASE, "error"]).drop_duplicates(["model", *_CASE])
    return Backtest(errors.sort_values(["model", *_CASE], ignore_index=True), tuple(omissions))


def estimates_at(job: Job, origin: pd.Period, workers: Workers) -> Outputs:
    """The later rows are gone before the first stage, so nothing can look ahead."""
    rows = job.panel.rows
    return compute(replace(job, panel=panel_of(rows[rows["period"] <= origin])), workers, reported=False)


def _with_tested_systems(job: Job) -> Job:
    if not any(name in job.study.systems() for name in TESTED):
        raise InputError(f"{job.text.name}: a backtest needs a [{'] or a ['.join(TESTED)}] section.")
    others = {name: section for name, section in job.study.systems().items() if name not in TESTED}
    extras = [item for section in others.values() for own in section.variants() for item in own.explanatory()]
    changes = {name: None for name in SYSTEMS if name not in TESTED} | {
        "extras": (*job.study.extras, *extras)
    }
    return replace(job, study=job.study.model_copy(update=changes), given={})


def _errors(
    system: str, block: Block, actual: Accounts | None, origin: pd.Period, horizon: int
) -> Iterator[tuple[Any, ...]]:
    inputs = inputs_of(block)
    if (
        actual is None
        or block.data.index[-1] != origin
        or not actual.periods[0] <= origin < actual.periods[-1]
    ):
        raise EstimationError("its usable sample does not run through the origin and beyond.")
    if lacking := [name for name in inputs if name not in actual.inputs]:
        raise EstimationError(f"{', '.join(lacking)} is not usable after the origin.")
    end = min(origin + horizon, actual.periods[-1])

    def growth(series: pd.Series) -> Any:
        # From the origin, since a merged index may have another base on the shorter data.
        path = series[(series.index >= origin) & (series.index <= end)].to_numpy()
        return path[1:] / path[0]

    def spliced(variable: Variable) -> Any:
        return block.data[variable.key] * block.data.get(splice_of(variable).key, 1.0)

    data = extend(block, end)
    exogenous = {roles.OUTPUT: actual.output} | {roles.price(name): actual.price[name] for name in inputs}
    for variable, series in exogenous.items():
        data.loc[data.index > origin, variable.key] = block.data[variable.key].iloc[-1] * growth(series)
    for name, series in actual.extras.items():
        if (key := roles.extra(str(name)).key) in data:
            data.loc[data.index > origin, key] = series[origin + 1 : end].to_numpy()
    solved = solve(block, data, origin + 1, end)
    steps = np.arange(1, (end - origin).n + 1)
    for name in inputs:
        key = roles.quantity(name).key
        drift = np.diff(np.log(spliced(roles.quantity(name)) / spliced(roles.OUTPUT))).mean()
        forecasts = {
            system: growth(solved[key]),
            "constant_ratio": growth(actual.output),
            "drift": growth(actual.output) * np.exp(drift * steps),
        }
        for model, forecast in forecasts.items():
            errors = np.log(growth(actual.quantity[name]) / forecast)
            yield from (
                (model, block.industry, name, str(origin), step, error)
                for step, error in zip(steps, errors, strict=True)
            )
