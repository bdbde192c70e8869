"""Fetch a study's files from the statistics offices."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from factordemand.data.remote.queries import request_for
from factordemand.data.remote.replies import Reply
from factordemand.data.remote.transfer import Patience, fetch
from factordemand.data.remote.vintages import Vintage
from factordemand.data.source import DataSource
from factordemand.data.text import read_bytes, read_text
from factordemand.errors import InputError
from factordemand.store.atomic import replace_file
from factordemand.study.text import StudyText
from factordemand.study.validation import validated

_FORCE = "To take it all the same, add --force."


@dataclass(frozen=True)
class Download:
    """A file that was fetched, and how many of its figures are `revised`, `new` and `gone`."""

    path: Path
    figures: int
    revised: int
    new: int
    gone: int
    remark: str = ""

    @property
    def changed(self) -> bool:
        return bool(self.revised or self.new or self.gone)

    def __str__(self) -> str:
        counts = f"{self.revised:,} revised, {self.new:,} new, {self.gone:,} gone"
        if self.new == self.figures and not self.gone:
            verdict = f"a new file, with {self.figures:,} figures"
        else:
            verdict = f"the figures changed: {counts}" if self.changed else "the figures are unchanged"
        return f"{self.path}: {verdict}. {self.remark}".rstrip()


def download(
    study: str | Path,
    *,
    timeout: float = 60,
    wait: float = 300,
    force: bool = False,
    tell: Callable[[str], None] = lambda _: None,
) -> tuple[Download, ...]:
    """Fetch each file whose `[[data]]` table has a `url`, and say whether its figures changed.

    No file is replaced until all have come whole and can be read, so that two vintages are never mixed.

    Parameters
    ----------
    study
        The study file. Only its `[[data]]` tables are read.
    timeout
        Seconds of silence after which a request fails. A whole transfer may take ten times that.
    wait
        Seconds in all to wait for each file, where the service is busy or is preparing the table.
    force
        Take a table even if the study cannot read it, or if it has lost many figures.
    tell
        Called with a sentence before each wait.

    Examples
    --------
    A new vintage, estimated like the last if anything changed::

        if any(file.changed for file in download("study.toml")):
            run("study.toml", like="spring")
    """
    if not (0 < timeout < 1e6 and 0 <= wait < 1e6):
        raise InputError("timeout and wait are seconds, below a million, and timeout must be above 0.")
    fetched = []
    for path, sources in _files(Path(study)).items():
        try:
            request = request_for(next(source for source in sources if source.url))
            reply = fetch(request, Patience(timeout, wait, tell))
            fetched.append((_compared(path, sources, reply, force), reply.content))
        except InputError as error:
            raise InputError(f"{path}: {error}\nNo file was changed.") from None
    for file, content in fetched:
        file.path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(file.path.resolve(), content, file.path.resolve().parent)
    return tuple(file for file, _ in fetched)


def _files(study: Path) -> dict[Path, list[DataSource]]:
    """The files that have an address, each with all the tables that read it."""
    text = StudyText(str(study), read_text(study))
    # The rest of a study may be written once its data are there.
    sources = validated({"data": text.parse().get("data", ()), "cobb_douglas": {}}, text).data
    files: dict[Path, list[DataSource]] = {}
    for source in sources:
        files.setdefault(study.parent / source.path, []).append(source)
    files = {path: tables for path, tables in files.items() if any(table.url for table in tables)}
    if not files:
        raise InputError(f'{study} has nothing to download. Give a [[data]] table a url = "https://...".')
    for path, tables in files.items():
        if len({repr((table.url, table.query, table.method)) for table in tables if table.url}) > 1:
            raise InputError(
                f"{study}: {path.name} has two addresses or queries. Give each a file of its own."
            )
        if not str(path).isprintable() or path.is_dir() or path.resolve() == study.resolve():
            raise InputError(
                f"{study}: {str(path)!r} cannot be a data file. Name another, with / in the path."
            )
    return files


def _compared(path: Path, sources: Sequence[DataSource], reply: Reply, force: bool) -> Download:
    """Refuses a reply that is worse than the file."""
    try:
        new = Vintage.of(reply.content, path.name, sources)
    except InputError as error:
        if not force:
            raise InputError(f"the reply is not a table that can be read: {error}\n{_FORCE}") from None
        return Download(path, 0, 0, 0, 0, f"It cannot be read: {error}")
    old, count = None, len(new.figures)
    with suppress(InputError):  # There is no file, or none worth keeping.
        old = Vintage.of(read_bytes(path), path.name, sources)
    revised, added, gone = new.changes_since(old) if old else (0, count, 0)
    if not force:
        if not count:
            raise InputError(f"the reply has no figures. Check the codes in the query. {_FORCE}")
        if old and new.fault and not old.fault:
            raise InputError(f"the study cannot read the reply: {new.fault}\n{_FORCE}")
        if old and (2 * count < len(old.figures) or (gone and not reply.is_measured)):
            raise InputError(
                f"the reply has {count:,} figures, and lacks {gone:,} of the file's. It may be cut short, or "
                f"be a default slice of the table. {_FORCE}"
            )
    return Download(
        path, count, revised, added, gone, new.fault and f"The study cannot read it yet: {new.fault}"
    )
