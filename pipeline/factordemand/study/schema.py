"""Every key of a study."""

from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, Field, create_model, field_validator, model_validator

from factordemand.bootstrap.settings import BootstrapSettings
from factordemand.breaks.settings import Break
from factordemand.cobb_douglas import CobbDouglasSettings
from factordemand.data.costs import CostSettings
from factordemand.data.merge import MergeSettings
from factordemand.data.source import DataSource
from factordemand.data.user_costs import UserCostSettings
from factordemand.estimation.settings import SystemSettings
from factordemand.model.names import Names
from factordemand.model.settings import ModelSettings
from factordemand.settings import Code, Settings
from factordemand.study.systems import SYSTEMS


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


class _Study(Settings):
    """The keys beside the systems' sections."""

    title: str | None = Field(default=None, description="The title of the report.")
    data: Annotated[tuple[DataSource, ...], BeforeValidator(_listed)] = Field(
        default=(),
        description="The accounts: a file, or a list of files or of tables that say how to read one.",
    )
    synthetic: bool = Field(default=False, description="Marks every result as made from synthetic data.")
    truth: str | None = Field(
        default=None, description="A file of true parameters, which the report sets beside the estimates."
    )
    industries: Annotated[tuple[Code, ...], Field(min_length=1)] | None = Field(
        default=None, description="The industries to estimate. The default is all."
    )
    sample: tuple[Code, Code] | None = Field(
        default=None, description="The first and the last period. The default is all that each industry has."
    )
    extras: tuple[str, ...] = Field(
        default=(), description="Items that are explanatory series, and no inputs."
    )
    labels: dict[str, str] = Field(default={}, description="The industries' names for the report, by code.")

    user_cost: UserCostSettings | None = Field(default=None, description="Prices capital by its user cost.")
    costs: CostSettings | None = Field(
        default=None, description="Completes the inputs' costs before estimation."
    )
    merge: MergeSettings | None = Field(
        default=None, description="Merges inputs or industries before estimation."
    )
    breaks: Annotated[tuple[Break, ...], BeforeValidator(_listed)] = Field(
        default=(), description="Lasting shifts in measured series, which are taken out before estimation."
    )
    adopt_breaks: bool = Field(
        default=False, description="Treat the breaks that a run suspects as if they were declared."
    )
    model: ModelSettings = Field(
        default=ModelSettings(), description="What simulations and exports give beside the inputs."
    )
    bootstrap: BootstrapSettings | None = Field(
        default=None, description="Intervals from repeating the estimation on resampled accounts."
    )
    names: Names = Field(default=Names(), description="The variable names in exports.")

    @model_validator(mode="after")
    def _has_a_system(self) -> Self:
        if not self.systems():
            sections = ", ".join(f"[{name}]" for name in SYSTEMS)
            raise ValueError(f"the study runs nothing. Add one of the sections {sections}.")
        return self

    @model_validator(mode="after")
    def _can_be_bootstrapped(self) -> Self:
        able = [name for name, system in SYSTEMS.items() if system.resamplers]
        if self.bootstrap and self.bootstrap.replications and not self.systems().keys() & set(able):
            sections = " or ".join(f"[{name}]" for name in able)
            raise ValueError(f"the bootstrap needs {sections}. The other systems have none.")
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


if TYPE_CHECKING:
    Study = _Study
else:
    _SECTIONS = {
        name: (system.settings | None, Field(None, description=f"Runs the system: {system.title}."))
        for name, system in SYSTEMS.items()
    }
    Study = create_model("Study", __base__=_Study, __module__=__name__, **_SECTIONS)
