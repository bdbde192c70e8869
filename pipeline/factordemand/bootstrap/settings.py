"""The `[bootstrap]` section of a study."""

from pydantic import Field

from factordemand.settings import Settings


class BootstrapSettings(Settings):
    """Intervals for Cobb-Douglas and CES, from repeating all their stages on resampled accounts."""

    replications: int = Field(
        default=199, ge=0, description="How many times all stages are repeated. 0 turns the bootstrap off."
    )
    level: float = Field(
        default=0.9, ge=0.5, lt=1, description="The share of true values that the intervals are to cover."
    )
    seed: int = Field(default=0, ge=0, description="The same seed gives the same intervals.")
