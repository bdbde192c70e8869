"""The bootstrap of one system, spread over the workers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from factordemand.bootstrap.intervals import (
    covariance_table,
    failure_notices,
    interval_table,
    joined,
    size_notices,
)
from factordemand.bootstrap.replication import Errors, Replications
from factordemand.bootstrap.settings import BootstrapSettings
from factordemand.estimation.results import stack
from factordemand.estimation.settings import SystemSettings
from factordemand.estimation.system import Context, Estimation, PanelResult, System
from factordemand.estimation.threads import on_one_thread
from factordemand.gets.compilation import compiled
from factordemand.stages.workers import Workers

# A batch shares the cost of sending the industries to a worker, and of computing responses.
_LARGEST_BATCH, _FEWEST_BATCHES = 10, 16


def bootstrap(
    system: System,
    estimations: Sequence[Estimation[Any]],
    settings: SystemSettings,
    context: Context,
    options: BootstrapSettings,
    workers: Workers,
) -> PanelResult:
    """The tables `intervals`, `bootstrap_covariance` and `replications` for one system, and the notices."""
    assert system.resamplers is not None
    made = on_one_thread(partial(system.resamplers, estimations, settings))
    resamplers = {one.accounts.industry: one for one in made}
    replications = Replications(system, settings, context, resamplers, options.seed)
    batches = _run(replications, options.replications, workers)
    parts: dict[str, list[pd.DataFrame]] = {"intervals": [], "bootstrap_covariance": [], "replications": []}
    notices = list(size_notices(options.replications, options.level))
    for code, resampler in resamplers.items():
        found = joined([batch.pop(code) for batch in batches])
        notices += failure_notices(code, found)
        own = {
            "replications": pd.DataFrame({"succeeded": [len(found.errors)], "failed": len(found.failures)})
        }
        if len(found.errors):
            own["intervals"] = interval_table(resampler, found, options.level)
            own["bootstrap_covariance"] = on_one_thread(partial(covariance_table, resampler, found))
        for name, table in own.items():
            table.insert(0, "industry", code)
            table.insert(0, "system", system.name)
            parts[name].append(table)
    return PanelResult({name: stack(tables) for name, tables in parts.items() if tables}, notices)


def _run(replications: Replications, count: int, workers: Workers) -> list[dict[str, Errors]]:
    report = workers.progress or (lambda label, done, total: None)
    if replications.system.searches and not workers.scheduler:
        # Compiled here once, the search is only loaded by the workers.
        label = "loading the search; its first use compiles for a minute"
        report(label, 0, 1)
        with compiled():
            report(label, 1, 1)
    size = min(_LARGEST_BATCH, math.ceil(count / _FEWEST_BATCHES))
    tasks: list[Callable[[], dict[str, Errors]]] = [
        partial(replications.batch, range(count)[first : first + size]) for first in range(0, count, size)
    ]
    by_replication = replace(
        workers, progress=lambda label, done, _: report(label, min(done * size, count), count)
    )
    return by_replication.run(f"{replications.system.name} bootstrap", tasks)
