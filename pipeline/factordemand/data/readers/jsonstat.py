"""JSON-stat: version 2, and version 1 with its datasets wrapped in a bundle."""

import json
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from factordemand.data import limits
from factordemand.data.figures import SYMBOLS, Cell, Notation
from factordemand.data.names import FLAG, some, tidy_name
from factordemand.data.readers.cube import Cube, Dimension, crossed_positions
from factordemand.data.readers.eurostat import marks_break
from factordemand.data.readers.grid import as_cell
from factordemand.data.readers.headings import office_role
from factordemand.data.text import Decoded
from factordemand.errors import InputError


class _Part(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)


class _Category(_Part):
    index: list[str] | dict[str, int] | None = None
    label: dict[str, str] = {}


class _Dimension(_Part):
    label: str = ""
    category: _Category


class _Dataset(_Part):
    label: str | None = None
    id: list[str]
    size: list[int]
    role: dict[str, list[str] | None] | None = None
    dimension: dict[str, _Dimension]
    value: list[Any] | dict[int, Any]
    status: str | list[str | None] | dict[int, str | None] | None = None


def jsonstat_cube(decoded: Decoded, name: str, dataset: str | None) -> Cube:
    data = _dataset(_parsed(decoded.text, name), name, dataset)
    if not data.id or len(data.id) != len(data.size) or not set(data.id) <= set(data.dimension):
        raise InputError(f"{name}: `id`, `size` and `dimension` do not list the same dimensions.")
    codes = [
        _codes(data.dimension[key].category, size, f"{name}: '{key}'")
        for key, size in zip(data.id, data.size, strict=True)
    ]
    positions = crossed_positions(data.size, name)
    dimensions = []
    for key, own, position in zip(data.id, codes, positions, strict=True):
        dimension = data.dimension[key]
        names = tuple(dict.fromkeys(filter(None, (key, dimension.label))))
        labels = tuple(tidy_name(dimension.category.label.get(code, code)) for code in own)
        role = "period" if key in ((data.role or {}).get("time") or ()) else office_role(names)
        dimensions.append(Dimension(names or ("",), tuple(map(tidy_name, own)), labels, position, role))
    statuses = _statuses(data, len(positions[0]))
    if any(map(marks_break, set(statuses))):
        dimensions.append(Dimension.of("status", statuses, FLAG))
    return Cube(
        name,
        "json-stat",
        tuple(dimensions),
        _cells(data, statuses, name),
        lambda index: f"{name}, figure {index + 1}",
        Notation("."),
        decoded.remarks,
        data.label or "",
    )


def _parsed(text: str, name: str) -> object:
    def without_twins(pairs: list[tuple[str, object]]) -> dict[str, object]:
        members = dict(pairs)
        if len(members) < len(pairs):
            raise InputError(f"{name}: a key is given twice among {some(members)}. Download the file again.")
        return members

    limits.check_limit(name, text.count(","), limits.CELLS, "cells")
    try:
        return json.loads(text, object_pairs_hook=without_twins)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, character {error.colno}: not valid JSON ({error.msg})."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{name} is not JSON-stat: it is nested too deeply or holds a vast number."
        ) from None


def _dataset(document: object, name: str, wanted: str | None) -> _Dataset:
    members = document if isinstance(document, dict) else {}
    if "dimension" not in members:
        bundle = {
            key: part for key, part in members.items() if isinstance(part, dict) and "dimension" in part
        }
        if not bundle:
            raise InputError(f"{name} is JSON, but not a JSON-stat dataset. Download the table as JSON-stat.")
        if wanted not in bundle and (wanted or len(bundle) > 1):
            raise InputError(
                f'{name} holds the datasets {some(bundle)}. Choose one in the study: sheet = "...".'
            )
        members = bundle[wanted or next(iter(bundle))]
    if "id" not in members and isinstance(members["dimension"], dict):
        # Version 1 keeps these three among the dimensions.
        dimensions = dict(members["dimension"])
        lifted = {key: dimensions.pop(key) for key in ("id", "size", "role") if key in dimensions}
        members = {**members, **lifted, "dimension": dimensions}
    try:
        return _Dataset.model_validate(members)
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"]))
        raise InputError(f"{name} is not valid JSON-stat at {where}: {first['msg'].lower()}.") from None


def _codes(category: _Category, size: int, place: str) -> list[str]:
    index = category.index
    if isinstance(index, dict):
        if sorted(index.values()) != list(range(len(index))):
            raise InputError(f"{place} does not number its categories 0, 1, 2 and so on.")
        index = sorted(index, key=index.__getitem__)
    if index is None and size > 1:
        raise InputError(f"{place} has no index, so the order of its categories is unknown.")
    codes = list(category.label) if index is None else index
    if len(codes) != size or not codes:
        raise InputError(f"{place} has {len(codes)} categories, and its size is {size}.")
    return codes


def _statuses(data: _Dataset, count: int) -> list[str]:
    """One for each value."""
    status = [data.status] if isinstance(data.status, str) else data.status or []
    if isinstance(status, list):
        status = dict(enumerate(status * count if len(status) == 1 else status))
    return [status.get(index) or "" for index in range(count)]


def _cells(data: _Dataset, statuses: list[str], name: str) -> list[Cell]:
    """The values. A null is missing, unless its status is the symbol for zero."""
    values, count = data.value, len(statuses)
    if isinstance(values, dict):
        if not all(0 <= index < count for index in values):
            raise InputError(f"{name}: a value is numbered outside the {count:,} cells of the dimensions.")
        values = [values.get(index) for index in range(count)]
    if len(values) != count:
        raise InputError(f"{name} has {len(values):,} values, and its dimensions call for {count:,}.")
    pairs = zip(values, statuses, strict=True)
    return [0.0 if value is None and SYMBOLS.get(status) == 0 else as_cell(value) for value, status in pairs]
