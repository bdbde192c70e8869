"""The commands that make runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from factordemand.cli.common import (
    DEFAULT_STORE,
    RUN_HELP,
    SOME_INDUSTRIES_FAILED,
    DataOption,
    JobsOption,
    NoReportOption,
    RunOption,
    SchedulerOption,
    StoreOption,
    TagOption,
    numbers_by_name,
    progress_bar,
    say,
)

if TYPE_CHECKING:
    from factordemand.store import Run

_LISTED_AFTER_LIKE = {
    "searched_again": "Searched again",
    "newly_failed": "Newly fail a diagnostic",
    "new": "New",
    "dropped": "Dropped",
}
_STAGES = "check, user_costs, shares, scale, gaps, search, choice, fallbacks, ces, efficiency, expenditure, leontief"


def run(
    study: Annotated[
        Path | None, typer.Argument(help="A study file. With --like, the default is that run's study.")
    ] = None,
    data: DataOption = None,
    like: Annotated[
        str | None, typer.Option(metavar="RUN", help=f"Keep this run's selected terms. {RUN_HELP}")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="STAGE", help=f"Stop after one of: {_STAGES}.")] = None,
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
    job = job_for(study, data, None if like is None else runs.open(like), until)
    with progress_bar() as progress:
        stored = store_job(job, runs, Workers(jobs, scheduler, progress), tag)
    for remark in job.panel.remarks:
        say(remark)
    _conclude(stored, store, report=not no_report)


def rebase(
    year: Annotated[
        int | None, typer.Option("--year", "--to", metavar="YEAR", help="The new base year.")
    ] = None,
    run: RunOption = None,
    coefficients: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of coefficients, in place of a run.")
    ] = None,
    base: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The table's base year, if it does not say.")
    ] = None,
    data: DataOption = None,
    study: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A study with the levels, or with steps by industry.")
    ] = None,
    correction: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="How to pass through the base year: equations, diagonal, shadow, biproportional, or none.",
        ),
    ] = "diagonal",
    weather: Annotated[
        list[str] | None, typer.Option(metavar="INPUT=RATIO", help="Actual over normal-year use.")
    ] = None,
    slow_adjustment: Annotated[
        list[str] | None,
        typer.Option(metavar="LEVEL=DECAY", help="The yearly decay of a level's lag weights."),
    ] = None,
    tag: TagOption = None,
    jobs: JobsOption = None,
    no_report: NoReportOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Move Generalized Leontief coefficients to a new base year, store that as a run, and print its id."""
    from factordemand.stages import rebase as rebasing

    stored = rebasing.rebase(
        year,
        run=run,
        coefficients=coefficients,
        base=base,
        data=data,
        study=study,
        correction=correction,
        weather=numbers_by_name("--weather", weather),
        slow_adjustment=numbers_by_name("--slow-adjustment", slow_adjustment),
        tag=tag,
        store=store,
        jobs=jobs,
    )
    _conclude(stored, store, report=not no_report)


def _conclude(run: "Run", store: Path, *, report: bool) -> None:
    print(run.id, flush=True)
    summary, notices = run.summary(), run.table("notices")
    say(
        f"Stored run {run.id}: {summary['industries']} industries, {summary['sample']}; data: {summary['data']}."
    )
    if len(notices):
        counts = ", ".join(
            f"{count} {str(kind).replace('_', ' ')}" for kind, count in notices["kind"].value_counts().items()
        )
        say(f"Notices: {counts}. `factordemand table notices` lists them.")
    for kind, heading in _LISTED_AFTER_LIKE.items():
        own = notices[notices["kind"] == kind]
        if listed := list(dict.fromkeys((own["industry"] + " " + own["input"]).str.strip())):
            say(f"{heading} ({len(listed)}): {', '.join(listed)}.")
    for row in run.failures.itertuples():
        say(f"Industry {row.industry}, [{row.system}]. {row.message}")
    if report:
        from factordemand.report import write_report
        from factordemand.store import Store

        say(f"Report: {write_report(run, Store(store).pages(run.id))}")
    if len(run.failures):
        raise typer.Exit(SOME_INDUSTRIES_FAILED)
