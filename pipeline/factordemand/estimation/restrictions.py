"""How a study fixes or bounds a parameter."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

Restriction = float | tuple[float, float] | Literal["free"]


class Range(NamedTuple):
    """The values that a parameter may take. It is fixed where the two ends meet."""

    lower: float = -math.inf
    upper: float = math.inf


def restricted(restriction: Restriction, free: Range) -> Range:
    if restriction == "free":
        return free
    return Range(*restriction) if isinstance(restriction, tuple) else Range(restriction, restriction)


def well_formed(value: object) -> object:
    """One message for a malformed restriction, where pydantic would give one for each form it may have."""
    if isinstance(value, list | tuple) and len(value) == 2 and all(map(_is_number, value)):
        if value[0] > value[1]:
            raise ValueError(f"The bounds {list(value)} are in the wrong order: the lower must come first.")
    elif not (_is_number(value) or value == "free"):
        raise ValueError(f'{value!r} is no restriction. It must be a number, [lower, upper], or "free".')
    return value


def all_well_formed(value: object) -> object:
    """The same for a restriction or for tables of them."""
    if not isinstance(value, Mapping):
        return well_formed(value)
    for entry in value.values():
        all_well_formed(entry)
    return value


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
