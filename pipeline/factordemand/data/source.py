"""A `[[data]]` table of the study: one file, and how to read it."""

import codecs
import re
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, JsonValue, field_validator, model_validator

from factordemand.settings import Code, Settings

Layout = Literal["tidy", "series_in_rows", "series_in_columns", "px", "json-stat", "bea-bls", "klems"]
PLACEHOLDER = re.compile(r"\{(industry|item|measure)\}")


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _listed(value: object) -> object:
    return [value] if isinstance(value, str | int) else value


def _not_zero(factor: float) -> float:
    if factor == 0:
        raise ValueError("A scale of 0 would wipe out the figures. Give a factor such as 0.001.")
    return factor


Measure = Annotated[Literal["price", "quantity", "value", "previous_year_prices"], BeforeValidator(_lower)]
Name = Annotated[Code, Field(min_length=1)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_listed), Field(min_length=1)]
Factor = Annotated[float, AfterValidator(_not_zero)]


class Columns(Settings):
    """What the file calls the columns, or dimensions, that have a role."""

    industry: Name | None = Field(default=None, description="The column of industries.")
    period: Name | None = Field(default=None, description="The column of years or quarters.")
    item: Name | None = Field(default=None, description="The column that tells output and the inputs apart.")
    measure: Name | None = Field(default=None, description="The column that says price, quantity or value.")
    price: Name | None = Field(default=None, description="The column of prices in a tidy table.")
    quantity: Name | None = Field(default=None, description="The column of quantities in a tidy table.")
    value: Name | None = Field(default=None, description="The column of values in a tidy table.")
    previous_year_prices: Name | None = Field(
        default=None, description="The column of figures at the previous year's prices in a tidy table."
    )
    figure: Name | None = Field(default=None, description="The one column of numbers, whatever they measure.")


class Rename(Settings):
    """From the file's codes or labels to the study's names. Other categories stay as they are."""

    industry: dict[str, Name] = Field(default={}, description="Your name for an industry of the file.")
    item: dict[str, Name] = Field(default={}, description='Your name for an item; gross output is "output".')
    measure: dict[str, Measure] = Field(
        default={}, description="The measure that a code or label stands for."
    )


class Series(Settings):
    """What the series that match a name pattern are."""

    industry: Name | None = Field(default=None, description='Their industry; "*" shares them with all.')
    item: Name | None = Field(default=None, description="Their item.")
    measure: Measure | None = Field(default=None, description="Their measure.")
    scale: Factor = Field(default=1.0, description="A factor on their figures.")


class DataSource(Settings):
    """One data file, and how to read it: a `[[data]]` table of the study.

    With only `file` given, its format and layout are recognised from the content.

    Examples
    --------
    A databank whose series are named like fX01 and L01:

    >>> source = DataSource(
    ...     file="bank.xlsx",
    ...     series={
    ...         "fX{industry}": {"item": "output", "measure": "quantity"},
    ...         "L{industry}": {"item": "labour", "measure": "quantity"},
    ...     },
    ... )
    """

    file: str = Field(min_length=1, description="The path, relative to the study.")
    url: str | None = Field(
        default=None,
        description="The http or https address from which `factordemand download` gets the file.",
    )
    query: dict[str, JsonValue] | str | None = Field(
        default=None, description="What to ask the address for: a table, or the text that the office shows."
    )
    method: Annotated[Literal["get", "post"], BeforeValidator(_lower)] | None = Field(
        default=None,
        description="Whether the query goes in the address, or as JSON. By default its form tells.",
    )
    layout: Annotated[Layout, BeforeValidator(_lower)] | None = Field(
        default=None, description="How the file is laid out. By default it is recognised."
    )
    sheet: Name | None = Field(
        default=None, description="A workbook's sheet, or a dataset in a JSON-stat bundle, if it has several."
    )
    encoding: str | None = Field(
        default=None, description="A code page such as cp865. A byte-order mark overrules it."
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark. By default the numbers tell it."
    )
    columns: Columns = Field(
        default=Columns(),
        description="The column or dimension that has each role, if its name does not tell.",
    )
    select: dict[str, Names] = Field(
        default={}, description="For a column or dimension, the codes or labels to keep."
    )
    series: dict[str, Series] = Field(
        default={}, description="For a name pattern such as fX{industry}, what the matching series are."
    )
    industries: Names | None = Field(
        default=None, description="The file's industries to read, and all that {industry} may match."
    )
    exclude: Annotated[tuple[Name, ...], BeforeValidator(_listed)] = Field(
        default=(), description="Industries not to read, such as totals."
    )
    rename: Rename = Field(default=Rename(), description="From the file's codes or labels to your names.")
    industry: Name | None = Field(default=None, description="The industry, where the file does not tell it.")
    item: Name | None = Field(default=None, description="The item, where the file does not tell it.")
    measure: Measure | None = Field(default=None, description="The measure, where the file does not tell it.")
    ignore: Annotated[tuple[Measure, ...], BeforeValidator(_listed)] = Field(
        default=(), description="Measures not to read."
    )
    scale: dict[Measure, Factor] = Field(
        default={}, description="A factor on a measure, to bring files to the same units."
    )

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

    @field_validator("url")
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        if url is not None and (urlsplit(url).scheme not in ("http", "https") or not urlsplit(url).hostname):
            raise ValueError(
                "Only http and https addresses are fetched, such as https://api.statbank.dk/v1/data."
            )
        return url

    @model_validator(mode="after")
    def _query_has_an_address(self) -> Self:
        if self.url is None and (self.query is not None or self.method):
            raise ValueError("`query` and `method` need a `url`.")
        return self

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
