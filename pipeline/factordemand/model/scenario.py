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

    start: When | None = Field(
        default=None,
        description="Its first period. The default is the first simulated; in a projection, the first after "
        "the data.",
    )
    end: When | None = Field(default=None, description="Its last period. By default it lasts.")
    industries: tuple[Code, ...] | None = Field(
        default=None, description="Where it holds. The default is all."
    )

    def concerns(self, industry: str) -> bool:
        return self.industries is None or industry in self.industries


class Shock(Change):
    """A deviation from the reference path: `Shock(variable="price:energy", percent=10, start=2030)`."""

    variable: str = Field(
        description="An exogenous series or a role, `addfactor:INPUT`, or `quantity:INPUT`, which is then "
        "exogenous while the shock lasts."
    )
    percent: Percent | None = Field(
        default=None, description="How far the variable is above its reference path, in per cent of it."
    )
    points: float | None = Field(
        default=None, description="For a rate such as interest or tax: the same in percentage points."
    )

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if (self.percent is None) == (self.points is None):
            raise ValueError("one of percent and, for a rate, points is needed")
        return self

    def __str__(self) -> str:
        size = f"{self.points:+g} points" if self.percent is None else f"{self.percent:+g}%"
        return f"{self.variable} {size}"


class AddFactor(Change):
    """A correction on the reference path: `AddFactor(input="labour", value=0.01, end=2030)`."""

    input: str = Field(description="The input whose equation it corrects.")
    value: float = Field(description="What is added to the right side. In logs, 0.01 is about one per cent.")


class Exogenise(Change):
    """An equation set aside on the reference path: `Exogenise(input="buildings", growth=2)`."""

    input: str = Field(description="The input whose equation is set aside.")
    growth: Percent | None = Field(
        default=None, description="Per cent a year. By default it follows its data, and then stays flat."
    )


class IndustryScenario(Settings):
    growth: dict[str, Percent] = Field(
        default={}, description="Growth rates of this industry's series, which come before the common ones."
    )


class Scenario(Settings):
    """What a simulation assumes. An empty scenario is a dynamic simulation of history, without add-factors.

    All but `shocks` and `hold` make the reference path. A series is named by its role and input, as in
    "price:energy", and a role alone means all that have it. A projection with dearer energy is

        Scenario(until=2060, growth={"output": 1.5}, shocks=[Shock(variable="price:energy", percent=10)])
    """

    start: When | None = Field(
        default=None,
        description="The first simulated period. The default is the first that can be solved; in a "
        "projection, the first after the estimation sample.",
    )
    until: When | None = Field(
        default=None, description="The last simulated period. The default is the end of the data."
    )
    historical_addfactors: bool = Field(
        default=False, description="Use the residuals as add-factors, so that the data are reproduced."
    )
    projected_addfactors: bool = Field(
        default=True,
        description="After the data, use the run's own add-factors and static equations' last residuals.",
    )
    seasonal: bool | None = Field(
        default=None,
        description="Whether quarterly series grow from the same quarter of the year before. By default each "
        "is tested for seasons.",
    )
    growth: dict[str, Percent] = Field(default={}, description="Per cent a year after the data, by series.")
    industries: dict[str, IndustryScenario] = Field(default={}, description="What differs, by industry code.")
    paths: Path | InstanceOf[pd.DataFrame] | None = Field(
        default=None, description="A file or a table of levels: a row a period, and a column a series."
    )
    addfactors: tuple[AddFactor, ...] = Field(default=(), description="Corrections to equations.")
    exogenise: tuple[Exogenise, ...] = Field(default=(), description="Equations that are set aside.")
    shocks: tuple[Shock, ...] = Field(
        default=(), description="Deviations from the reference path, all at once."
    )
    hold: tuple[str, ...] = Field(
        default=(),
        description='Inputs, or "expectations", that stay on their reference paths under the shocks.',
    )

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
    """A scenario from a TOML file with the keys of `Scenario`. The file of its `paths` is relative to it.

    A key that is unknown or out of range raises an InputError that names it. For example:

        simulate(run.model(), read_scenario("data/scenario.toml"))
    """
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
