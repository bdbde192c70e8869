"""The command that simulates a stored model."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from factordemand.cli.common import (
    DEFAULT_STORE,
    SOME_INDUSTRIES_FAILED,
    BandsOption,
    RunOption,
    SeedOption,
    StoreOption,
    numbers_by_name,
    open_run,
    say,
    seed_of,
    write_csv,
)
from factordemand.errors import InputError

if TYPE_CHECKING:
    from factordemand.model import Scenario

SystemOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="A section of the study, such as ces. Default: the run's first."),
]
IndustryOption = Annotated[
    list[str] | None, typer.Option(metavar="CODE", help="Only this industry; once for each. Default: all.")
]
HostSeriesOption = Annotated[
    bool,
    typer.Option(
        "--host-series", help="Add unit costs, value added and the output that the inputs could make."
    ),
]


def _period(meaning: str) -> Any:
    return typer.Option(metavar="PERIOD", help=meaning)


def _percents(meaning: str) -> Any:
    return typer.Option(metavar="SERIES=PERCENT", help=f"{meaning}; once for each.")


def simulate(
    scenario: Annotated[Path | None, typer.Argument(help="A scenario file. The options add to it.")] = None,
    run: RunOption = None,
    system: SystemOption = None,
    industry: IndustryOption = None,
    start: Annotated[str | None, _period("The first to simulate. Default: see --until.")] = None,
    until: Annotated[
        str | None, _period("The last to simulate. After the data it gives a projection from their end.")
    ] = None,
    growth: Annotated[
        list[str] | None, _percents("Growth a year after the data, as output=2 or price:energy=3.5")
    ] = None,
    paths: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of series in levels.")] = None,
    shock: Annotated[
        list[str] | None,
        _percents("A rise above the reference path, as output=1, prices=10 or, in points, interest=1pp"),
    ] = None,
    shock_start: Annotated[str | None, _period("When each --shock begins. Default: at once.")] = None,
    shock_end: Annotated[str | None, _period("The last of each --shock. Default: it lasts.")] = None,
    exogenise: Annotated[
        list[str] | None, typer.Option(metavar="INPUT", help="Keep it at its data; once for each.")
    ] = None,
    hold: Annotated[
        list[str] | None,
        typer.Option(
            metavar="INPUT", help="Keep it, or `expectations`, unmoved by the shocks; once for each."
        ),
    ] = None,
    addfactors: Annotated[
        bool, typer.Option("--addfactors", help="Use the historical add-factors, which reproduce the data.")
    ] = False,
    host_series: HostSeriesOption = False,
    everything: Annotated[
        bool, typer.Option("--everything", help="Give every series, not only the inputs' quantities.")
    ] = False,
    productivity: Annotated[
        bool, typer.Option("--productivity", help="Print the productivity accounts, or add them to --out.")
    ] = False,
    totals: Annotated[
        bool, typer.Option("--totals", help="Print the paths summed over industries, or add them to --out.")
    ] = False,
    group: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=CODE,CODE", help="A group for --totals and --productivity; once for each."
        ),
    ] = None,
    years: Annotated[
        tuple[int, int] | None,
        typer.Option(
            metavar="FIRST LAST", help="The years of --productivity. Default: the whole simulation."
        ),
    ] = None,
    bands: BandsOption = None,
    seed: SeedOption = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the table and a plot here, and print their paths."),
    ] = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Simulate a run's model over history, to a far year or under a shock, and print the paths as CSV."""
    from factordemand.stages import simulate as simulating

    if (shock_start or shock_end) and not shock:
        raise InputError("--shock-start and --shock-end say when a --shock holds, and none is given.")
    if years and not productivity:
        raise InputError("--years are those of the productivity accounts. Add --productivity.")
    if totals and productivity and out is None:
        raise InputError("--totals and --productivity are two tables. Give --out, or ask for one at a time.")
    shocks = [
        {"variable": variable, "points" if entry.endswith("pp") else "percent": size}
        | {"start": shock_start, "end": shock_end}
        for entry in shock or ()
        for variable, size in numbers_by_name("--shock", [entry.removesuffix("pp")]).items()
    ]
    options = {
        "start": start,
        "until": until,
        "growth": numbers_by_name("--growth", growth),
        "paths": paths,
        "shocks": shocks,
        "exogenise": [{"input": name} for name in exogenise or ()],
        "hold": hold,
        "historical_addfactors": addfactors,
    }
    stored = open_run(store, run)
    simulation = simulating.simulate(
        stored,
        combined_scenario(scenario, options),
        system=system,
        industries=industry,
        keep_going=True,
        host_series=host_series,
        bands=bands,
        seed=seed_of(bands, seed),
    )
    tables = {"simulation": simulation.table(everything=everything)}
    groups = _groups(group) if group else None
    if totals or (group and not productivity):
        from factordemand.stages import totals as summing

        tables["totals"] = summing.totals(stored, simulation, groups=groups)
    if productivity:
        from factordemand.stages import productivity as accounting

        if out is not None:
            tables["productivity_paths"] = accounting.productivity_paths(
                stored, simulation, years=years, groups=groups
            )
        tables["productivity"] = accounting.productivity(stored, simulation, years=years, groups=groups)
    if out is None:
        write_csv([*tables.values()][-1])
    else:
        from factordemand.report.simulation import write_simulation

        print(*write_simulation(simulation, tables, out), sep="\n")
    for note in (simulation.title, *simulation.notes, *(f"Not solved: {why}" for why in simulation.failures)):
        say(note)
    if simulation.failures:
        raise typer.Exit(SOME_INDUSTRIES_FAILED)


def _groups(entries: list[str]) -> dict[str, list[str]]:
    groups = {}
    for entry in entries:
        name, _, codes = entry.partition("=")
        if not (name.strip() and codes.strip()):
            raise InputError(f"--group {entry}: write NAME=CODE,CODE.")
        if name.strip() in groups:
            raise InputError(f"--group {entry}: that name is given twice. List all its codes at once.")
        groups[name.strip()] = [code.strip() for code in codes.split(",")]
    return groups


def combined_scenario(file: Path | None, options: dict[str, Any]) -> "Scenario":
    """An option replaces the file's single values, and adds to its lists and growth rates."""
    from factordemand.model.scenario import checked_scenario, scenario_keys

    keys = scenario_keys(file) if file else {}
    given = {key: value for key, value in options.items() if value}
    for key, value in given.items():
        match keys.get(key), value:
            case dict() as own, dict():
                keys[key] = own | value
            case list() as own, list():
                keys[key] = own + value
            case _:
                keys[key] = value
    sources = [file.name] if file else []
    return checked_scenario(keys, place=" with ".join(sources + ["the options"] * bool(given)))
