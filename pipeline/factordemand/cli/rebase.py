"""The command that moves cost coefficients to a new base year."""

from pathlib import Path
from typing import Annotated

import typer

from factordemand.cli.common import (
    DEFAULT_STORE,
    DataOption,
    JobsOption,
    NoReportOption,
    RunOption,
    StoreOption,
    TagOption,
    numbers_by_name,
)
from factordemand.cli.estimate import conclude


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
        str | None,
        typer.Option(
            metavar="NAME",
            help="How to pass through the base year: diagonal (the default), shadow, biproportional, "
            "equations, or none.",
        ),
    ] = None,
    keep: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="What stays before the correction: sum (the default), or demand."),
    ] = None,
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
        keep=keep,
        weather=numbers_by_name("--weather", weather),
        slow_adjustment=numbers_by_name("--slow-adjustment", slow_adjustment),
        tag=tag,
        store=store,
        jobs=jobs,
    )
    conclude(stored, store, report=not no_report)
