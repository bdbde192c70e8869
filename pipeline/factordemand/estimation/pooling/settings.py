"""The keys of the systems that can be pooled."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from factordemand.estimation.settings import SystemSettings
from factordemand.settings import Code

UNGROUPED = "all"


class PoolingSettings(SystemSettings):
    """These keys matter only under procedure = "pooled"."""

    groups: dict[str, tuple[Code, ...]] = Field(
        {},
        description="Industries that are pooled apart from the others, by the name of their group. "
        f'Those in no group form the group "{UNGROUPED}".',
    )
    priors_from: Code | None = Field(
        None,
        description="The id or tag of a stored pooled run whose priors are used instead of being learned, "
        "so that an industry can be estimated alone.",
    )
    efficiency_half_life: Annotated[float, Field(gt=0, le=1000)] = Field(
        5.0,
        description="The years in which the growth of an input's own efficiency halves after the data.",
    )

    @model_validator(mode="after")
    def _one_group_each(self) -> Self:
        for industry, keys in self.industries.items():
            for key in keys.keys() & {"groups", "priors_from"}:
                raise ValueError(f"`{key}` belongs to the section, not to industry {industry}.")
        homes: dict[str, str] = {}
        for group, codes in self.groups.items():
            for code in codes:
                if homes.setdefault(code, group) != group:
                    raise ValueError(f"groups: industry {code} is in both {homes[code]} and {group}.")
        return self

    def group_of(self, industry: str) -> str:
        return next((group for group, codes in self.groups.items() if industry in codes), UNGROUPED)
