"""The commands that a new user starts with."""

import os
from pathlib import Path
from typing import Annotated

import typer

from factordemand.cli.common import DEFAULT_STORE, JobsOption, NoReportOption, StoreOption, progress_bar, say
from factordemand.cli.shell import quoted
from factordemand.errors import InputError


def init(
    data: Annotated[list[Path], typer.Argument(help="A file of accounts, or several that make one set.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The study to write.")] = Path("study.toml"),
    force: Annotated[bool, typer.Option("--force", help="Overwrite a study that exists.")] = False,
    store: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    """Recognise data files, and write a commented study for them."""
    from factordemand.data.recognise import recognise
    from factordemand.study.template import guessed_capital, study_template

    if out.exists() and (not force or out.resolve() in map(Path.resolve, data)):
        raise InputError(f"{out} exists. Name another with --out, or overwrite it with --force.")
    found = recognise(*data)
    out.parent.mkdir(parents=True, exist_ok=True)
    files = [_as_seen_from(out.parent, file) for file in data]
    out.write_text(study_template(found, *files), encoding="utf-8")
    for finding in found.findings:
        say(finding)
    if found.panel and "output" in found.panel.items:
        capital = ", ".join(guessed_capital(found)) or "none"
        doubt = "" if found.capital else " That is a guess from the names: check it."
        say(f"Capital inputs: {capital}.{doubt}")
    if found.to_fill_in:
        say(f"Before {out} can run, fill in:")
        for task in found.to_fill_in:
            say(f"  - {task}")
    else:
        say(f"Next: factordemand run {quoted(out)}")
    print(out)


def _as_seen_from(folder: Path, file: Path) -> str:
    if file.is_absolute() and not file.resolve().is_relative_to(folder.resolve()):
        return file.as_posix()
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On Windows, no relative path leads to another drive.
        return file.resolve().as_posix()


def demo(
    seed: Annotated[int, typer.Option(min=0, help="Draws another economy.")] = 1,
    jobs: JobsOption = None,
    no_report: NoReportOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Do the whole job on two vintages of a built-in synthetic economy, and compare them."""
    from factordemand.report import write_comparison, write_report
    from factordemand.stages import demo as demonstration
    from factordemand.stages.compare import compare
    from factordemand.store import Store

    runs = Store(store)
    say(
        f"Writing a synthetic economy and its studies to {store / 'demo'}, and estimating two vintages of it."
    )
    with progress_bar() as progress:
        first, second = demonstration.run_demo(seed=seed, store=runs, jobs=jobs, progress=progress)
        comparison = compare(first, second, jobs=jobs, progress=progress)
    print(comparison)
    if not no_report:
        print(f"\nComparison: {write_comparison(comparison, runs.pages(f'{first.id}-{second.id}'))}")
        print(f"Report of the second vintage (synthetic data): {write_report(second, runs.pages(second.id))}")
