"""A `[[data]]` table of the study: one file, and how to read it."""

import codecs
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from factordemand.settings import Code, Settings

Layout = Literal["tidy", "series_in_rows", "series_in_columns", "px", "json-stat", "bea-bls"]
PLACEHOLDER = re.compile(r"\{(industry|item|measure)\}")


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _listed(value: object) -> object:
    return [value] if isinstance(value, str | int) else value


def _not_zero(factor: float) -> float:
    if factor == 0:
        raise ValueError("A scale of 0 would wipe out the figures. Give a factor such as 0.001.")
    return factor


Measure = Annotated[Literal["price", "quantity", "value"], BeforeValidator(_lower)]
Name = Annotated[Code, Field(min_length=1)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_listed), Field(min_length=1)]
Factor = Annotated[float, AfterValidator(_not_zero)]


class Columns(Settings):
    """What the file calls the columns, or dimensions, that have a role."""

    industry: Name | None = None
    period: Name | None = None
    item: Name | None = None
    measure: Name | None = None
    price: Name | None = None
    quantity: Name | None = None
    value: Name | None = None
    figure: Name | None = None


class Rename(Settings):
    """From the file's codes or labels to the study's names."""

    industry: dict[str, Name] = {}
    item: dict[str, Name] = {}
    measure: dict[str, Measure] = {}


class Series(Settings):
    """What the series that match a name pattern are."""

    industry: Name | None = None
    item: Name | None = None
    measure: Measure | None = None
    scale: Factor = 1.0


class DataSource(Settings):
    """One data file. With only `file` given, its format and layout are recognised."""

    file: str = Field(min_length=1)
    layout: Annotated[Layout, BeforeValidator(_lower)] | None = None
    sheet: Name | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    columns: Columns = Columns()
    select: dict[str, Names] = {}
    series: dict[str, Series] = {}
    industries: Names | None = None
    rename: Rename = Rename()
    industry: Name | None = None
    item: Name | None = None
    measure: Measure | None = None
    ignore: Annotated[tuple[Measure, ...], BeforeValidator(_listed)] = ()
    scale: dict[Measure, Factor] = {}

    @property
    def path(self) -> Path:
        """The file, also where the study was written on Windows or starts from the home folder."""
        path = Path(self.file.replace("\\", "/"))
        return path.expanduser() if path.parts[:1] == ("~",) else path

    def patterns_give(self, role: str) -> bool:
        """Whether every pattern tells the industry, the item or the measure."""
        told = [f"{{{role}}}" in text or getattr(series, role, None) for text, series in self.series.items()]
        return bool(told) and all(told)

    @model_validator(mode="before")
    @classmethod
    def _from_file_name(cls, value: object) -> object:
        return {"file": value} if isinstance(value, str) else value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"'{encoding}' is not a known encoding. Try cp1252, cp865 or utf-8.") from None
        return encoding and codecs.lookup(encoding).name

    @field_validator("series")
    @classmethod
    def _sound_patterns(cls, series: dict[str, Series]) -> dict[str, Series]:
        if len({pattern.count("|") for pattern in series}) > 1:
            raise ValueError("All patterns of a file must have equally many parts, with | between them.")
        for pattern, meaning in series.items():
            roles = PLACEHOLDER.findall(pattern)
            if re.search("[{}]", PLACEHOLDER.sub("", pattern)) or len(set(roles)) < len(roles):
                raise ValueError(
                    f"The pattern '{pattern}' may hold {{industry}}, {{item}} and {{measure}}, each once, "
                    "and no other braces."
                )
            for role in roles:
                if getattr(meaning, role) is not None:
                    raise ValueError(
                        f"The pattern '{pattern}' takes the {role} from the name. Remove `{role}`."
                    )
        return series
