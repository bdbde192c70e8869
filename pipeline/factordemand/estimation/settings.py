"""The keys that every system's section has."""

from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from factordemand.data.accounts import Accounts
from factordemand.data.panel import Panel
from factordemand.data.usable import Treatment, usable_accounts
from factordemand.indices.formulas import Array
from factordemand.settings import Code, Settings


class IndustryKeysError(ValueError):
    """The keys given for one industry are not valid."""

    def __init__(self, industry: str, cause: ValidationError) -> None:
        super().__init__(f"industry {industry}: {cause}")
        self.industry, self.cause = industry, cause


class SystemSettings(Settings):
    """A system's section of the study. `industries` holds, by industry, the keys that differ there."""

    needs_output: ClassVar[bool] = True
    section_keys: ClassVar[tuple[str, ...]] = ()
    """Keys that concern the industries together. One industry's settings neither set nor hold them."""

    only: tuple[Code, ...] | None = Field(
        default=None,
        description="The industries that this system is estimated for. The default is all of the study's.",
    )
    sample: tuple[Code, Code] | None = Field(
        default=None, description="The first and the last period. The default is the study's sample."
    )
    nonpositive: Treatment = Field(
        default="bridge", description="What to do where an input's price, quantity or cost is not positive."
    )
    industries: dict[str, dict[str, Any]] = Field(
        default={},
        description="By industry, the keys that differ there. Each replaces the section's key whole.",
    )

    @model_validator(mode="after")
    def _sound_for_each_industry(self) -> Self:
        for industry, keys in self.industries.items():
            if misplaced := {"only", "industries", *self.section_keys} & set(keys):
                raise ValueError(f"`{misplaced.pop()}` belongs to the section, not to industry {industry}.")
            try:
                self.for_industry(industry)
            except ValidationError as error:
                raise IndustryKeysError(industry, error) from None
        return self

    def for_industry(self, industry: str) -> Self:
        """The settings in force for one industry. A key given for it replaces the section's key whole."""
        if not self.industries:
            return self
        shared = self.model_dump(exclude_unset=True, exclude={"industries", *self.section_keys})
        return self.model_validate(shared | self.industries.get(industry, {}))

    def variants(self) -> list[Self]:
        """The section's settings, and those of each industry that has keys of its own."""
        return [self, *(self.for_industry(industry) for industry in self.industries)]

    def inputs_used(self) -> tuple[str, ...] | None:
        """The inputs of the system in their order, or None for all that the accounts have."""
        return None

    def extras_used(self) -> tuple[str, ...]:
        """The items that are explanatory series, not inputs, and need only one measure."""
        return ()

    def regressors_used(self) -> tuple[str, ...]:
        """Explanatory series too, but ones that may have any sign, and that never cut the sample."""
        return ()

    def explanatory(self) -> tuple[str, ...]:
        return (*self.extras_used(), *self.regressors_used())

    def check(self, accounts: Accounts, *, whole: bool) -> None:
        """Raise a SettingError where a key does not fit. Accounts that are not `whole` are a part of them."""

    def industries_named(self) -> tuple[str, ...]:
        """Every industry that these settings mention, so that a misspelt one is refused."""
        return (*self.industries, *(self.only or ()))

    def items_named(self) -> tuple[str, ...]:
        """Every item that these settings mention, so that a misspelt one is refused."""
        return (self.inputs_used() or ()) + self.explanatory()

    def controls(self, accounts: Accounts) -> dict[str, Array]:
        """By input, the columns that explain its changes beside prices and output, so that no break need."""
        changes = np.diff(np.log(accounts.extras.to_numpy(dtype=float)), axis=0)
        return dict.fromkeys(accounts.inputs, changes) if changes.size else {}

    def accounts(self, panel: Panel, industry: str) -> Accounts:
        return usable_accounts(
            panel,
            industry,
            inputs=self.inputs_used(),
            extras=self.extras_used(),
            regressors=self.regressors_used(),
            needs_output=self.needs_output,
            sample=self.sample,
            treatment=self.nonpositive,
        )
