"""The keys that every system's section has."""

from typing import Any, ClassVar, Self

from factordemand.data.accounts import Accounts
from factordemand.data.panel import Panel
from factordemand.data.usable import Treatment, usable_accounts
from factordemand.settings import Code, Settings


class SystemSettings(Settings):
    """A system's section of the study. `industries` holds, by industry, the keys that differ there."""

    needs_output: ClassVar[bool] = True

    only: tuple[Code, ...] | None = None
    sample: tuple[Code, Code] | None = None
    nonpositive: Treatment = "bridge"
    industries: dict[str, dict[str, Any]] = {}

    def for_industry(self, industry: str) -> Self:
        """The settings in force for one industry. A key given for it replaces the section's key whole."""
        shared = self.model_dump(exclude_unset=True, exclude={"industries"})
        return self.model_validate(shared | self.industries.get(industry, {}))

    def inputs_used(self) -> tuple[str, ...] | None:
        """The inputs of the system in their order, or None for all that the accounts have."""
        return None

    def extras_used(self) -> tuple[str, ...]:
        """The items that are explanatory series, not inputs, and need only one measure."""
        return ()

    def items_named(self) -> tuple[str, ...]:
        """Every item that these settings mention, so that a misspelt one is refused."""
        return (self.inputs_used() or ()) + self.extras_used()

    def accounts(self, panel: Panel, industry: str) -> Accounts:
        return usable_accounts(
            panel,
            industry,
            inputs=self.inputs_used(),
            extras=self.extras_used(),
            needs_output=self.needs_output,
            sample=self.sample,
            treatment=self.nonpositive,
        )
