"""Everything that a user's program can rely on, as lines of text.

`python -m tests.interface.surface` adds what is new to released.txt. Lines are never taken out of it.
"""

import inspect
import typing
from importlib import import_module
from pathlib import Path

import pydantic
import typer

import factordemand
from factordemand.cli.app import app
from factordemand.cobb_douglas.terms import GUMS
from factordemand.study.schema import Study
from tests.interface.columns import columns

RELEASED = Path(__file__).with_name("released.txt")
PACKAGES = [
    "factordemand",
    *(f"factordemand.{name}" for name in factordemand._PUBLIC_PACKAGES),
    "factordemand.leontief.routines",
]


def arguments(name, function):
    """A keyword, with its position where it can be given by position too."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        yield f"{name}({parameter.name})"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({position}: {parameter.name})"


def python_names():
    for module in map(import_module, PACKAGES):
        for name in module.__all__:
            path, value = f"python {module.__name__}.{name}", getattr(module, name)
            yield path
            if inspect.isfunction(value):
                yield from arguments(path, value)
            elif inspect.isclass(value) and not issubclass(value, pydantic.BaseModel):
                members = {*vars(value), *inspect.get_annotations(value)}
                for member in (member for member in members if not member.startswith("_")):
                    yield f"{path}.{member}"
                    if callable(method := getattr(value, member, None)):
                        yield from arguments(f"{path}.{member}", method)


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"command {name} {flag}" for parameter in command.params for flag in parameter.opts)


def keys(annotation, path):
    if inspect.isclass(annotation) and issubclass(annotation, pydantic.BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"{path}.{name}"
            yield from keys(field.annotation, f"{path}.{name}")
    elif typing.get_origin(annotation) is typing.Literal:
        yield from (f"{path} = {value}" for value in typing.get_args(annotation))
    else:
        for inner in typing.get_args(annotation):
            yield from keys(inner, path)


def general_models():
    """A study can add its own, so the key's type does not list them."""
    for name in GUMS:
        study = Study.model_validate({"cobb_douglas": {"equations": {"labour": {"gum": name}}}})
        yield f"key study.cobb_douglas.equations.gum = {study.cobb_douglas.equations['labour'].gum}"


def surface():
    return {
        *python_names(),
        *flags(),
        *columns(),
        *keys(Study, "key study"),
        *general_models(),
        *keys(factordemand.model.Scenario, "key scenario"),
    }


if __name__ == "__main__":
    known = RELEASED.read_text(encoding="utf-8").splitlines() if RELEASED.exists() else []
    RELEASED.write_text("".join(f"{line}\n" for line in sorted({*known, *surface()})), encoding="utf-8")
