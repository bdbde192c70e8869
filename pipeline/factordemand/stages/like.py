"""Re-estimation like an earlier run: what is carried over from it, and what is flagged against it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from factordemand.errors import InputError, Notice
from factordemand.stages.job import EARLIER, Job
from factordemand.store.parameters import table_name
from factordemand.store.run import Run

_KEPT_COLUMNS = {
    "equations": ["industry", "input", "gum", "fallback", "first_period"],
    "coefficients": ["industry", "input", "term", "estimate", "status"],
}


def like(job: Job, earlier: Run) -> Job:
    """The job, holding all of the earlier run that it needs, so that its own run can be verified alone."""
    if earlier.manifest.until:
        raise InputError(
            f"run {earlier.id} was stopped after '{earlier.manifest.until}'. Name a complete run."
        )
    data = earlier.table("data")
    names = sorted({*data["industry"], *data["item"]})
    tables = {"coverage": earlier.table("coverage"), "names": pd.DataFrame({"name": names})}
    tables |= {
        name: earlier.table(name)[kept] for name, kept in _KEPT_COLUMNS.items() if name in earlier.table_names
    }
    for name in (table_name(system, "diagnostics") for system in earlier.systems):
        if name in earlier.table_names:
            tables[name] = earlier.table(name)[["industry", "input", "test", "failed"]]
    own = {name: table for name, table in job.given.items() if not name.startswith(EARLIER)}
    return replace(
        job, given=own | {EARLIER + name: table for name, table in tables.items()}, parent=earlier.id
    )


def changes_since(
    earlier: Mapping[str, pd.DataFrame], system: str, tables: Mapping[str, pd.DataFrame]
) -> Iterator[Notice]:
    """Industries and inputs that have come or gone, and tests that an equation passed before and fails now."""
    before, now = (_inputs_by_industry(table, system) for table in (earlier["coverage"], tables["coverage"]))
    for kind, these, others in (("new", now, before), ("dropped", before, now)):
        phrase = (
            "is not in the earlier run" if kind == "new" else "was in the earlier run, and is not in this"
        )
        for industry, inputs in these.items():
            if industry not in others:
                yield Notice(industry, "", kind, f"The industry {phrase}.")
            else:
                yield from (
                    Notice(industry, name, kind, f"The input {phrase}.")
                    for name in inputs
                    if name not in others[industry]
                )
    name = table_name(system, "diagnostics")
    if name in earlier and name in tables and len(tables[name]) and len(earlier[name]):
        tests = tables[name].merge(earlier[name], on=["industry", "input", "test"], suffixes=("", "_before"))
        newly = tests[tests["failed"] & ~tests["failed_before"]]
        for (code, item), own in newly.groupby(["industry", "input"], sort=False):
            listed = ", ".join(
                f"{test} (p = {p:.2g})" for test, p in zip(own["test"], own["p_value"], strict=True)
            )
            yield Notice(
                str(code),
                str(item),
                "newly_failed",
                f"Newly fails a diagnostic that it passed in the earlier run: {listed}.",
            )


def _inputs_by_industry(coverage: pd.DataFrame, system: str) -> dict[str, list[str]]:
    own = coverage[coverage["system"] == system]
    return {str(industry): list(inputs) for industry, inputs in own.groupby("industry")["input"]}
