"""Options and printing that the commands share."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from factordemand.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from factordemand.store import Run

CHECK_FAILED, BAD_INPUT, SOME_INDUSTRIES_FAILED = 1, 2, 3

DEFAULT_STORE = Path("reports")
RUN_HELP = "An id, the start of one, or a tag."
StoreOption = Annotated[
    Path, typer.Option("--store", envvar="FACTORDEMAND_STORE", metavar="DIR", help="The folder of runs.")
]
RunOption = Annotated[
    str | None, typer.Option("--run", metavar="RUN", help=f"{RUN_HELP} Default: the latest.")
]
TagOption = Annotated[str | None, typer.Option("--tag", metavar="NAME", help="A name for the run.")]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", metavar="N", help="Processes to use. Default: all cores.")
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Estimate on this Dask cluster.")
]
DataOption = Annotated[
    list[Path] | None,
    typer.Option("--data", metavar="FILE", help="Accounts in place of the study's; once for each file."),
]
NoReportOption = Annotated[
    bool, typer.Option("--no-report", help="Store the run without writing its report.")
]
BandsOption = Annotated[
    float | None,
    typer.Option("--bands", metavar="PERCENT", help="Add bands that cover so often, such as 80."),
]
SeedOption = Annotated[
    int | None, typer.Option("--seed", metavar="N", help="Of the draws for --bands. Default: 0.")
]


def seed_of(bands: float | None, seed: int | None) -> int:
    if seed is not None and bands is None:
        raise InputError("--seed is that of the bands' draws. Add --bands 80, or leave it out.")
    return seed or 0


def say(message: str) -> None:
    """Messages go to standard error, so that standard output can be piped."""
    print(message, file=sys.stderr)


def write_bytes(content: bytes) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(content)
    sys.stdout.buffer.flush()


def write_csv(table: "pd.DataFrame") -> None:
    from factordemand.store.csv_tables import to_csv

    write_bytes(to_csv(table))


def open_run(store: Path, reference: str | None) -> "Run":
    from factordemand.store import Store

    return Store(store).open(reference)


def numbers_by_name(option: str, entries: list[str] | None) -> dict[str, float]:
    """The values of an option that is given as NAME=NUMBER, any number of times."""
    found = {}
    for entry in entries or ():
        name, _, number = entry.rpartition("=")
        try:
            found[name.strip()] = float(number)
        except ValueError:
            name = ""
        if not name:
            raise InputError(f"{option} {entry}: write NAME=NUMBER, with a decimal point.")
    return found


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Shows on a terminal only, so that logs stay clean."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TaskID

    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda label, done, total: None
        return
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bars:
        tasks: dict[str, TaskID] = {}

        def update(label: str, done: int, total: int) -> None:
            if label not in tasks:
                tasks[label] = bars.add_task(label)
            bars.update(tasks[label], completed=done, total=total)

        yield update
