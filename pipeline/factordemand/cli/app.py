"""The commands, and what becomes of their errors."""

import os
import sys
from importlib import metadata
from typing import Annotated

import typer

from factordemand.cli import backtest, diff, download, estimate, export, rebase, results, simulate, start
from factordemand.cli.common import BAD_INPUT, say
from factordemand.errors import FactorDemandError

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)

for command in (
    start.demo,
    start.init,
    download.download,
    estimate.run,
    results.runs,
    results.table,
    results.report,
    diff.diff,
    results.tag,
    results.verify,
    simulate.simulate,
    export.export,
    backtest.backtest,
    rebase.rebase,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(metadata.version("factordemand"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Estimate how industries demand labour, energy, materials and capital, for a macro model."""


def main() -> None:
    # The matrices are tiny, and idle BLAS threads only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A redirected stream on Windows has a code page that lacks κ and γ.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(prog_name="factordemand")
    except FactorDemandError as error:
        say(f"Error: {error}")
        sys.exit(BAD_INPUT)
    except OSError as error:
        say(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}.")
        sys.exit(BAD_INPUT)
