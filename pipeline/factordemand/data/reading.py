"""From files to one Panel."""

import io
from pathlib import Path

import pandas as pd

from factordemand.data.panel import Panel
from factordemand.data.source import DataSource
from factordemand.data.text import read_text


def read_panel(*sources: DataSource | str | Path, directory: Path | None = None) -> Panel:
    """Read and check one data set. Relative paths start from `directory`."""
    paths = [(directory or Path()) / (s.file if isinstance(s, DataSource) else s) for s in sources]
    keys = {"industry": str, "period": str, "item": str}
    frames = [pd.read_csv(io.StringIO(read_text(p)), dtype=keys, float_precision="round_trip") for p in paths]
    return Panel.from_frame(pd.concat(frames, ignore_index=True))
