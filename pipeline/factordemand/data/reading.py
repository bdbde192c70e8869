"""From files to one Panel."""

from collections.abc import Sequence
from pathlib import Path

from factordemand.data.joining import joined_rows
from factordemand.data.mapping.observations import observations
from factordemand.data.panel import Panel
from factordemand.data.readers.files import read_cube
from factordemand.data.scope import Scope
from factordemand.data.source import DataSource
from factordemand.errors import InputError


def read_panel(*sources: DataSource | str | Path, directory: Path | None = None) -> Panel:
    """Read and check the files that make one data set.

    Parameters
    ----------
    sources
        Paths, or a `DataSource` for each file that needs to be told how it is read.
    directory
        Where relative paths start. By default it is the working directory.

    Raises
    ------
    InputError
        With the place and the cause, for a duplicate, a gap, a cell that is no number, and the like.

    Examples
    --------
    >>> read_panel("data/ces.csv").periods_per_year
    1
    """
    return read_within(None, sources, directory)


def read_within(
    scope: Scope | None, sources: Sequence[DataSource | str | Path], directory: Path | None = None
) -> Panel:
    """As `read_panel`, but a fault outside the scope costs only the figures that it touches."""
    if not sources:
        raise InputError("No data file is given. Name at least one.")
    parts = []
    for source in map(_as_source, sources):
        path = Path(directory or "") / source.path
        parts.append(observations(read_cube(path, source), source, scope))
    return Panel(*joined_rows(parts, scope))


def _as_source(source: object) -> DataSource:
    if isinstance(source, DataSource):
        return source
    if isinstance(source, str | Path) and str(source).strip():
        return DataSource(file=str(source))
    raise InputError(
        f"read_panel takes paths and DataSources, not {type(source).__name__} {str(source)[:40]!r}. "
        "For a DataFrame, use Panel.from_frame."
    )
