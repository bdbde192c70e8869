"""An estimated model as data: the one form that the simulator, the exporters and the report read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from factordemand.errors import InputError, suggest
from factordemand.model.expression import Expression, Variable
from factordemand.model.provenance import Provenance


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


@dataclass(frozen=True, eq=False, repr=False)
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

    def __repr__(self) -> str:
        from factordemand.model.formula import formula  # which imports this module

        return "\n  ".join([f"Industry {self.industry}, from {self.start}", *map(formula, self.equations)])


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A system's blocks, which are independent of each other. `model["23"]` is one industry's."""

    system: str
    blocks: tuple[Block, ...]
    provenance: Provenance = field(default_factory=Provenance)

    def __getitem__(self, industry: str) -> Block:
        for block in self.blocks:
            if block.industry == industry:
                return block
        hint = suggest(str(industry), (block.industry for block in self.blocks))
        raise InputError(f"{self.system} has no equations for industry '{industry}'. {hint}")

    def __repr__(self) -> str:
        equations = sum(len(block.equations) for block in self.blocks)
        return f"{self.system}: {equations} equations for {', '.join(b.industry for b in self.blocks)}"


def inputs_of(block: Block) -> list[str]:
    """Those whose quantities the block solves for, in the order of their equations."""
    return [equation.variable.item for equation in block.equations if equation.variable.role == "quantity"]
