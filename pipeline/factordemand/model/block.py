"""An estimated model as data: the one form that the simulator, the exporters and the report read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from factordemand.model.expression import Expression, Variable


@dataclass(frozen=True)
class Equation:
    """`variable`, its log, or the change in its log, equals `right`.

    A behavioural equation has an add-factor, and its variable can be exogenised. An identity has neither.
    """

    variable: Variable
    form: Literal["level", "log", "dlog"]
    right: Expression
    behavioural: bool = False


@dataclass(frozen=True)
class Future:
    """How a series goes on after the data where a scenario is silent.

    It starts from `level`, or else from its last value, and grows by `growth` in logs each period.
    """

    growth: float = 0.0
    level: float | None = None


@dataclass(frozen=True, eq=False)
class Block:
    """One industry's equations with their history.

    `data` has a row a period and a column for each variable, by `Variable.key`. It may leave out time,
    seasons, impulses and add-factors, and identities that follow from the other columns period by period.
    `start` is the first period that can be solved. Each of `covariances` is labelled by coefficient names.
    """

    industry: str
    equations: tuple[Equation, ...]
    data: pd.DataFrame
    start: pd.Period
    future: Mapping[str, Future] = field(default_factory=dict)
    covariances: tuple[pd.DataFrame, ...] = ()


@dataclass(frozen=True, eq=False)
class Model:
    """A system's blocks, which are independent of each other."""

    system: str
    blocks: tuple[Block, ...]
