"""A study's text, and the places in it that messages point to."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from factordemand.errors import InputError

_KEY_PART = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^\s."'=\[\]]+))\s*""")
_HINTS = (
    (r"[\u00a0\u202f\u200b]", "It has a no-break or invisible space, as copied text may. Type it again."),
    (r"[“”‘’«»]", 'Use straight quotes: "text".'),
    (r'"[^"]*\\', "Write paths with / or in single quotes: in double quotes, \\ starts an escape."),
    (r"=\s*-?\d+,\d", "Write numbers with a decimal point."),
    (r"=\s*\[?\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"=\s*\[?\s*[\w.]*[^\W\d]|=\s*\[?\s*0\d", 'Put text, codes and quarters in quotes: "2010Q1".'),
)


@dataclass(frozen=True)
class StudyText:
    """`text` is None for a study that did not come from a file."""

    name: str = "the study"
    text: str | None = None

    def parse(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self.text or "")
        except RecursionError:
            raise InputError(f"{self.name}: the brackets are nested too deeply to be a study.") from None
        except ValueError as error:
            cause, _, position = str(error).partition(" (at ")
            number = int(found[1]) if (found := re.match(r"line (\d+)", position)) else len(self._lines)
            line = self._lines[number - 1].strip()
            hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "")
            raise InputError(
                f"{self.name}, line {number}: this is not valid TOML ({cause}): {line[:80]}\n{hint}".strip()
            ) from None

    def place_of_key(self, keys: Sequence[str | int]) -> str:
        """The line that sets this key, or else the nearest table around it."""
        wanted = [key for key in keys if isinstance(key, str)]
        matches = [
            (min(len(path), len(wanted)), -number)
            for number, path, entry in self._keys()
            if wanted and path[: len(wanted)] == wanted[: len(path)] and not _is_another(entry, keys)
        ]
        return f"{self.name}, line {-max(matches)[1]}" if matches else self.name

    def place_of_name(self, name: str) -> str:
        """The first line that mentions an item or an industry."""
        word = re.compile(rf"(?<![\w-]){re.escape(name)}(?![\w-])")
        lines = (number for number, line in enumerate(self._lines, 1) if word.search(line.partition("#")[0]))
        return next((f"{self.name}, line {number}" for number in lines), self.name)

    @property
    def _lines(self) -> list[str]:
        return (self.text or "").rstrip("\n").split("\n")

    def _keys(self) -> Iterator[tuple[int, list[str], list[str | int]]]:
        """Each line's number and keys; and in a list of tables, the list's keys and the table's index."""
        table, within, counts = list[str](), list[str | int](), Counter[str]()
        for number, line in enumerate(self._lines, 1):
            if header := re.match(r"\s*\[+([^\]]+)\]", line):
                table = _parts(header[1])
                within = [*table, counts[str(table)]] if "[[" in header[0] else []
                counts[str(table)] += 1
                yield number, table, within
            elif entry := re.match(r"([^=#]+)=", line):
                yield number, table + _parts(entry[1]), within


def _is_another(entry: Sequence[str | int], keys: Sequence[str | int]) -> bool:
    """Whether the keys name another table of the same list."""
    if not 0 < len(entry) <= len(keys) or list(keys[: len(entry) - 1]) != entry[:-1]:
        return False
    return isinstance(index := keys[len(entry) - 1], int) and index != entry[-1]


def _parts(dotted: str) -> list[str]:
    return ["".join(groups) for groups in _KEY_PART.findall(dotted)]
