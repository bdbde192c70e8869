"""Every key of a study."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from factordemand.ces import CesSettings, EfficiencySettings
from factordemand.cobb_douglas import CobbDouglasSettings
from factordemand.data.costs import CostSettings
from factordemand.data.merge import MergeSettings
from factordemand.data.source import DataSource
from factordemand.data.user_costs import UserCostSettings
from factordemand.estimation.settings import SystemSettings
from factordemand.expenditure import ExpenditureSettings
from factordemand.leontief import LeontiefSettings
from factordemand.model.names import Names
from factordemand.settings import Code, Settings

SYSTEMS = ("cobb_douglas", "ces", "efficiency", "expenditure", "leontief")


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


class Study(Settings):
    """Each system's section that is present runs that system."""

    title: str | None = None
    data: Annotated[tuple[DataSource, ...], BeforeValidator(_listed)] = ()
    synthetic: bool = False
    truth: str | None = None
    industries: Annotated[tuple[Code, ...], Field(min_length=1)] | None = None
    sample: tuple[Code, Code] | None = None
    extras: tuple[str, ...] = ()
    labels: dict[str, str] = {}

    user_cost: UserCostSettings | None = None
    costs: CostSettings | None = None
    merge: MergeSettings | None = None
    names: Names = Names()

    cobb_douglas: CobbDouglasSettings | None = None
    ces: CesSettings | None = None
    efficiency: EfficiencySettings | None = None
    expenditure: ExpenditureSettings | None = None
    leontief: LeontiefSettings | None = None

    @model_validator(mode="after")
    def _has_a_system(self) -> Self:
        if not self.systems():
            sections = ", ".join(f"[{name}]" for name in SYSTEMS)
            raise ValueError(f"the study runs nothing. Add one of the sections {sections}.")
        return self

    @field_validator("labels")
    @classmethod
    def _no_stray_setting(cls, labels: dict[str, str]) -> dict[str, str]:
        """`init` writes this section last, where a key that is added to the file lands in it."""
        for key in labels.keys() & {*cls.model_fields, *CobbDouglasSettings.model_fields}:
            raise ValueError(f"`{key}` is a setting, not an industry. Move it up to its own section.")
        return labels

    def systems(self) -> dict[str, SystemSettings]:
        """The sections that are present, each with the study's sample unless it has its own."""
        sections = {name: section for name in SYSTEMS if (section := getattr(self, name)) is not None}
        return {
            name: section
            if section.sample or not self.sample
            else section.model_copy(update={"sample": self.sample})
            for name, section in sections.items()
        }

    def as_given(self) -> dict[str, Any]:
        """The keys that were set, as plain data that validates to this study again."""
        return self.model_dump(mode="json", exclude_unset=True)

    def in_force(self) -> dict[str, Any]:
        """Every key with its value, but for where files lie and how they are read."""
        settings = self.model_dump(
            mode="json", exclude={"data": True, "truth": True, "leontief": {"coefficients"}}
        )
        return settings | {"industries": self.industries and sorted(set(self.industries))}
