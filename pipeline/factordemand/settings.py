"""The base of every table in a study file."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict


class Settings(BaseModel):
    """Frozen settings that refuse unknown keys and numbers that are not finite."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)


def _whole_number_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


Code = Annotated[str, BeforeValidator(_whole_number_as_text)]
"""An industry code or a period, which TOML lets the user write without quotes."""
