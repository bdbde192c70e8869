"""The study's [ces] section."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, NamedTuple, Self, TypeVar

from pydantic import BeforeValidator, Field, field_validator, model_validator

from factordemand.errors import suggest
from factordemand.estimation.settings import SystemSettings
from factordemand.model.roles import usual_labour

T = TypeVar("T")
ProjectedGrowth = Literal["last", "mean", "shrunk", "labour"]
LARGEST_DEGREE = 6


class Range(NamedTuple):
    """The values that a parameter may take. It is fixed where the two ends meet."""

    lower: float = -math.inf
    upper: float = math.inf


class Rules(NamedTuple):
    """The keys whose defaults depend on the procedure."""

    priors: bool
    projected_growth: ProjectedGrowth


PROCEDURES = {
    "paper": Rules(priors=False, projected_growth="last"),
    "robust": Rules(priors=True, projected_growth="shrunk"),
}


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _check_restrictions(value: object) -> object:
    """One message for a malformed restriction, where pydantic would give one for each form it may have."""
    if isinstance(value, Mapping):
        for entry in value.values():
            _check_restrictions(entry)
    elif isinstance(value, list | tuple) and len(value) == 2 and all(map(_is_number, value)):
        if value[0] > value[1]:
            raise ValueError(f"The bounds {list(value)} are in the wrong order. Write [lower, upper].")
    elif not (_is_number(value) or value == "free"):
        raise ValueError(f'{value!r} is no restriction. Give a number, bounds as [lower, upper], or "free".')
    return value


Restriction = float | tuple[float, float] | Literal["free"]
Restrictions = Annotated[Restriction | dict[str, Restriction], BeforeValidator(_check_restrictions)]
Degree = Annotated[int, Field(ge=0, le=LARGEST_DEGREE, strict=True)]


class CesSettings(SystemSettings):
    """A nested CES factor block. `nesting` lists the inputs from the innermost pair outwards.

    A restriction is a number (fixed), [lower, upper] or "free". It holds for all, or is a table by input;
    `sigma` is by nest, and a nest is named for its last input. A key that is None takes its default from
    `procedure`, which is "paper" on quarters and "robust" on years.
    """

    nesting: tuple[str, ...]
    procedure: Literal["paper", "robust"] | None = None

    sigma: Restrictions = "free"
    phi: Restrictions = "free"
    mu: Restrictions = "free"
    gamma: Restrictions = "free"
    alpha: Restrictions = "free"
    trend: Annotated[dict[str, dict[str, Restriction]], BeforeValidator(_check_restrictions)] = {}

    trend_degree: Degree | dict[str, Degree] = 2
    flat_growth: bool = False
    seasonals: bool = False
    sigma_margin: Annotated[float, Field(ge=0.01, le=0.5)] = 0.05
    second_pass: bool = False

    priors: bool | None = None
    projected_growth: ProjectedGrowth | None = None
    labour: str | None = Field(
        default=None,
        description='The input whose efficiency grows under projected_growth = "labour". The default is '
        "the one called labour, labor or L.",
    )

    @field_validator("nesting")
    @classmethod
    def _check_nesting(cls, nesting: tuple[str, ...]) -> tuple[str, ...]:
        if len(nesting) < 2:
            raise ValueError("A nesting needs two inputs or more, listed from the innermost pair outwards.")
        if "output" in nesting:
            raise ValueError("'output' is not an input. Take it out of the nesting.")
        if repeated := [name for name in nesting if nesting.count(name) > 1]:
            raise ValueError(f"'{repeated[0]}' is in the nesting twice. List each input once.")
        return nesting

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if isinstance(self.sigma, dict) and self.nesting[0] in self.sigma:
            raise ValueError(
                f"sigma: no nest is called '{self.nesting[0]}'. A nest is named for its last input, "
                f"so the innermost is '{self.nesting[1]}'."
            )
        for key in ("sigma", "phi", "mu", "gamma", "alpha", "trend", "trend_degree"):
            table = getattr(self, key)
            for name in table if isinstance(table, dict) else ():
                if name not in self.nesting:
                    raise ValueError(f"{key}: '{name}' is not in the nesting. {suggest(name, self.nesting)}")
        for name, restrictions in self.trend.items():
            terms = [f"trend_{power}" for power in self.trend_powers(name)]
            if unknown := [term for term in restrictions if term not in terms]:
                raise ValueError(
                    f"trend: with this trend_degree and flat_growth, {name} has no term '{unknown[0]}'. "
                    f"Its terms are: {', '.join(terms) or 'none'}."
                )
        return self

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        if any(value < 0 for value in _numbers(self.sigma)):
            raise ValueError("sigma is an elasticity of substitution, and must be 0 or more.")
        for key in ("phi", "mu"):
            if not all(0 <= value <= 1 for value in _numbers(getattr(self, key))):
                raise ValueError(f"{key} is a share of the long-run effect, and must be from 0 to 1.")
        if not all(0 < value <= 1 for value in _numbers(self.gamma)):
            raise ValueError("gamma is the share of the gap that closes in a period: above 0, and at most 1.")
        return self

    @model_validator(mode="after")
    def _check_labour(self) -> Self:
        if self.labour is not None and self.labour not in self.nesting:
            raise ValueError(
                f"labour: '{self.labour}' is not in the nesting. {suggest(self.labour, self.nesting)}"
            )
        if self.projected_growth == "labour" and self.labour_input is None:
            raise ValueError('projected_growth = "labour" needs to know that input. Name it with `labour`.')
        return self

    @property
    def labour_input(self) -> str | None:
        return self.labour or usual_labour(self.nesting)

    def inputs_used(self) -> tuple[str, ...]:
        return self.nesting

    def rules(self, periods_per_year: int) -> Rules:
        defaults = PROCEDURES[self.procedure or ("robust" if periods_per_year == 1 else "paper")]
        given = {key: getattr(self, key) for key in Rules._fields}
        return defaults._replace(**{key: value for key, value in given.items() if value is not None})

    def trend_powers(self, name: str) -> tuple[int, ...]:
        """The powers of t - T in an input's trend. Growth is flat at T where the square is absent."""
        degree = _entry(self.trend_degree, name, 2)
        return tuple(power for power in range(1, degree + 1) if not (self.flat_growth and power == 2))

    def range_of(self, term: str, name: str, free: Range) -> Range:
        """The range of an input's parameter, or of a nest's σ. `free` holds where the study is silent."""
        restriction: Restriction
        if term.startswith("trend_"):
            restriction = self.trend.get(name, {}).get(term, "free")
        else:
            restriction = _entry(getattr(self, term), name, "free")
        if restriction == "free":
            return free
        return Range(*restriction) if isinstance(restriction, tuple) else Range(restriction, restriction)


def _entry(setting: T | dict[str, T], name: str, default: T) -> T:
    return setting.get(name, default) if isinstance(setting, dict) else setting


def _numbers(setting: Restriction | dict[str, Restriction]) -> Iterator[float]:
    for restriction in setting.values() if isinstance(setting, dict) else (setting,):
        if restriction != "free":
            yield from restriction if isinstance(restriction, tuple) else (restriction,)
