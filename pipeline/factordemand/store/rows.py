"""The rows of the tables that all systems share, and of a comparison's, as far as they are read row by row.

A type checker holds every use of a column to these. A system's own tables have theirs beside its pages.
"""

from collections.abc import Mapping
from typing import Any, Literal, NotRequired, TypedDict, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

R = TypeVar("R")


def rows_of(table: pd.DataFrame, kind: type[R]) -> list[R]:
    return cast("list[R]", table.to_dict("records"))


def is_among(table: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> NDArray[np.bool_]:
    """For each row, whether one of the `others` has the same `keys`."""
    return pd.MultiIndex.from_frame(table[keys]).isin(pd.MultiIndex.from_frame(others[keys]))


def as_object(row: Mapping[str, Any], kind: type[R]) -> R:
    """The dataclass or named tuple that a row was written from."""
    return kind(**{name: row[name] for name in kind.__annotations__})


class OfIndustry(TypedDict):
    industry: str


class OfInput(OfIndustry):
    input: str


class Dated(OfInput):
    period: str


class Placed(OfInput):
    system: str


class Parameter(Placed):
    term: str


class Truth(Parameter):
    method: str
    truth: float
    estimate: float
    std_error: float


class Sampled(OfInput):
    """A row of `equations`; or of `coverage`, which has no statistics."""

    first_period: str
    last_period: str
    residual_sd: NotRequired[float]
    r_squared: NotRequired[float]
    gum: NotRequired[str]
    fallback: NotRequired[str]


class Coverage(Sampled, Placed):
    mean_share: float


class Judged(TypedDict):
    std_error: float
    status: str


class Estimate(OfInput, Judged):
    term: str
    estimate: float
    p_value: NotRequired[float]
    hac_std_error: NotRequired[float]
    prior_share: NotRequired[float]


class Covariance(TypedDict):
    term: str
    other: str
    covariance: float


class Fit(Dated):
    actual: float
    desired: float
    residual: float


class Tested(OfInput):
    test: str
    statistic: float
    p_value: float


class Diagnosed(Tested):
    failed: bool


class Break(Dated):
    """A comparison's have no system and no standard error."""

    size: float
    status: str
    measure: str
    source: str
    system: NotRequired[str]
    std_error: NotRequired[float]


Cause = Literal[
    "revised_history",
    "changed_sample",
    "changed_settings",
    "changed_specification",
    "other_industries",
    "unattributed",
]


class Move(Parameter):
    slope: bool
    before: float
    after: float
    move: float
    std_error: float
    standard_errors: float
    traced_to: str
    revised_history: float
    changed_sample: float
    changed_settings: float
    changed_specification: float
    other_industries: float
    unattributed: float


class ResponseChange(Placed):
    shock: str
    horizon: str
    before: float
    after: float
    change: float
    share: float


class SpecificationChange(Placed):
    change: str
    added: str
    removed: str


class NewWarning(Placed):
    topic: str
    severity: str
    message: str


class SampleChange(OfIndustry):
    sample_before: str
    sample_after: str


class SettingChange(TypedDict):
    key: str
    before: str
    after: str


class Revision(OfIndustry):
    item: str
    measure: str
    kind: str
    factor: float
    periods: int
    first_period: str
    largest_period: str
    largest_percent: float
    rms_percent: float
    weight: float
