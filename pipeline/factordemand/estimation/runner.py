"""Takes a system's industries through its stages, wherever the tasks run."""

from collections.abc import Callable, Collection, Sequence
from copy import copy
from functools import partial
from typing import Any, TypeVar

import numpy as np

from factordemand.data.accounts import Accounts
from factordemand.data.panel import Panel
from factordemand.errors import EstimationError, InputError, suggest
from factordemand.estimation.results import Failure, IndustryResult, Results
from factordemand.estimation.settings import SystemSettings
from factordemand.estimation.system import Context, Estimation, PanelResult, PanelStage, Stage, System
from factordemand.estimation.threads import on_one_thread
from factordemand.model.runaway import runaway_notices
from factordemand.model.splicing import as_published

T = TypeVar("T")
Map = Callable[[list[Callable[[], Any]]], list[Any]]
"""Runs tasks, and returns their results in order. It may empty the list as it goes."""

_BREAKDOWNS = (EstimationError, ArithmeticError, np.linalg.LinAlgError)


def in_this_process(tasks: list[Callable[[], T]]) -> list[T]:
    return [on_one_thread(tasks.pop(0)) for _ in range(len(tasks))]


def estimate_panel(
    system: System, panel: Panel, settings: SystemSettings, context: Context | None = None
) -> Results:
    """A system's public function, from a Panel to results."""
    for name in (name for own in settings.variants() for name in own.items_named()):
        if name not in panel.items:
            raise InputError(f"the accounts have no item '{name}'. {suggest(name, panel.items)}")
    industries = [accounts_or_failure(panel, code, settings) for code in settings.only or panel.industries]
    return run_system(system, industries, settings, context or Context())


def accounts_or_failure(
    panel: Panel, industry: str, settings: SystemSettings, *, whole: bool = True
) -> Accounts | Failure:
    if industry not in panel.industries:
        raise InputError(f"the accounts have no industry '{industry}'. {suggest(industry, panel.industries)}")
    own = settings.for_industry(industry)
    try:
        accounts = own.accounts(panel, industry)
    except EstimationError as error:
        return Failure(industry, str(error))
    own.check(accounts, whole=whole)
    return accounts


def run_system(
    system: System,
    industries: Sequence[Accounts | Failure],
    settings: SystemSettings,
    context: Context,
    run: Map = in_this_process,
    stops: Collection[str] | None = None,
) -> Results:
    """Estimate, and make the tables. With `stops`, only the stages of those names are run."""
    stages = system.stages(settings)
    reached = [stage for stage in stages if stops is None or stage.name in stops]
    finish = partial(describe, complete=len(reached) == len(stages), context=context)
    parts, pooled = run_stages(
        reached,
        start(system, industries, settings, context),
        settings,
        context,
        finish,
        run if reached else in_this_process,
    )
    return Results.gather(system, parts, pooled)


def start(
    system: System, industries: Sequence[Accounts | Failure], settings: SystemSettings, context: Context
) -> list[Estimation[Any] | Failure]:
    given = system.given(context)
    return [
        one
        if isinstance(one, Failure)
        else system.estimation(
            one, settings.for_industry(one.industry), given(one.industry), brief=context.brief
        )
        for one in industries
    ]


def run_stages(
    stages: Sequence[Stage | PanelStage],
    estimations: Sequence[Estimation[Any] | Failure],
    settings: SystemSettings,
    context: Context,
    finish: Callable[[Any], T],
    run: Map = in_this_process,
) -> tuple[list[T | Failure], list[PanelResult]]:
    """What `finish` makes of each estimation after the stages, and the results of the panel stages.

    The stages between two panel stages are one task an industry, and the last of those also finishes.
    """
    pending: list[Stage] = []
    pooled = []
    for stage in stages:
        if isinstance(stage, Stage):
            pending.append(stage)
            continue
        estimations = (run if pending else in_this_process)(
            [partial(_advance, one, pending, copy) for one in estimations]
        )
        pending = []
        sound = [one for one in estimations if not isinstance(one, Failure)]
        try:
            pooled += [on_one_thread(partial(stage.run, sound, settings, context))] if sound else []
        except _BREAKDOWNS as error:
            estimations = [one if isinstance(one, Failure) else _failure(one, error) for one in estimations]
        for one in sound:
            one.done += (stage.name,)
    tasks: list[Callable[[], Any]] = [partial(_advance, one, pending, finish) for one in estimations]
    # Only its task now holds an industry's searches, so they are freed as its tables are made.
    estimations = sound = []
    return run(tasks), pooled


def _advance(
    estimation: Estimation[Any] | Failure, stages: Sequence[Stage], finish: Callable[[Any], T]
) -> T | Failure:
    if isinstance(estimation, Failure):
        return estimation
    # What the stages add to a copy is freed as soon as the task ends.
    estimation = copy(estimation)
    try:
        for stage in stages:
            stage.run(estimation)
            estimation.done += (stage.name,)
        return finish(estimation)
    except _BREAKDOWNS as error:
        return _failure(estimation, error)


def _failure(estimation: Estimation[Any], error: Exception) -> Failure:
    cause = str(error)
    if not isinstance(error, EstimationError):
        cause = f"the arithmetic broke down ({error}). Look for extreme figures."
    return Failure(estimation.industry, cause, estimation.accounts.notices)


def describe(estimation: Estimation[Any], *, complete: bool, context: Context) -> IndustryResult:
    """The estimation as tables, notices and a block; or, where it is brief, as its parameters alone."""
    tables, notices, block = {}, estimation.accounts.notices + estimation.notices, None
    if estimation.done:
        tables = estimation.parameter_tables()
        block = estimation.block() if complete and not estimation.brief else None
        block = block and as_published(block, estimation.accounts)
        if context.reported and not estimation.brief:
            tables |= estimation.tables()
            notices += tuple(estimation.review())
            notices += tuple(runaway_notices(block)) if block else ()
    kept = estimation if context.resampled else None
    return IndustryResult(estimation.industry, tables, notices, block, estimation.in_force(), kept)
