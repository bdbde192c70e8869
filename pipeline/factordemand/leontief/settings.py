"""The study's [leontief] section."""

from collections import Counter
from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from factordemand.data.accounts import Accounts
from factordemand.data.panel import OUTPUT, Panel
from factordemand.data.periods import parse_period
from factordemand.data.usable import Treatment, usable_accounts
from factordemand.errors import InputError, suggest
from factordemand.estimation.settings import SystemSettings
from factordemand.leontief.annual import whole_years
from factordemand.leontief.concavity import Concavity
from factordemand.leontief.corrections import Correction
from factordemand.leontief.disequilibrium import LAG_YEARS
from factordemand.leontief.sur import Weighting
from factordemand.settings import Settings

Year = Annotated[int, Field(ge=1000, le=9999)]


class RebaseStep(Settings):
    """One move to a new base year: a [[leontief.rebase]] table."""

    year: Year = Field(description="The new base year.")
    correction: Correction | Literal["none"] = Field(
        default="diagonal", description="How the function is made to pass through that year's data."
    )
    keep: Literal["sum", "demand"] = Field(
        default="sum",
        description='What stays as it was before the correction: Σb, or with "demand" every demand.',
    )
    weather: dict[str, Annotated[float, Field(gt=0)]] = Field(
        default={}, description="By input, actual use over that of a normal year."
    )
    slow_adjustment: dict[str, Annotated[float, Field(ge=0, lt=1)]] = Field(
        default={},
        description='The yearly decay of the lag weights, by aggregate, or "output" for the upper level.',
    )

    @model_validator(mode="after")
    def _has_a_correction_to_act_through(self) -> Self:
        if self.correction == "none" and (self.weather or self.slow_adjustment):
            raise ValueError(
                "weather and slow_adjustment change what the function passes through, so they need a "
                'correction other than "none".'
            )
        return self

    @property
    def first_year(self) -> int:
        """The earliest year whose prices the step reads."""
        return self.year - (LAG_YEARS - 1 if self.slow_adjustment else 0)


