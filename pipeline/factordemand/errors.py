"""The errors that the package raises on purpose, and the notices that it keeps."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from factordemand.topics import Severity, topic_of

__all__ = ["EstimationError", "FactorDemandError", "InputError", "Notice", "SimulationError", "StoreError"]


class FactorDemandError(Exception):
    """An error whose message is written for the user: where, what, and what to do."""


class InputError(FactorDemandError, ValueError):
    """A file, a setting or an argument is wrong. The whole job stops and nothing is stored."""


class SettingError(InputError):
    """A key of a system's section does not fit the accounts. `keys` lead to it from the section."""

    def __init__(self, keys: tuple[str | int, ...], cause: str) -> None:
        super().__init__(f"{'.'.join(key for key in keys if isinstance(key, str))}: {cause}")
        self.keys, self.cause = keys, cause

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.keys, self.cause)


class EstimationError(FactorDemandError):
    """One industry cannot be estimated. The other industries keep their results."""


class StoreError(FactorDemandError):
    """A run cannot be stored, or a stored one is damaged or in a newer format."""


class SimulationError(FactorDemandError):
    """A model has no solution in some period."""


@dataclass(frozen=True)
class Notice:
    """An omission, repair or warning. `input` is empty where it concerns the whole industry.

    `kind` is a short fixed label to filter on; every notice about the accounts has the kind "data". `topic`
    is the kind again, or a finer label within it, such as "dropped_input". `severity` is "serious",
    "doubtful" or "informative", and by default that of the topic. The message is for people alone.
    """

    industry: str
    input: str
    kind: str
    message: str
    topic: str = ""
    severity: Severity | Literal[""] = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "topic", self.topic or self.kind)
        object.__setattr__(self, "severity", self.severity or topic_of(self.topic).severity)


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them where none is near."""
    choices = {choice.casefold(): choice for choice in known}
    nearest = difflib.get_close_matches(name.casefold(), choices, n=1)
    if nearest:
        return f"Did you mean '{choices[nearest[0]]}'?"
    listed = list(choices.values())
    return f"Known are: {', '.join(listed[:20]) or 'none'}{', ...' if len(listed) > 20 else ''}."
