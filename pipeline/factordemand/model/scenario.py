"""What a simulation assumes: its periods, the exogenous paths, add-factors and shocks."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import BeforeValidator, Field, InstanceOf, ValidationError, model_validator

from factordemand.data.periods import parse_period
from factordemand.data.text import read_text
from factordemand.errors import InputError, suggest
from factordemand.settings import Code, Settings


def _period_text(value: object) -> str:
    return str(parse_period(str(value).strip()))


When = Annotated[str | int | InstanceOf[pd.Period], BeforeValidator(_period_text)]
Percent = Annotated[float, Field(gt=-100)]


class Change(Settings):
    """Holds from `start` to `end` in `industries`; by default to the end of the simulation, in all."""

    start: When | None = None
    end: When | None = None
    industries: tuple[Code, ...] | None = None

    def concerns(self, industry: str) -> bool:
        return self.industries is None or industry in self.industries


class Shock(Change):
    """`variable` is `percent` above its reference path."""

    variable: str
    percent: Percent


class AddFactor(Change):
    """`value` is added to the right side of the input's equation. In logs, 0.01 is about one per cent."""

    input: str
    value: float


class Exogenise(Change):
    """The input's equation is set aside. It grows by `growth` per cent a year, or else follows its data."""

    input: str
    growth: Percent | None = None


class IndustryScenario(Settings):
    growth: dict[str, Percent] = {}


class Scenario(Settings):
    """An empty scenario is a dynamic simulation of history, without add-factors.

    `growth` is in per cent a year after the sample. `paths` is a file or a table of levels. The inputs in
    `hold` stay on their reference paths under the shocks.
    """

    start: When | None = None
    until: When | None = None
    historical_addfactors: bool = False
    projected_addfactors: bool = True
    seasonal: bool | None = None
    growth: dict[str, Percent] = {}
    industries: dict[str, IndustryScenario] = {}
    paths: Path | InstanceOf[pd.DataFrame] | None = None
    addfactors: tuple[AddFactor, ...] = ()
    exogenise: tuple[Exogenise, ...] = ()
    shocks: tuple[Shock, ...] = ()
    hold: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _hold_needs_shock(self) -> Self:
        if self.hold and not self.shocks:
            raise ValueError("`hold` keeps inputs on their reference paths under a shock, and there is none.")
        return self

    @property
    def changes(self) -> tuple[Change, ...]:
        return (*self.addfactors, *self.exogenise, *self.shocks)


_TABLES: dict[str, type[Settings]] = {
    "shocks": Shock,
    "addfactors": AddFactor,
    "exogenise": Exogenise,
    "industries": IndustryScenario,
}


def read_scenario(path: Path | str) -> Scenario:
    """A scenario from a TOML file. The file of its `paths` is relative to it."""
    return checked_scenario(scenario_keys(Path(path)), place=Path(path).name)


def scenario_keys(path: Path) -> dict[str, Any]:
    try:
        keys = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name} is not valid TOML: {error}.") from None
    if isinstance(keys.get("paths"), str):
        keys["paths"] = path.parent / keys["paths"]
    return keys


def checked_scenario(keys: Mapping[str, Any], *, place: str) -> Scenario:
    try:
        return Scenario.model_validate(keys)
    except ValidationError as error:
        raise InputError("\n".join(f"{place}: {_problem(entry)}" for entry in error.errors())) from None


def _problem(entry: Mapping[str, Any]) -> str:
    where = entry["loc"]
    key = "".join(f" {part + 1}" if isinstance(part, int) else f", {part}" for part in where).lstrip(", ")
    if entry["type"] == "extra_forbidden":
        table = _TABLES[where[0]] if len(where) > 1 else Scenario
        return f"{key}: this key is unknown. {suggest(str(where[-1]), table.model_fields)}"
    if entry["type"] == "missing":
        return f"{key}: this key is needed."
    cause = entry["msg"].removeprefix("Value error, ").rstrip(".")
    return f"{key}: {cause}." if key else f"{cause}."
