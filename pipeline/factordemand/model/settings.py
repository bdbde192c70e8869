"""The study's [model] section: what simulations and exports give beside the inputs."""

from typing import Annotated

from pydantic import Field

from factordemand.settings import Code, Settings


class ModelSettings(Settings):
    """What the rest of a macro model reads from its factor block. None of it changes an estimate."""

    host_series: bool = Field(
        default=False,
        description="Add actual and long-run unit cost, value added, and the output that the inputs in place "
        "could produce.",
    )
    primary_inputs: tuple[str, ...] | None = Field(
        default=None,
        description="Labour and capital, which value added pays for. The default is those that the study "
        "names as such, and those with the usual names.",
    )
    groups: dict[str, Annotated[tuple[Code, ...], Field(min_length=1)]] = Field(
        default={}, description="Groups of industries for a simulation's totals: each name with its codes."
    )
