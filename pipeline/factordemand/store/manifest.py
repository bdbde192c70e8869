"""A run's manifest: what made it, and the hash of each of its files."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from factordemand.errors import StoreError

FORMAT = 1
MANIFEST = "manifest.json"


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def to_json(document: Any, *, indent: int | None = 1) -> bytes:
    return json.dumps(document, indent=indent, ensure_ascii=False, allow_nan=False).encode() + b"\n"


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
        try:
            document = json.loads((folder / MANIFEST).read_bytes())
            version = int(document["format_version"])
        except (OSError, ValueError, LookupError, TypeError):
            raise damaged(folder, f"{MANIFEST} is missing or cannot be read") from None
        if version > FORMAT:
            raise NewerFormat(
                f"run {folder.name} ({folder}) is in store format {version}, which is newer than format "
                f"{FORMAT} of this factordemand. Upgrade factordemand to open it."
            )
        if document.pop("checksum", None) != _checksum(document):
            raise damaged(folder, f"{MANIFEST} has been changed")
        del document["format_version"]
        return cls(**document)


class NewerFormat(StoreError):
    """Such a run is sound, and must not be replaced as a damaged one is."""


def damaged(folder: Path, cause: str) -> StoreError:
    return StoreError(
        f"run {folder.name} ({folder}) is damaged: {cause}. Restore it from a backup, or run its study again."
    )


def _checksum(document: dict[str, Any]) -> str:
    return sha256(json.dumps(document, sort_keys=True).encode())
