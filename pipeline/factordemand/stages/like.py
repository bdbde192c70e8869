"""Re-estimation like an earlier run: what is carried over from it, and what is flagged against it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from factordemand.errors import Notice
from factordemand.estimation.system import System
from factordemand.stages.job import Job
from factordemand.store.changes import newly_failed, tests_with_one_lag, without_tests
from factordemand.store.run import Run
from factordemand.study.systems import SYSTEMS


def like(job: Job, earlier: Run) -> Job:
    """The job, holding all of the earlier run that it needs, so that its own run can be verified alone."""
    data = earlier.table("data")
    names = sorted(
        {*data["industry"], *data["item"], *job.names_in_earlier_run, *job.panel.industries, *job.panel.items}
    )
    tables = {"coverage": earlier.table("coverage"), "names": pd.DataFrame({"name": names})}
    for system in SYSTEMS.values():
        for name, columns in {**system.kept, "diagnostics": ["industry", "input", "test", "failed"]}.items():
            if (stored := system.table_name(name)) in earlier.table_names:
                table = earlier.table(stored)[list(columns)]
                tables[stored] = without_tests(table, tests_with_one_lag(earlier, stored))
    return replace(job, earlier=tables, parent=earlier.id)


def changes_since(
    earlier: Mapping[str, pd.DataFrame], system: System, tables: Mapping[str, pd.DataFrame]
) -> Iterator[Notice]:
    """Industries and inputs that have come or gone, and tests that an equation newly fails."""
    before, now = (
        _inputs_by_industry(table, system.name) for table in (earlier["coverage"], tables["coverage"])
    )
    for kind, these, others, phrase in (
        ("new", now, before, "is not in the earlier run"),
        ("dropped", before, now, "was in the earlier run, and is not in this"),
    ):
        for industry, inputs in these.items():
            if industry not in others:
                yield Notice(industry, "", kind, f"The industry {phrase}.")
                continue
            for name in inputs:
                if name not in others[industry]:
                    yield Notice(industry, name, kind, f"The input {phrase}.")
    name = system.table_name("diagnostics")
    if name in earlier and name in tables:
        for industry, item, message in newly_failed(earlier[name], tables[name]):
            yield Notice(industry, item, "newly_failed", message)


def _inputs_by_industry(coverage: pd.DataFrame, system: str) -> dict[str, list[str]]:
    own = coverage[coverage["system"] == system]
    return {str(industry): list(inputs) for industry, inputs in own.groupby("industry")["input"]}
