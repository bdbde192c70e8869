"""The command that hands a model to a simulation tool."""

from pathlib import Path
from typing import Annotated

import typer

from factordemand.cli.common import DEFAULT_STORE, RunOption, StoreOption, open_run, say
from factordemand.cli.simulate import HostSeriesOption, IndustryOption, SystemOption, combined_scenario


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
    until: Annotated[
        str | None,
        typer.Option(
            metavar="PERIOD", help="Extend the databank to here, as `simulate --until` projects it."
        ),
    ] = None,
    preset: Annotated[
        str | None, typer.Option(metavar="NAME", help="adam: write that model's names and forms.")
    ] = None,
    host_series: HostSeriesOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Write a run's equations and their databank for a simulation tool, and print the files' paths."""
    from factordemand.stages import export as exporting

    plan = combined_scenario(scenario, {"until": until}) if scenario or until else None
    written = exporting.export(
        open_run(store, run),
        format,
        out,
        system=system,
        industries=industry,
        names=names,
        scenario=plan,
        preset=preset,
        host_series=host_series,
    )
    for note in (written.title, *written.notes):
        say(note)
    print(*written.files, sep="\n")
