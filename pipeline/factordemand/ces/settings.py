"""The study's [ces] section."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import BeforeValidator, Field, field_validator, model_validator

from factordemand.ces.equation import Term
from factordemand.errors import suggest
from factordemand.estimation.pooling.settings import PoolingSettings
from factordemand.estimation.regressors import RegressorSettings
from factordemand.estimation.restrictions import Range, Restriction, all_well_formed, restricted
from factordemand.model.roles import usual_labour

T = TypeVar("T")
ProjectedGrowth = Literal["last", "mean", "shrunk", "labour", "fading"]
TrendForm = Literal["polynomial", "stochastic"]
LARGEST_DEGREE = 6


class ProcedureDefaults(NamedTuple):
    """The keys whose defaults depend on the procedure."""

    procedure: str
    priors: bool
    projected_growth: ProjectedGrowth
    trend_form: TrendForm = "polynomial"


PROCEDURES = {
    "paper": ProcedureDefaults("paper", priors=False, projected_growth="last"),
    "robust": ProcedureDefaults("robust", priors=True, projected_growth="shrunk"),
    "pooled": ProcedureDefaults("pooled", priors=True, projected_growth="fading", trend_form="stochastic"),
}


Restrictions = Annotated[Restriction | dict[str, Restriction], BeforeValidator(all_well_formed)]
Degree = Annotated[int, Field(ge=0, le=LARGEST_DEGREE, strict=True)]


class CesSettings(PoolingSettings, RegressorSettings):
    """A nested CES factor block. `nesting` lists the inputs from the innermost pair outwards.

    A restriction is a number (fixed), [lower, upper] or "free". It holds for all, or is a table by input;
    `sigma` is by nest, and a nest is named for its last input. A key that is None takes its default from
    `procedure`, which is "paper" on quarters and "robust" on years.
    """

    nesting: tuple[str, ...] = Field(description="The inputs, from the innermost pair outwards.")

    sigma: Restrictions = Field(
        default="free",
        description="The elasticity of substitution: fixed, bounded or free, for all nests or by nest. Free"
        " is 0 to 5.",
    )
    phi: Restrictions = Field(
        default="free",
        description="The share of a change in the desired ratio that acts at once. Free is 0 to 1.",
    )
    mu: Restrictions = Field(
        default="free", description="The share of a change in output that acts at once. Free is 0 to 1."
    )
    gamma: Restrictions = Field(
        default="free", description="The share of the gap that closes in a period. Free is 0.04 a year to 1."
    )
    alpha: Restrictions = Field(default="free", description="The constant of the long run.")
    trend: Annotated[dict[str, dict[str, Restriction]], BeforeValidator(all_well_formed)] = Field(
        default={}, description="By input, restrictions on single terms of its trend, such as trend_1."
    )

    trend_form: TrendForm | None = Field(
        default=None,
        description='"stochastic" is a drift and a smooth random walk. It is the default under "pooled", '
        "unless the study gives trend_degree, flat_growth or second_pass.",
    )
    smoothness: Restrictions = Field(
        default="free",
        description="Of a stochastic trend: 1 is a straight line, and at 0.5 its steps are as large as the "
        "residuals. Free is 0.05 to 1.",
    )
    trend_degree: Degree | dict[str, Degree] = Field(
        default=2, description="The degree of the trend's polynomial, for all inputs or by input."
    )
    flat_growth: bool = Field(
        default=False, description="Leave out the square, so that the trend's growth is flat at the end."
    )
    seasonals: bool = Field(
        default=False, description="Seasonal dummies, for quarters that are not seasonally adjusted."
    )
    sigma_margin: Annotated[float, Field(ge=0.01, le=0.5)] = Field(
        default=0.05, description="How far σ is kept from 1."
    )
    second_pass: bool = Field(
        default=False, description="Estimate again on the simulation model's Paasche indices."
    )
    significance: Annotated[float, Field(gt=0, lt=1)] = Field(
        default=0.01, description="The level at which a regressor that is not forced must be significant."
    )

    priors: bool | None = Field(
        default=None,
        description='Estimate under priors on σ, φ, γ and the gaps. The default is false under "paper", and'
        ' true under "robust".',
    )
    projected_growth: ProjectedGrowth | None = Field(
        default=None,
        description='The rule for efficiency growth after the sample. The default is "last" under "paper", '
        '"shrunk" under "robust", and "fading" under "pooled".',
    )
    labour: str | None = Field(
        default=None,
        description='The input whose efficiency grows under projected_growth = "labour". The default is '
        "the one called labour, labor or L.",
    )

    @model_validator(mode="before")
    @classmethod
    def _polynomial_where_implied(cls, keys: Any) -> Any:
        if not isinstance(keys, dict) or keys.get("procedure") != "pooled" or "trend_form" in keys:
            return keys
        implied = "trend_degree" in keys or keys.get("flat_growth") or keys.get("second_pass")
        return keys | {"trend_form": "polynomial"} if implied else keys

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
        for key in ("sigma", "phi", "mu", "gamma", "alpha", "trend", "trend_degree", "smoothness"):
            table = getattr(self, key)
            for name in table if isinstance(table, dict) else ():
                if name not in self.nesting:
                    raise ValueError(f"{key}: '{name}' is not in the nesting. {suggest(name, self.nesting)}")
        for name, restrictions in self.trend.items():
            terms = [f"trend_{power}" for power in self.trend_powers(name)]
            if unknown := [term for term in restrictions if term not in terms]:
                raise ValueError(
                    f"trend: with this trend_form, trend_degree and flat_growth, {name} has no term "
                    f"'{unknown[0]}'. Its terms are: {', '.join(terms) or 'none'}."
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
    def _check_procedure(self) -> Self:
        if self.pooled and self.priors is False:
            raise ValueError(
                'procedure = "pooled" always has priors. Take out priors = false, or use "paper".'
            )
        if not all(0 < value <= 1 for value in _numbers(self.smoothness)):
            raise ValueError("smoothness must be above 0, and at most 1, which is a straight line.")
        if not self.stochastic:
            if self.smoothness != "free":
                raise ValueError('smoothness needs procedure = "pooled" and trend_form = "stochastic".')
        elif not self.pooled:
            raise ValueError(
                'trend_form = "stochastic" needs procedure = "pooled", which learns its smoothness.'
            )
        elif self.flat_growth or any(_entry(self.trend_degree, name, 2) > 2 for name in self.nesting):
            raise ValueError(
                "a stochastic trend has a drift and no other powers. For trend_degree or flat_growth, set "
                'trend_form = "polynomial".'
            )
        elif self.second_pass:
            raise ValueError(
                "second_pass takes the efficiency indices as known, but a stochastic trend has fitted them "
                'to the residuals. Take it out, or set trend_form = "polynomial".'
            )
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

    @property
    def pooled(self) -> bool:
        return self.procedure == "pooled"

    @property
    def stochastic(self) -> bool:
        return self.trend_form == "stochastic" or (self.pooled and self.trend_form is None)

    def inputs_used(self) -> tuple[str, ...]:
        return self.nesting

    def rules(self, periods_per_year: int) -> ProcedureDefaults:
        defaults = PROCEDURES[self.procedure or ("robust" if periods_per_year == 1 else "paper")]
        given = {key: getattr(self, key) for key in ProcedureDefaults._fields}
        return defaults._replace(**{key: value for key, value in given.items() if value is not None})

    def trend_powers(self, name: str) -> tuple[int, ...]:
        """The powers of t - T in an input's trend. Growth is flat at T where the square is absent."""
        degree = min(_entry(self.trend_degree, name, 2), 1 if self.stochastic else LARGEST_DEGREE)
        return tuple(power for power in range(1, degree + 1) if not (self.flat_growth and power == 2))

    def range_of(self, term: Term, name: str, free: Range) -> Range:
        """The range of an input's parameter, or of a nest's σ. `free` holds where the study is silent."""
        restriction: Restriction
        if term.kind == "trend":
            restriction = self.trend.get(name, {}).get(term.name, "free")
        else:
            restriction = _entry(getattr(self, term.kind), name, "free")
        return restricted(restriction, free)

    def smoothness_of(self, name: str, free: Range) -> Range:
        return restricted(_entry(self.smoothness, name, "free"), free)


def _entry(setting: T | dict[str, T], name: str, default: T) -> T:
    return setting.get(name, default) if isinstance(setting, dict) else setting


def _numbers(setting: Restriction | dict[str, Restriction]) -> Iterator[float]:
    for restriction in setting.values() if isinstance(setting, dict) else (setting,):
        if restriction != "free":
            yield from restriction if isinstance(restriction, tuple) else (restriction,)
