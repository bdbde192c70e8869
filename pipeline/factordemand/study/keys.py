"""Every key of a study with its type, default and description, for the manual and for `init`."""

import json
from collections.abc import Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from factordemand.study.schema import Study

_NAMES = {
    bool: "true or false",
    int: "whole number",
    float: "number",
    str: "text",
    tuple: "list",
    dict: "table",
}


class Key(NamedTuple):
    """`section` is the dotted path of the key's table, and empty at the top.

    `default` is as a study would write it. It is empty where the key is `required`, and where leaving it out
    has a meaning that the description gives.
    """

    section: str
    name: str
    type: str
    default: str
    required: bool
    description: str


def study_keys(model: type[BaseModel] = Study, section: str = "") -> Iterator[Key]:
    """A table's keys, and then those of each table within it."""
    for name, field in model.model_fields.items():
        value = None if field.is_required() else field.get_default(call_default_factory=True)
        default = (
            ""
            if value is None or isinstance(value, BaseModel)
            else json.dumps(to_jsonable_python(value), ensure_ascii=False)
        )
        kind = " or ".join(dict.fromkeys(_types(field.annotation)))
        yield Key(section, name, kind, default, field.is_required(), field.description or "")
    for name, field in model.model_fields.items():
        for inner in dict.fromkeys(models_in(field.annotation)):
            yield from study_keys(inner, f"{section}.{name}".lstrip("."))


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)


def _types(annotation: Any) -> Iterator[str]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from map(json.dumps, arguments)
    elif origin in (Annotated, Union, UnionType):
        for argument in arguments[:1] if origin is Annotated else arguments:
            yield from _types(argument)
    elif annotation is not NoneType:
        yield _NAMES.get(origin or annotation, "table")
