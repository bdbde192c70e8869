"""Writing that is whole or not at all: into a draft beside the target, flushed to disk, and then renamed."""

import os
import shutil
import stat
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

_ABANDONED_AFTER_SECONDS = 24 * 3600


@contextmanager
def _draft(drafts: Path) -> Iterator[Path]:
    draft = drafts / uuid.uuid4().hex
    try:
        draft.mkdir(parents=True)
        yield draft
    finally:
        _remove(draft)


def _remove(folder: Path) -> None:
    # Windows refuses to delete a read-only file.
    for path in folder.rglob("*.*"):
        with suppress(OSError):
            path.chmod(stat.S_IRWXU)
    shutil.rmtree(folder, ignore_errors=True)


def remove_abandoned(drafts: Path) -> None:
    """Clear what killed processes left. A recent draft may belong to one that is still at work."""
    for draft in drafts.glob("*"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                _remove(draft)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _flush(folder: Path) -> None:
    # Windows and some network drives cannot flush a folder.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def replace_file(target: Path, content: bytes, drafts: Path) -> None:
    with _draft(drafts) as draft:
        _write(draft / target.name, content)
        target.parent.mkdir(exist_ok=True)
        (draft / target.name).replace(target)
    _flush(target.parent)


def create_folder(target: Path, files: Mapping[str, bytes], drafts: Path) -> None:
    """Make a folder of read-only files. If another process makes it first, that one stands."""
    with _draft(drafts) as draft:
        for path, content in files.items():
            _write(draft / path, content)
            (draft / path).chmod((draft / path).stat().st_mode & 0o444)
        for folder in {(draft / path).parent for path in files}:
            _flush(folder)
        target.parent.mkdir(exist_ok=True)
        try:
            draft.rename(target)
        except OSError:
            if not target.is_dir():
                raise
    _flush(target.parent)
