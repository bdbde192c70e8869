"""The commands that read the store."""

from pathlib import Path
from typing import Annotated

import typer

from factordemand.cli.common import (
    CHECK_FAILED,
    DEFAULT_STORE,
    RUN_HELP,
    JobsOption,
    RunOption,
    StoreOption,
    open_run,
    say,
    write_bytes,
    write_csv,
)


def runs(
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False, store: StoreOption = DEFAULT_STORE
) -> None:
    """List the stored runs, oldest first."""
    from factordemand.store import Store

    listing = Store(store).runs()
    if csv:
        write_csv(listing)
    elif listing.empty:
        say(f"The store {store} has no runs.")
    else:
        listing["created"] = listing["created"].str[:16].str.replace("T", " ")
        rows = [list(listing.columns), *listing.to_numpy().tolist()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def table(
    name: Annotated[
        str | None, typer.Argument(help="Such as shares or coefficients. Without one, the names are listed.")
    ] = None,
    run: RunOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Print one table of a run as CSV, at full precision."""
    stored = open_run(store, run)
    if name is None:
        print("\n".join(stored.table_names))
    else:
        write_bytes(stored.table_csv(name))
        if stored.settings["synthetic"]:
            say(f"Run {stored.id} is of synthetic data.")


def report(
    run: RunOption = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: html/RUN in the store.")] = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Write a run's estimation report, as HTML, a workbook and LaTeX, and print its start page."""
    from factordemand.report import write_report
    from factordemand.store import Store

    stored = open_run(store, run)
    print(write_report(stored, out or Store(store).pages(stored.id)))


def tag(
    run: Annotated[str, typer.Argument(help=RUN_HELP)],
    name: Annotated[str, typer.Argument(help="The tag. One that is in use moves.")],
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Name a stored run."""
    from factordemand.store import Store

    stored = open_run(store, run)
    Store(store).tag(stored, name)
    say(f"'{name}' names run {stored.id}.")


def verify(
    run: Annotated[str | None, typer.Argument(help=f"{RUN_HELP} Default: the latest.")] = None,
    jobs: JobsOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Check a run's files against their hashes, and recompute it from its own stored data."""
    from factordemand.stages import verify as verification

    outcome = verification.verify(open_run(store, run), jobs=jobs)
    print(outcome)
    if not outcome.passed:
        raise typer.Exit(CHECK_FAILED)
