"""The study's `[expenditure]` section."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from factordemand.data.panel import OUTPUT
from factordemand.errors import suggest
from factordemand.estimation.restrictions import Range, Restriction, restricted, well_formed
from factordemand.estimation.settings import SystemSettings
from factordemand.settings import Code

FREE = {"sigma": Range(0.0, 10.0), "short_price": Range(-10.0, 0.0), "speed": Range(0.05, 1.0)}
Checked = Annotated[Restriction, BeforeValidator(well_formed)]


class ExpenditureSettings(SystemSettings):
    """The goods, the estimator and the closure."""

    needs_output: ClassVar[bool] = False

    goods: tuple[Code, ...] | None = Field(
        default=None,
        description="The goods, with the residual one last. The default is all items, with the largest last.",
    )
    index: Literal["ces", "tornqvist"] = Field(
        default="ces", description='The price index in estimation. "tornqvist" gives the linear estimator.'
    )
    chained: bool = Field(
        default=True, description="Whether the Törnqvist index is chained, or has a fixed base."
    )
    closure: Literal["residual", "scale"] = Field(
        default="residual",
        description="How the model keeps the budget: the last good takes what is left, or all are scaled.",
    )
    dynamic: bool = Field(
        default=True, description="Error correction. Without it, demand is always at its long-run level."
    )
    trend_degree: Literal[0, 1, 2] = Field(
        default=2, description="The degree of the trend in each good's log efficiency."
    )
    seasonals: bool = Field(default=True, description="Seasonal dummies, on quarters.")
    base: Code | None = Field(
        default=None,
        description="The period in which efficiency is 1. The default is the one nearest to 2000.",
    )
    long_run: tuple[Code, ...] = Field(
        default=(), description="Extra variables whose logs shift the long-run weights."
    )
    short_run: tuple[Code, ...] = Field(
        default=(), description="Extra variables whose growth moves demand at once."
    )
    sigma: Checked = Field(
        default="free", description="The elasticity of substitution: fixed, bounded or free. Free is 0 to 10."
    )
    short_price: Checked = Field(
        default="free", description="The effect at once of the relative price. Free is -10 to 0."
    )
    speed: Checked = Field(
        default="free", description="The share of the gap that closes in a period. Free is 0.05 to 1."
    )
    impact: dict[str, dict[str, float]] = Field(
        default={}, description="Fixed short-run coefficients, by extra variable and then by good."
    )

    @model_validator(mode="after")
    def _names_are_distinct(self) -> Self:
        goods = self.goods or ()
        if self.goods is not None and len(goods) < 2:
            raise ValueError("goods must list at least two goods, among which the budget is divided.")
        for key, names in (("goods", goods), ("long_run", self.long_run), ("short_run", self.short_run)):
            if len(set(names)) < len(names):
                raise ValueError(f"{key} lists a name twice. List each once.")
            if OUTPUT in names:
                raise ValueError(f"{key} cannot hold '{OUTPUT}': the budget is the sum of the goods' values.")
        if both := sorted(set(goods) & set(self.extras_used())):
            raise ValueError(f"'{both[0]}' is both a good and an extra variable. It can be only one of them.")
        return self

    @model_validator(mode="after")
    def _ranges_make_sense(self) -> Self:
        if self.bounds("sigma")[0] < 0:
            raise ValueError("sigma is the elasticity of substitution, and cannot be negative.")
        if self.bounds("sigma") == (1, 1):
            raise ValueError("At sigma = 1 the CES index is not defined. Fix it a little off 1, or free it.")
        if not 0 < self.bounds("speed")[0] <= self.bounds("speed")[1] <= 1:
            raise ValueError("speed is the part of the gap that closes in a period: above 0, and at most 1.")
        return self

    @model_validator(mode="after")
    def _short_run_is_consistent(self) -> Self:
        for key in ("short_run", "short_price", "speed", "impact"):
            if not self.dynamic and getattr(self, key) != type(self).model_fields[key].default:
                raise ValueError(f"{key} belongs to the short run, and dynamic = false leaves that out.")
        for extra, by_good in self.impact.items():
            if extra not in self.short_run:
                raise ValueError(
                    f"impact names '{extra}', not in short_run. {suggest(extra, self.short_run)}"
                )
            for good in by_good:
                if self.goods and good not in self.goods:
                    raise ValueError(f"impact names '{good}', not in goods. {suggest(good, self.goods)}")
        return self

    def inputs_used(self) -> tuple[str, ...] | None:
        return self.goods

    def extras_used(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.long_run + self.short_run))

    def items_named(self) -> tuple[str, ...]:
        return super().items_named() + tuple(good for by_good in self.impact.values() for good in by_good)

    def bounds(self, key: str) -> Range:
        """The lowest and highest value of sigma, short_price or speed. They are equal where it is fixed."""
        return restricted(getattr(self, key), FREE[key])
