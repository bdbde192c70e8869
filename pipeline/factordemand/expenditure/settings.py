"""The study's `[expenditure]` section."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, model_validator

from factordemand.data.panel import OUTPUT
from factordemand.errors import suggest
from factordemand.estimation.settings import SystemSettings
from factordemand.settings import Code

FREE = {"sigma": (0.0, 10.0), "short_price": (-10.0, 0.0), "speed": (0.05, 1.0)}


def _well_formed(given: object) -> object:
    """One message, where pydantic would give one for each form that a restriction may have."""
    ends: list[Any] = list(given) if isinstance(given, list | tuple) and len(given) == 2 else [given]
    if given != "free" and not all(type(end) is not bool and _is_finite(end) for end in ends):
        raise ValueError(f'{given!r} must be a number that fixes it, bounds as [lower, upper], or "free".')
    if ends != sorted(ends):
        raise ValueError(f"The lower bound must come first in {ends}.")
    return given


def _is_finite(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


Restriction = Annotated[float | tuple[float, float] | Literal["free"], BeforeValidator(_well_formed)]


class ExpenditureSettings(SystemSettings):
    """The goods, the estimator and the closure. The last of `goods` is the residual one.

    `long_run` and `short_run` name the extra variables. `impact` fixes short-run coefficients, by extra
    variable and then by good.
    """

    needs_output: ClassVar[bool] = False

    goods: tuple[Code, ...] | None = None
    index: Literal["ces", "tornqvist"] = "ces"
    chained: bool = True
    closure: Literal["residual", "scale"] = "residual"
    dynamic: bool = True
    trend_degree: Literal[0, 1, 2] = 2
    seasonals: bool = True
    base: Code | None = None
    long_run: tuple[Code, ...] = ()
    short_run: tuple[Code, ...] = ()
    sigma: Restriction = "free"
    short_price: Restriction = "free"
    speed: Restriction = "free"
    impact: dict[str, dict[str, float]] = {}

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

    def bounds(self, key: str) -> tuple[float, float]:
        """The lowest and highest value of sigma, short_price or speed. They are equal where it is fixed."""
        given = getattr(self, key)
        return FREE[key] if given == "free" else given if isinstance(given, tuple) else (given, given)
