"""The terms of an equation. All that a kind of term is stands in its one `Kind`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import ClassVar, Literal, Protocol, Self, cast

import numpy as np

from factordemand.indices.formulas import Array
from factordemand.model import roles
from factordemand.model.expression import Expression, dlog, lag

_SUFFIXES = {
    "": "",
    "lag": r"_(\d+)",
    "number": r"_(\d+)",
    "period": r"_(\d{4}(?:Q[1-4])?)",
    "series": "_(.+)",
}
_TERMS: dict[tuple[object, ...], "Term"] = {}


class Sample(Protocol):
    """The data that columns are made from."""

    @property
    def labels(self) -> list[str]:
        """The periods of the regression's rows."""

    def log_level(self, series: str) -> Array:
        """From some periods before the first row, for the lags, to the last row."""


Levels = Mapping[str, Expression]
"""The model's variables for the same series."""


@dataclass(frozen=True)
class Kind:
    """A kind of term. A term's name is the kind's and then its `suffix`, which replaces {} in `label`.

    An intercept or a dummy is no `slope`: it moves with the units of the data and with the other terms.
    A regressor has a `column` of data and an `expression` in the model. A parameter of a nonlinear equation
    has neither, and the constant needs no expression.
    """

    label: str
    suffix: Literal["", "lag", "number", "period", "series"] = ""
    slope: bool = True
    column: "Callable[[Term, Sample], Array] | None" = None
    expression: "Callable[[Term, Levels], Expression] | None" = None


@dataclass(frozen=True, eq=False, init=False)
class Term:
    """One term. Each system has a subclass, which lists its `kinds` in the order in which they are written.

    `index` is the lag or the number, such as a quarter.
    """

    kinds: ClassVar[Mapping[str, Kind]] = {}

    kind: str
    index: int = 0
    period: str = ""
    series: str = ""

    def __new__(cls, kind: str, index: int = 0, period: str = "", series: str = "") -> Self:
        """Equal terms are one object. They are every equation's keys, and identity is fastest to hash."""
        key = (cls, kind, index, period, series)
        if key not in _TERMS:
            term = super().__new__(cls)
            vars(term).update(kind=kind, index=int(index), period=period, series=series)
            _TERMS.setdefault(key, term)
        return cast(Self, _TERMS[key])

    def __reduce__(self) -> tuple[type[Self], tuple[str, int, str, str]]:
        return type(self), (self.kind, self.index, self.period, self.series)

    @classmethod
    def named(cls, name: str) -> Self:
        """The inverse of `name`, for the terms in a study or a stored table."""
        for key, kind in cls.kinds.items():
            if found := re.fullmatch(re.escape(key) + _SUFFIXES[kind.suffix], name, re.DOTALL):
                match kind.suffix:
                    case "lag" | "number":
                        return cls(key, int(found[1]))
                    case "period":
                        return cls(key, period=found[1])
                    case "series":
                        return cls(key, series=found[1])
                return cls(key)
        return cls(name)

    @property
    def definition(self) -> Kind:
        """A kind that is not listed, as one of a later release, is a slope without a label."""
        return self.kinds.get(self.kind) or Kind("")

    @property
    def suffix(self) -> str:
        return self.period or self.series or str(self.index)

    @cached_property
    def name(self) -> str:
        return f"{self.kind}_{self.suffix}" if self.definition.suffix else self.kind

    @cached_property
    def lag(self) -> int:
        return self.index if self.definition.suffix == "lag" else 0

    @property
    def label(self) -> str:
        return self.definition.label.format(self.suffix) + f", lag {self.lag}" * (self.lag > 0)

    @property
    def is_slope(self) -> bool:
        return self.definition.slope

    @cached_property
    def position(self) -> tuple[int, int, str]:
        """Sorts terms as an equation is written."""
        return list(self.kinds).index(self.kind), self.index, self.suffix

    def column(self, sample: Sample) -> Array:
        make = self.definition.column
        assert make is not None, f"{self.name} is no regressor"
        return make(self, sample)

    def times(self, coefficient: Expression, levels: Levels) -> Expression:
        """The term's part of the right side in the model."""
        make = self.definition.expression
        return coefficient if make is None else coefficient * make(self, levels)


def lagged(values: Array, periods: int, sample: Sample) -> Array:
    """The values that many periods before each row."""
    end = len(values) - periods
    return values[end - len(sample.labels) : end]


def change_in(series: str, label: str) -> Kind:
    """Δlog of a series, at any lag."""

    def column(term: Term, sample: Sample) -> Array:
        levels = sample.log_level(series)
        return lagged(levels[1:] - levels[:-1], term.lag, sample)

    return Kind(
        label,
        "lag",
        column=column,
        expression=lambda term, levels: lag(dlog(levels[series]), term.lag),
    )


def dummy(
    label: str,
    suffix: Literal["number", "period"],
    holds: Callable[[Term, str], bool],
    variable: Callable[[Term], Expression],
) -> Kind:
    """1 in the periods where it `holds`, and else 0."""

    @lru_cache(maxsize=1024)
    def column(term: Term, periods: tuple[str, ...]) -> Array:
        values = np.array([holds(term, period) for period in periods], dtype=float)
        values.flags.writeable = False
        return values

    return Kind(
        label,
        suffix,
        slope=False,
        column=lambda term, sample: column(term, tuple(sample.labels)),
        expression=lambda term, _: variable(term),
    )


def _change_in_own(periods: int) -> Kind:
    """Of an own regressor, which the sample and the model's levels hold under its key, in its own form."""

    def expression(term: Term, levels: Levels) -> Expression:
        level = levels[roles.extra(term.series).key]
        return lag(level - lag(level), periods)

    return Kind(
        "Change in {}" + f", lag {periods}" * (periods > 0),
        "series",
        column=lambda term, sample: lagged(
            np.diff(sample.log_level(roles.extra(term.series).key)), periods, sample
        ),
        expression=expression,
    )


SHORT_RUN = {f"short_run{periods or ''}": _change_in_own(periods) for periods in range(3)}
"""The kinds of an own regressor's change, by their lag."""
LONG_RUN = Kind("Long-run effect of {}", "series")
CONSTANT = Kind("Constant", slope=False, column=lambda _, sample: np.ones(len(sample.labels)))
SEASON = dummy(
    "Quarter {}",
    "number",
    lambda term, period: period.endswith(f"Q{term.index}"),
    lambda term: roles.season(term.index),
)
STEP = dummy(
    "Step from {}",
    "period",
    lambda term, period: period >= term.period,
    lambda term: roles.step(term.period),
)
IMPULSE = dummy(
    "Dummy for {}",
    "period",
    lambda term, period: period == term.period,
    lambda term: roles.impulse(term.period),
)
