"""The commands that make runs."""

from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from factordemand.cli.breaks import break_lines
from factordemand.cli.common import (
    DEFAULT_STORE,
    RUN_HELP,
    SOME_INDUSTRIES_FAILED,
    DataOption,
    JobsOption,
    NoReportOption,
    SchedulerOption,
    StoreOption,
    TagOption,
    progress_bar,
    say,
)
from factordemand.cli.notices import notice_lines, procedure_hint

if TYPE_CHECKING:
    from factordemand.store import Run

_STAGES = (
    "check, user_costs, shares, scale, gaps, search, choice, fallbacks, "
    "ces, efficiency, expenditure, leontief"
)


def run(
    study: Annotated[
        Path | None, typer.Argument(help="A study file. With --like, the default is that run's study.")
    ] = None,
    data: DataOption = None,
    like: Annotated[
        str | None, typer.Option(metavar="RUN", help=f"Keep this run's selected terms. {RUN_HELP}")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="STAGE", help=f"Stop after one of: {_STAGES}.")] = None,
    bootstrap: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Repeat all stages on N resampled accounts, for the table `intervals`."
        ),
    ] = None,
    tag: TagOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    no_report: NoReportOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Estimate a study, store the run, and print its id."""
    from factordemand.stages.run import job_for, store_job
    from factordemand.stages.workers import Workers
    from factordemand.store import Store

    runs = Store(store)
    job = job_for(study, data, None if like is None else runs.open(like), until, bootstrap)
    with progress_bar() as progress:
        stored = store_job(job, runs, Workers(jobs, scheduler, progress), tag)
    for remark in job.panel.remarks:
        say(remark)
    conclude(stored, store, report=not no_report)


def conclude(run: "Run", store: Path, *, report: bool) -> None:
    print(run.id, flush=True)
    summary = run.summary()
    industries = "1 industry" if str(summary["industries"]) == "1" else f"{summary['industries']} industries"
    say(f"Stored run {run.id}: {industries}, {summary['sample']}; data: {summary['data']}.")
    notices = notice_lines(run.notices, name_systems=len(run.systems) > 1)
    for line in chain(notices, procedure_hint(run), break_lines(run)):
        say(line)
    for row in run.failures.itertuples():
        say(f"Industry {row.industry}, [{row.system}]. Not estimated: {row.message}")
    if report:
        from factordemand.report import write_report
        from factordemand.store import Store

        say(f"Report: {write_report(run, Store(store).pages(run.id))}")
    if len(run.failures):
        raise typer.Exit(SOME_INDUSTRIES_FAILED)
