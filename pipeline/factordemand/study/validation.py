"""From pydantic's account of a bad study to one message with the place and the cause."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from factordemand.errors import InputError, suggest
from factordemand.estimation.settings import IndustryKeysError
from factordemand.study.keys import models_in
from factordemand.study.schema import Study
from factordemand.study.systems import SYSTEMS
from factordemand.study.text import StudyText

Keys = tuple[str | int, ...]

_EXPECTED = {
    "tuple_type": "a list in brackets",
    "dict_type": "a table",
    "model_type": "a table",
    "string_type": "text in quotes",
    "float_parsing": "a number",
    "float_type": "a number",
}


def validated(document: Mapping[str, Any], text: StudyText) -> Study:
    try:
        return Study.model_validate(document)
    except ValidationError as error:
        # A misspelt key also shows as a missing one, and the misspelling is the news.
        problems = sorted(_problems(error), key=lambda problem: problem["type"] != "extra_forbidden")
        keys = _keys_in(document, problems[0]["loc"])
        alike = [problem for problem in problems if _keys_in(document, problem["loc"]) == keys]
        dotted = ".".join(key for key in keys if isinstance(key, str))
        raise InputError(f"{text.place_of_key(keys)}: {dotted and dotted + ': '}{_cause(alike)}") from None


def _problems(error: ValidationError, above: Keys = ()) -> Iterator[ErrorDetails]:
    for problem in error.errors():
        location = (*above, *problem["loc"])
        inner = problem.get("ctx", {}).get("error")
        if isinstance(inner, IndustryKeysError):
            yield from _problems(inner.cause, (*location, "industries", inner.industry))
        else:
            problem["loc"] = location
            yield problem


def _keys_in(document: Any, location: Keys) -> Keys:
    """The part of an error's location that is in the study; the rest names pydantic's alternatives."""
    keys = []
    for key in location:
        in_list = isinstance(document, list | tuple) and isinstance(key, int) and key < len(document)
        if in_list or (isinstance(document, Mapping) and key in document):
            keys.append(key)
            document = document[key]
    return tuple(keys)


def _cause(problems: Sequence[ErrorDetails]) -> str:
    first = problems[0]
    key = first["loc"][-1] if first["loc"] else ""
    if first["type"] == "extra_forbidden":
        return f"there is no such key. {_hint(str(key), first['loc'][:-1])}"
    if first["type"] == "missing":
        return f"the key '{key}' is needed." if isinstance(key, str) else "the list is too short."
    if first["type"] == "value_error":
        return str(first["ctx"]["error"])
    expected = dict.fromkeys(
        _EXPECTED.get(p["type"], p["msg"].removeprefix("Input should be ")) for p in problems
    )
    found = repr(first["input"])[:60]
    if not first["msg"].startswith("Input should be "):
        rule = first["msg"].replace("Tuple", "The list").replace(" after validation", "")
        return f"{found} does not fit. {rule}."
    return f"{found} should be {', or '.join(expected)}."


def _hint(key: str, location: Keys) -> str:
    model: type[BaseModel] = Study
    for part in location:
        if isinstance(part, str) and part in model.model_fields:
            model = next(models_in(model.model_fields[part].annotation), model)
    if model is not Study and key in Study.model_fields:
        return "It belongs at the top of the study, above the first section."
    homes = [name for name, system in SYSTEMS.items() if key in system.settings.model_fields]
    if model is Study and homes:
        return f"It belongs under [{homes[0]}]."
    return suggest(key, model.model_fields)
