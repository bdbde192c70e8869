"""The keys of the systems that can be pooled."""

from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import Field, model_validator

from factordemand.estimation.settings import SystemSettings
from factordemand.estimation.system import Estimation
from factordemand.settings import Code

UNGROUPED = "all"
E = TypeVar("E", bound=Estimation[Any])


class PoolingSettings(SystemSettings):
    """The keys after `procedure` matter only where that is "pooled"."""

    section_keys: ClassVar[tuple[str, ...]] = ("groups", "priors_from")

    procedure: Literal["paper", "robust", "pooled"] | None = Field(
        default=None,
        description='"pooled" learns from all industries, and is the one to choose. The default is "paper" '
        'on quarters, and "robust" on years. It sets the defaults of other keys.',
    )
    groups: dict[str, tuple[Code, ...]] = Field(
        default={},
        description="Industries that are pooled apart from the others, by the name of their group. "
        f'Those in no group form the group "{UNGROUPED}".',
    )
    priors_from: Code | None = Field(
        default=None,
        description="The id or tag of a stored pooled run whose priors are used instead of being learned, "
        "so that an industry can be estimated alone.",
    )
    efficiency_half_life: Annotated[float, Field(gt=0, le=1000)] = Field(
        default=5.0,
        description="The years in which the growth of an input's own efficiency halves after the data.",
    )

    @model_validator(mode="after")
    def _one_group_each(self) -> Self:
        homes: dict[str, str] = {}
        for group, codes in self.groups.items():
            for code in codes:
                if homes.setdefault(code, group) != group:
                    raise ValueError(f"groups: industry {code} is in both {homes[code]} and {group}.")
        return self

    @model_validator(mode="after")
    def _pooled_if_it_says_how(self) -> Self:
        for key in self.section_keys:
            if getattr(self, key) and not self.pools_any():
                raise ValueError(f'`{key}` needs procedure = "pooled".')
        return self

    def industries_named(self) -> tuple[str, ...]:
        return (*super().industries_named(), *(code for codes in self.groups.values() for code in codes))

    def pools_any(self) -> bool:
        return "pooled" in (self.procedure, *(keys.get("procedure") for keys in self.industries.values()))

    def grouped(self, estimations: Iterable[E]) -> dict[str, list[E]]:
        groups: dict[str, list[E]] = {}
        for one in estimations:
            groups.setdefault(self.group_of(one.industry), []).append(one)
        return groups

    def group_of(self, industry: str) -> str:
        return next((group for group, codes in self.groups.items() if industry in codes), UNGROUPED)
