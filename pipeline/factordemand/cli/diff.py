"""The command that compares two runs."""

from pathlib import Path
from typing import Annotated

import typer

from factordemand.cli.common import (
    CHECK_FAILED,
    DEFAULT_STORE,
    RUN_HELP,
    JobsOption,
    StoreOption,
    progress_bar,
    say,
    write_csv,
)
from factordemand.errors import InputError

_TABLES = "coefficients, revisions, breaks, samples, settings, specifications, responses or warnings"


def diff(
    before: Annotated[str, typer.Argument(help=f"The earlier run. {RUN_HELP}")],
    after: Annotated[str, typer.Argument(help="The later run.")] = "latest",
    csv: Annotated[
        bool, typer.Option("--csv", help="Print the coefficients' moves as CSV, in place of the summary.")
    ] = False,
    table: Annotated[str | None, typer.Option(metavar="NAME", help=f"Print as CSV: {_TABLES}.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the HTML page here.")] = None,
    fail_above: Annotated[
        float | None,
        typer.Option(metavar="Z", help="Exit with status 1 if a slope moved more than Z standard errors."),
    ] = None,
    jobs: JobsOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Show what changed between two runs, and why."""
    from factordemand.stages.compare import compare

    if fail_above is not None and not fail_above >= 0:
        raise InputError(f"--fail-above is {fail_above}. Give a number of standard errors, zero or more.")
    with progress_bar() as progress:
        in_full = csv or table == "coefficients" or out is not None
        comparison = compare(before, after, store=store, trace_all=in_full, jobs=jobs, progress=progress)
    if csv or table:
        write_csv(comparison[table or "coefficients"])
        for note in (*comparison.notes, *["The data are synthetic."] * comparison.synthetic):
            say(note)
    else:
        print(comparison)
    if out is not None:
        from factordemand.report import write_comparison

        say(f"Comparison: {write_comparison(comparison, out)}")
    if fail_above is not None and comparison.largest_move > fail_above:
        say(f"A slope moved {comparison.largest_move:.2f} standard errors, which is above {fail_above:g}.")
        raise typer.Exit(CHECK_FAILED)
