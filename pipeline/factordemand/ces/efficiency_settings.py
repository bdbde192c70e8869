"""The study's [efficiency] section."""

from typing import Literal, Self

from pydantic import Field, model_validator

from factordemand.data.panel import OUTPUT
from factordemand.errors import suggest
from factordemand.estimation.settings import SystemSettings
from factordemand.settings import Code


class EfficiencySettings(SystemSettings):
    """One input's demand equation, from which its efficiency index follows."""

    input: Code = Field(default="energy", description="The input whose efficiency is estimated.")
    index_of: tuple[Code, ...] | None = Field(
        default=None, description="The inputs in the Törnqvist price index. The default is all."
    )
    chained: bool = Field(default=True, description="Whether the index is chained, or has a fixed base.")
    base: Code | None = Field(
        default=None,
        description="The period in which efficiency is 1. The default is the one nearest to 2000.",
    )
    trend_degree: Literal[1, 2] = Field(
        default=2, description="1 for constant growth in efficiency, and 2 for growth that changes."
    )
    seasonals: bool = Field(default=True, description="Seasonal dummies, on quarters.")
    beta: float | None = Field(
        default=None, description="A fixed price elasticity. By default it is estimated."
    )
    given: dict[str, float | tuple[float, float] | str] = Field(
        default={},
        description="Other inputs' efficiency, overriding [ces]: growth a period, [ω₁, ω₂], or the item "
        "that has the index.",
    )
    from_ces: bool = Field(
        default=True,
        description="Take the other inputs' efficiency from the [ces] section, where there is one.",
    )

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        listed = self.index_of or ()
        if OUTPUT in (self.input, *listed, *self.given):
            raise ValueError(f"'{OUTPUT}' is not an input. Name inputs only.")
        if len(set(listed)) < len(listed):
            raise ValueError("index_of lists an input twice. List each once.")
        if self.index_of is not None and not set(listed) - {self.input}:
            raise ValueError(f"index_of needs an input besides {self.input}, or there is no relative price.")
        if self.input in self.given:
            raise ValueError(f"The efficiency of {self.input} is what is estimated. Take it out of given.")
        for name in self.given:
            if listed and name not in listed:
                raise ValueError(f"given: '{name}' is not in index_of. {suggest(name, listed)}")
        if both := sorted(set(self.extras_used()) & {OUTPUT, self.input, *listed, *self.given}):
            raise ValueError(f"given: '{both[0]}' is an input or output, and cannot be an efficiency index.")
        return self

    @model_validator(mode="after")
    def _rates_are_in_logs(self) -> Self:
        for name, entry in self.given.items():
            rates = () if isinstance(entry, str) else entry if isinstance(entry, tuple) else (entry,)
            if any(abs(rate) >= 0.5 for rate in rates):
                raise ValueError(f"given: {name} = {entry} is not a rate in logs a period. Write 2% as 0.02.")
        return self

    def inputs_used(self) -> tuple[str, ...] | None:
        return tuple(dict.fromkeys((*self.index_of, self.input))) if self.index_of else None

    def extras_used(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(entry for entry in self.given.values() if isinstance(entry, str)))

    def items_named(self) -> tuple[str, ...]:
        return (self.input, *self.given, *super().items_named())
