"""A run's manifest: what made it, and the hash of each of its files."""

import hashlib
import json
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from factordemand.errors import StoreError

FORMAT = 1
MANIFEST = "manifest.json"


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def to_json(document: Any) -> bytes:
    return json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False).encode() + b"\n"


@dataclass(frozen=True)
class Manifest:
    """`files` has each file's SHA-256, and `columns` the column types of each CSV file, by relative path."""

    id: str
    created: str
    code_version: str
    libraries: dict[str, str]
    parent: str | None
    until: str | None
    systems: list[str]
    files: dict[str, str]
    columns: dict[str, dict[str, str]]

    def to_bytes(self) -> bytes:
        document = {"format_version": FORMAT, **asdict(self)}
        return to_json(document | {"checksum": _checksum(document)})

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        content = read_file(folder, MANIFEST)
        try:
            document = json.loads(content)
            version = int(document["format_version"])
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
            raise DamagedRun.at(folder, f"{MANIFEST} is not a manifest") from None
        if version > FORMAT:
            raise NewerFormat(
                f"run {folder.name} ({folder}) is in store format {version}, which is newer than format "
                f"{FORMAT} of this factordemand. Upgrade factordemand to open it."
            )
        names = [field.name for field in fields(cls)]
        if document.pop("checksum", None) != _checksum(document) or not set(names) <= set(document):
            raise DamagedRun.at(folder, f"{MANIFEST} has been changed")
        # A later version may add keys without making a new format.
        return cls(**{name: document[name] for name in names})


class NewerFormat(StoreError):
    """The run is sound, but this version cannot open it."""


class DamagedRun(StoreError):
    """A file is gone or has changed. Only such a run may be replaced."""

    @classmethod
    def at(cls, folder: Path, cause: str) -> "DamagedRun":
        return cls(
            f"run {folder.name} ({folder}) is damaged: {cause}. "
            "Restore it from a backup, or run its study again."
        )


def read_file(folder: Path, path: str) -> bytes:
    try:
        return (folder / path).read_bytes()
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        raise DamagedRun.at(folder, f"{path} is missing") from None
    except OSError as error:
        # A permission, or a drive that does not answer, says nothing about the run itself.
        raise StoreError(f"run {folder.name} ({folder}): {path} cannot be read ({error.strerror}).") from None


def _checksum(document: dict[str, Any]) -> str:
    return sha256(json.dumps(document, sort_keys=True).encode())
