"""What a data file holds, and how a study reads it."""

import json
from dataclasses import dataclass
from pathlib import Path

from factordemand.data.panel import Panel
from factordemand.data.reading import read_panel


@dataclass(frozen=True)
class Recognition:
    findings: tuple[str, ...]
    panel: Panel | None
    to_fill_in: tuple[str, ...] = ()
    capital: tuple[str, ...] = ()

    def toml(self, relative_file: str) -> str:
        """The study's data entry. It may be a table, so it must follow the study's top-level keys."""
        return f"data = {json.dumps(relative_file, ensure_ascii=False)}\n"


def recognise(path: Path | str) -> Recognition:
    return Recognition(("A tidy table.",), read_panel(path))
