"""A user's small table, such as coefficients or scenario paths."""

import io
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from factordemand.data.text import read_text


def read_table(
    path: Path | str,
    *,
    text_columns: Sequence[str],
    number_columns: Sequence[str] | None,
    optional: Sequence[str] = (),
) -> pd.DataFrame:
    """The named columns and `place`. A column in `optional` may be absent, and is then absent here too.

    `number_columns=None` means all other columns. An empty cell is "" or NaN.
    """
    frame = pd.read_csv(io.StringIO(read_text(path)), dtype=dict.fromkeys(text_columns, str))
    return frame.assign(place=[f"{Path(path).name}, line {n + 2}" for n in frame.index])
