"""The command that tests forecasts."""

from pathlib import Path
from typing import Annotated

import typer

from factordemand.cli.common import (
    SOME_INDUSTRIES_FAILED,
    BandsOption,
    DataOption,
    JobsOption,
    SchedulerOption,
    SeedOption,
    progress_bar,
    say,
    seed_of,
    write_csv,
)


def backtest(
    study: Annotated[Path, typer.Argument(help="A study file.")],
    origins: Annotated[str, typer.Option(metavar="2010,2014", help="The last periods to estimate on.")],
    horizon: Annotated[int, typer.Option(metavar="N", help="Periods to simulate after each origin.")] = 5,
    bands: BandsOption = None,
    seed: SeedOption = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write pages with plots here.")] = None,
    data: DataOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    store: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    """Estimate on the data up to each origin, simulate onwards, and print the errors as CSV."""
    from factordemand.stages import backtest as backtesting

    with progress_bar() as progress:
        outcome = backtesting.backtest(
            study,
            origins=[origin.strip() for origin in origins.split(",") if origin.strip()],
            horizon=horizon,
            bands=bands,
            seed=seed_of(bands, seed),
            data=data,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    write_csv(outcome.errors)
    say(f"Errors in logs, actual less simulated:\n{outcome}")
    if out is not None:
        from factordemand.report.backtest import write_backtest

        say(f"Backtest: {write_backtest(outcome, out)}")
    if outcome.omissions:
        raise typer.Exit(SOME_INDUSTRIES_FAILED)
