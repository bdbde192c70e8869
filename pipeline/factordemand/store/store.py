"""A folder of runs, with tags and a note of the latest."""

import json
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd

from factordemand.errors import InputError, StoreError, suggest
from factordemand.store import atomic
from factordemand.store.contents import ID_LENGTH, Inputs, Outputs, run_files
from factordemand.store.manifest import DamagedRun, Manifest, NewerFormat, sha256, to_json
from factordemand.store.run import Run

DEFAULT_STORE = Path("reports")
LATEST = "latest"
_STATUS = {DamagedRun: "damaged", NewerFormat: "newer format", StoreError: "unreadable"}


class Store:
    """A folder of runs, which are found by id or by tag.

    Parameters
    ----------
    folder
        Nothing is written to it until there is a run to store.

    Examples
    --------
    >>> import factordemand as fd
    >>> run = fd.run("data/efficiency.toml", tag="spring", store="runs")
    >>> fd.Store("runs").open("spring").id == run.id
    True
    """

    def __init__(self, folder: Path | str = DEFAULT_STORE) -> None:
        self.folder = Path(folder)
        self._runs, self._tags, self._drafts = (self.folder / name for name in ("runs", "tags", ".drafts"))

    def __repr__(self) -> str:
        return f"Store({str(self.folder)!r})"

    def open(self, run: "str | Run | None" = None) -> Run:
        """The run with this id, tag or unique start of an id. The default is the latest."""
        return run if isinstance(run, Run) else self._run(self._resolve(run))

    def runs(self) -> pd.DataFrame:
        """A row a run, oldest first. One that cannot be opened is listed with the cause."""
        tags, rows = self.tags(), []
        for name in self._ids():
            row = {"id": name, "tags": ", ".join(tag for tag, tagged in tags.items() if tagged == name)}
            try:
                run = self._run(name)
            except StoreError as error:
                rows.append(row | {"status": _STATUS[type(error)]})
                continue
            summary, until = run.summary(), run.manifest.until
            status = f"until {until}" if until else "complete"
            row |= {"created": run.manifest.created, "parent": run.parent or "", "status": status}
            if summary["failed industries"]:
                row["status"] = f"{summary['failed industries']} failed"
            rows.append(row | {key: str(summary[key]) for key in ("data", "sample", "systems")})
        columns = ["id", "created", "tags", "status", "data", "sample", "systems", "parent"]
        listing = pd.DataFrame(
            [[row.get(key, "") for key in columns] for row in rows], columns=columns, dtype=str
        )
        return listing.sort_values("created", ignore_index=True)

    def tags(self) -> dict[str, str]:
        """The id that each tag names."""
        found = {}
        # Not the hidden files that macOS leaves on shared drives.
        for path in self._tags.glob("[0-9a-f]*.json"):
            try:
                entry = json.loads(path.read_bytes())
                found[str(entry["tag"])] = str(entry["run"])
            except (OSError, ValueError, LookupError, TypeError):
                raise StoreError(
                    f"the tag file {path} is damaged. Delete it, and set the tag again."
                ) from None
        return dict(sorted(found.items()))

    def tag(self, run: "str | Run", name: str) -> None:
        """Name a run. A tag that is in use moves."""
        check_tag(name)
        name = _one_spelling(name)
        entry = to_json({"tag": name, "run": self.open(run.id if isinstance(run, Run) else run).id})
        with self._writing(f"the tag '{name}' was not set"):
            # The file is named by a hash, so that a tag is never a path.
            atomic.replace_file(self._tags / f"{sha256(name.encode())[:16]}.json", entry, self._drafts)

    def pages(self, name: str) -> Path:
        """Where the report of a run, or of a comparison, goes by default."""
        return self.folder / "html" / name

    def find(self, inputs: Inputs) -> Run | None:
        """The intact run that these inputs have already given."""
        try:
            return self._run(inputs.id)
        except DamagedRun:
            return None

    def add(self, inputs: Inputs, outputs: Outputs) -> Run:
        """Store a run. A damaged one with the same id is moved to `damaged`, never deleted."""
        target, files = self._runs / inputs.id, run_files(inputs, outputs)
        with self._writing("nothing was stored"):
            atomic.remove_abandoned(self._drafts)
            self._set_aside_if_damaged(inputs)
            atomic.create_folder(target, files, self._drafts)
        return self._run(inputs.id)

    def mark_latest(self, run: Run) -> None:
        """Make this the run that `open` gives by default."""
        with self._writing(f"run {run.id} is stored, but not marked as the latest"):
            atomic.replace_file(self.folder / LATEST, f"{run.id}\n".encode(), self._drafts)

    def _run(self, name: str) -> Run:
        run = Run(self._runs / name)
        if run.id != name:
            raise DamagedRun.at(run.folder, f"the folder holds run {run.id}")
        return run

    def _set_aside_if_damaged(self, inputs: Inputs) -> None:
        target = self._runs / inputs.id
        with suppress(FileNotFoundError):
            seen = target.stat()
            if self.find(inputs) is not None:
                return
            # All who saw this very folder choose one name. So a slow process finds it taken, and cannot
            # move the sound run that a quicker one has stored in the meantime.
            mark = sha256(f"{seen.st_ino} {seen.st_mtime_ns}".encode())[:8]
            aside = self.folder / "damaged" / f"{inputs.id}-{mark}"
            aside.parent.mkdir(exist_ok=True)
            try:
                target.rename(aside)
            except OSError:
                if not aside.exists():
                    raise

    @contextmanager
    def _writing(self, consequence: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StoreError(
                f"the store {self.folder} cannot be written to ({error.strerror or error}): {consequence}. "
                "Earlier runs are intact."
            ) from None

    def _ids(self) -> list[str]:
        return sorted(path.name for path in self._runs.glob("*") if re.fullmatch("[0-9a-f]+", path.name))

    def _resolve(self, reference: str | None) -> str:
        ids = self._ids()
        if not ids:
            raise InputError(f"the store {self.folder} has no runs. Make one with `factordemand run STUDY`.")
        reference = LATEST if reference is None else _one_spelling(reference)
        if reference == LATEST:
            return self._latest(ids)
        if reference in ids:
            return reference
        tags = self.tags()
        if reference in tags:
            if tags[reference] not in ids:
                raise StoreError(
                    f"the tag '{reference}' names run {tags[reference]}, which is gone from {self.folder}."
                )
            return tags[reference]
        matches = [name for name in ids if reference and name.startswith(reference.lower())]
        if len(matches) > 1:
            raise InputError(f"'{reference}' starts several runs: {', '.join(matches)}. Give more of the id.")
        if not matches:
            raise InputError(
                f"the store {self.folder} has no run '{reference}'. {suggest(reference, [*tags, *ids])}"
            )
        return matches[0]

    def _latest(self, ids: list[str]) -> str:
        with suppress(OSError, ValueError):
            if (marked := (self.folder / LATEST).read_text().strip()) in ids:
                return marked
        return max(ids, key=lambda name: Manifest.read(self._runs / name).created)


def check_tag(name: str) -> None:
    if not name.isprintable() or _one_spelling(name) in ("", LATEST):
        raise InputError(f"{name!r} cannot be a tag. Use printable text other than '{LATEST}'.")
    if re.fullmatch(f"[0-9a-f]{{{ID_LENGTH}}}", name.strip()):
        raise InputError(f"{name!r} cannot be a tag, as it has the form of a run's id. Add a word to it.")


def _one_spelling(name: str) -> str:
    """Without spaces at the ends, and with å as one character however it was typed."""
    return unicodedata.normalize("NFC", name).strip()
