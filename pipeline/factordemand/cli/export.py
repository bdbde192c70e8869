"""The command that hands a model to a simulation tool."""

from pathlib import Path
from typing import Annotated

import typer

from factordemand.cli.common import DEFAULT_STORE, RunOption, StoreOption, open_run, say
from factordemand.cli.simulate import IndustryOption, SystemOption


def export(
    format: Annotated[str, typer.Argument(help="frml (Gekko, PCIM), modelflow, troll, eviews or json.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")],
    run: RunOption = None,
    system: SystemOption = None,
    industry: IndustryOption = None,
    names: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file whose [names] replace the study's.")
    ] = None,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Extend the databank by this scenario's projection.")
    ] = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Write a run's equations and their databank for a simulation tool, and print the files' paths."""
    from factordemand.stages import export as exporting

    written = exporting.export(
        open_run(store, run), format, out, system=system, industries=industry, names=names, scenario=scenario
    )
    for note in (written.title, *written.notes):
        say(note)
    print(*written.files, sep="\n")
