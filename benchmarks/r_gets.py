"""Runs R's gets as a peer, where it is installed."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

ABSENT = "R's gets is not installed, so there is nothing to compare with."
SCRIPT = Path(__file__).with_suffix(".R")


class Search(NamedTuple):
    """One search. X holds the constant, and `keep` counts its columns from 0."""

    y: NDArray[np.float64]
    X: NDArray[np.float64]
    keep: Sequence[int]
    impulses: bool
    alpha: float


@dataclass(frozen=True)
class PeerResult:
    """What gets selected. Where the general model fails a diagnostic it does not search, and keeps all."""

    seconds: float
    searched: bool
    columns: tuple[int, ...]
    impulses: tuple[int, ...]


@cache
def gets_version() -> str | None:
    """The version of R's gets, or None where R or gets is not installed."""
    if shutil.which("Rscript") is None:
        return None
    command = ["Rscript", "-e", 'cat(format(packageVersion("gets")))']
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done.stdout if done.returncode == 0 else None


def run_gets(
    searches: Sequence[Search], *, diagnostics: bool = True, single_path: bool = False
) -> list[PeerResult]:
    """`arx` then `getsm` for each search, after `isat` where it has impulses; one process, one thread."""
    parts = [np.array([len(searches)])]
    for y, X, keep, impulses, alpha in searches:
        parts += [np.array([*X.shape, len(keep), impulses, alpha, *keep]), y, X.ravel()]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "searches.bin"
        np.concatenate(parts, dtype=float).tofile(file)
        done = subprocess.run(
            ["Rscript", str(SCRIPT), str(file), str(diagnostics), str(single_path)],
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        )
    return [_parse(line) for line in done.stdout.splitlines()]


def gets_seconds(searches: Sequence[Search], *, single_path: bool = False) -> float | None:
    """The CPU seconds that gets spends on the searches, without R's start. None where it is not installed."""
    if gets_version() is None:
        return None
    return sum(result.seconds for result in run_gets(searches, single_path=single_path))


def _parse(line: str) -> PeerResult:
    seconds, searched, columns, impulses = line.split(";")
    return PeerResult(
        seconds=float(seconds),
        searched=bool(int(searched)),
        columns=tuple(map(int, columns.split())),
        impulses=tuple(map(int, impulses.split())),
    )