class LeontiefSettings(SystemSettings):
    """Generalized Leontief costs: estimated or read at `base`, and then moved by each step of `rebase`."""

    nonpositive: Treatment = Field(
        default="refuse", description="What to do where an input's price, quantity or cost is not positive."
    )
    base: Year | None = Field(
        default=None,
        description="The year in which prices are 1. The default is the last of the sample, or that of the "
        "coefficients.",
    )
    inputs: tuple[str, ...] | None = Field(
        default=None,
        min_length=1,
        description="The inputs and aggregates of the upper level. The default is all.",
    )
    lower: dict[str, Annotated[tuple[str, ...], Field(min_length=1)]] = Field(
        default={}, description="By aggregate, the goods that make it."
    )
    upper: bool = Field(default=True, description="Whether there is an upper level, which makes output.")
    scale: float = Field(default=1.0, ge=0.1, le=10, description="The elasticity of scale.")
    annual_technical_change: Annotated[float, Field(gt=-0.5, lt=0.5)] | Literal["estimate"] = Field(
        default=0.0, description='Neutral technical change, in logs a year, or "estimate".'
    )
    value_output_at: Literal["value", "cost"] = Field(
        default="value",
        description="Whether base-year output is taken at its value, or at the cost of the inputs.",
    )
    weighting: Weighting = Field(
        default="separate", description="The residuals whose covariance weights the equations."
    )
    concavity: Concavity = Field(
        default="free",
        description='Where the estimated function must be concave: at the prices of the "base" year, at '
        'those of every year of the "sample", or at all prices ("global").',
    )
    zero: tuple[tuple[str, str], ...] = Field(
        default=(), description="Pairs of inputs that do not substitute for each other: bᵢⱼ = 0."
    )
    coefficients: str | None = Field(
        default=None, description="A file of coefficients, which takes the place of estimation."
    )
    rebase: tuple[RebaseStep, ...] = Field(default=(), description="Moves to new base years, in order.")

    @model_validator(mode="after")
    def _each_input_has_one_place(self) -> Self:
        direct = [name for name in self.inputs or () if name not in self.lower]
        places = Counter([*direct, *self.lower, *self.goods]) | Counter(self.inputs)
        for name, count in places.items():
            if name == OUTPUT:
                raise ValueError("'output' is what the inputs make. Take it out of inputs and lower.")
            if count > 1:
                raise ValueError(
                    f"'{name}' is named twice. List an aggregate in inputs, and its goods only in lower."
                )
        for name in self.lower:
            if self.upper and self.inputs and name not in self.inputs:
                raise ValueError(f"The aggregate '{name}' of lower is not among the inputs. Add it there.")
        if not (self.upper or self.lower):
            raise ValueError(
                'upper = false needs a lower level: lower = { energy = ["electricity", "oil"] }.'
            )
        return self

    @model_validator(mode="after")
    def _lags_name_levels(self) -> Self:
        levels = [*self.lower, OUTPUT]
        for name in (name for step in self.rebase for name in step.slow_adjustment):
            if name not in levels:
                raise ValueError(
                    f"slow_adjustment names '{name}', which is not a level: an aggregate of lower, or "
                    f"'output' for the upper level. {suggest(name, levels)}"
                )
        return self

    @model_validator(mode="after")
    def _restrictions_can_hold(self) -> Self:
        if self.coefficients and (self.zero or self.concavity != "free"):
            raise ValueError("concavity and zero restrict an estimate, and `coefficients` takes its place.")
        level = {good: name for name, goods in self.lower.items() for good in goods}
        for pair in self.zero:
            if pair[0] == pair[1] or level.get(pair[0]) != level.get(pair[1]):
                raise ValueError(f"zero: {list(pair)} must be two different inputs of the same level.")
            known = [*(self.inputs_used() or pair), *self.lower]
            for name in (name for name in pair if name not in known or name == OUTPUT):
                raise ValueError(f"zero: '{name}' is not among the inputs. {suggest(name, known)}")
        return self

    @property
    def goods(self) -> tuple[str, ...]:
        """The inputs of the lower levels."""
        return tuple(good for goods in self.lower.values() for good in goods)

    def inputs_used(self) -> tuple[str, ...] | None:
        if not self.upper:
            return self.goods
        if self.inputs is None:
            return None
        return tuple(good for name in self.inputs for good in self.lower.get(name, (name,)))

    def items_named(self) -> tuple[str, ...]:
        paired = (name for pair in self.zero for name in pair if name not in self.lower)
        weather = (name for step in self.rebase for name in step.weather if name not in self.lower)
        return tuple(dict.fromkeys([*super().items_named(), *self.goods, *weather, *paired]))

    def sample_years(self, years: list[int]) -> list[int]:
        """Those of the years that lie wholly within the sample."""
        if self.sample is None:
            return years
        return sorted(set(years) & set(whole_years(_span(self.sample, "Q"))))

    def accounts(self, panel: Panel, industry: str) -> Accounts:
        """The industry's accounts for the sample, and beyond it as far as the base years lie."""
        years = [self.base] if self.base else []
        years += [year for step in self.rebase for year in (step.year, step.first_year)]
        require_years(panel, years)
        return usable_accounts(
            panel,
            industry,
            inputs=self.inputs_used(),
            needs_output=self.upper,
            sample=_widened(self.sample, years, panel.periods) if self.sample else None,
            treatment=self.nonpositive,
        )


def require_years(panel: Panel, years: list[int]) -> None:
    """Refuse a year that no industry has."""
    present = whole_years(panel.periods)
    for year in years:
        if year not in present:
            span = f"the whole years {present[0]} to {present[-1]}" if present else "no whole year"
            raise InputError(
                f"[leontief] needs the year {year}, as a base year or for the slow adjustment up to one, and "
                f"the accounts have {span}. Choose another base year, or add that year to the accounts."
            )


def _span(sample: tuple[str, str], frequency: str) -> pd.PeriodIndex:
    first, last = (parse_period(text) for text in sample)
    return pd.period_range(first.asfreq(frequency, "start"), last.asfreq(frequency, "end"))


def _widened(sample: tuple[str, str], years: list[int], periods: pd.PeriodIndex) -> tuple[str, str]:
    span = _span(sample, periods.freqstr)
    outside = periods[periods.year.isin(years)].difference(span)
    if span.empty or outside.empty:
        return sample
    return str(min(span[0], outside[0])), str(max(span[-1], outside[-1]))
