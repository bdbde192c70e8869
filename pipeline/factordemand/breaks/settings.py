"""The `[[breaks]]` tables of a study."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from factordemand.data.names import OUTPUT
from factordemand.data.periods import PeriodLabel
from factordemand.settings import Code, Settings

Measure = Literal["quantity", "price", "split"]
_LARGEST_SIZE = 14.0
"""A millionfold, as where the unit changes."""


class Break(Settings):
    """A lasting shift in the level of a series that is no economic event, as from a new source.

    The figures before `period` are multiplied by exp(size) for the estimation. In a study:

        [[breaks]]
        industry = "mills"
        item = "labour"
        period = 2005
    """

    industry: Code | Annotated[tuple[Code, ...], Field(min_length=1)] = Field(
        description="The industry, or a list of industries that each have the break."
    )
    item: str = Field(description='An input, or "output".')
    period: PeriodLabel = Field(description="The first period at the new level.")
    measure: Measure | None = Field(
        default=None,
        description='What shifts along with the value: the "quantity" or the "price". Under "split" the '
        "value stays, and the price moves against the quantity. The default is the one that fits best.",
    )
    size: float | None = Field(
        default=None, description="log(new level / old level): 0.14 for 15%. The default is to estimate it."
    )

    @field_validator("size")
    @classmethod
    def _in_logs(cls, size: float | None) -> float | None:
        if size is not None and abs(size) > _LARGEST_SIZE:
            raise ValueError(f"{size:g} is too large for a size, which is in logs: 0.14 is a rise of 15%.")
        return size

    @model_validator(mode="after")
    def _output_has_no_price(self) -> Self:
        if self.item.casefold() == OUTPUT and self.measure == "price":
            raise ValueError('no system reads the price of output. Take out measure = "price".')
        return self

    @property
    def industries(self) -> tuple[str, ...]:
        return (self.industry,) if isinstance(self.industry, str) else self.industry
