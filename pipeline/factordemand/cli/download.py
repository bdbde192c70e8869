"""The command that fetches a study's data."""

from pathlib import Path
from typing import Annotated

import typer

from factordemand.cli.common import say
from factordemand.cli.shell import quoted


def download(
    study: Annotated[Path, typer.Argument(help="A study whose [[data]] tables have a url.")],
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="The longest silence to bear.")] = 60,
    wait: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long to wait for a service that asks for it.")
    ] = 300,
    force: Annotated[
        bool, typer.Option("--force", help="Take a table that cannot be read, or has lost many figures.")
    ] = False,
) -> None:
    """Fetch the study's data files, and say whether their figures changed."""
    from factordemand.stages.download import download as fetch

    files = fetch(study, timeout=timeout, wait=wait, force=force, tell=say)
    for file in files:
        print(file, flush=True)
    if any(file.changed for file in files) and not any(file.remark for file in files):
        is_first = all(file.new == file.figures for file in files)
        say(f"Next: factordemand run {quoted(study)}{'' if is_first else ' --like latest'}")
