"""A [[data]] table in the making."""

from dataclasses import dataclass, field
from typing import Any

from factordemand.data.source import DataSource


@dataclass(frozen=True)
class Entry:
    """A dotted key and its value. A blank is written as a comment, for the user to complete."""

    key: tuple[str, ...]
    value: str | list[str] | dict[str, str]
    comment: str = ""
    is_blank: bool = False


@dataclass
class Draft:
    """The entries so far, and the tasks that are left to the user. `file` is its place among those given."""

    entries: list[Entry] = field(default_factory=list)
    tasks: list[str] = field(default_factory=list)
    file: int = 0

    def add(self, *key: str, value: str | list[str] | dict[str, str], comment: str = "") -> None:
        self.entries.append(Entry(key, value, comment))

    def leave(self, *key: str, value: str | list[str] | dict[str, str], comment: str = "") -> None:
        self.entries.append(Entry(key, value, comment, is_blank=True))

    def source(self, file: str) -> DataSource:
        table: dict[str, Any] = {"file": file}
        for entry in (entry for entry in self.entries if not entry.is_blank):
            inner = table
            for part in entry.key[:-1]:
                inner = inner.setdefault(part, {})
            inner[entry.key[-1]] = entry.value
        return DataSource.model_validate(table)
