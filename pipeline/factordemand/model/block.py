"""An estimated model as data: the one form that the simulator, the exporters and the report read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.errors import InputError, suggest
from factordemand.model.expression import Equation as Equation
from factordemand.model.formula import formula
from factordemand.model.provenance import Provenance


@dataclass(frozen=True)
class Future:
    """How a series goes on after the data where a scenario is silent. Rates are in logs, by the period.

    It starts from `level`, or else from its last value, and grows by `growth`. The fading parts come on top,
    and are halved every `half_life` periods. With f(h) = 2^(-h/half_life), h periods after the data it is

        (level + fading_level·f(h)) · exp(Σ_{k=1..h} [growth + fading_growth·f(k)])

    A `provisional` path serves responses and checks. A projection needs a scenario to replace it.
    """

    growth: float = 0.0
    level: float | None = None
    fading_growth: float = 0.0
    fading_level: float = 0.0
    half_life: float | None = None
    provisional: bool = False

    def _left(self, periods: int) -> NDArray[np.float64]:
        """f(1) to f(periods). Without a half-life nothing fades."""
        half_life = np.inf if self.half_life is None else self.half_life
        return np.exp2(-np.arange(1, periods + 1) / half_life) if half_life else np.zeros(periods)

    def rates(self, periods: int) -> NDArray[np.float64]:
        """The growth in each of the first periods."""
        return self.growth + self.fading_growth * self._left(periods)

    def path(self, last: float, periods: int) -> NDArray[np.float64]:
        """The first values of a series whose data end at `last`."""
        level = (last if self.level is None else self.level) + self.fading_level * self._left(periods)
        return np.asarray(level * np.exp(self.rates(periods).cumsum()))

    def after(self, last: float, periods: int) -> "Future":
        """The rest of the same path, once `periods` of it have become data."""
        grown, left = float(np.exp(self.rates(periods).sum())), float(self._left(periods)[-1])
        from_last = self.level is None and not self.fading_level
        return replace(
            self,
            level=None if from_last else grown * (last if self.level is None else self.level),
            fading_growth=self.fading_growth * left,
            fading_level=self.fading_level * left * grown,
        )


@dataclass(frozen=True, eq=False, repr=False)
class Block:
    """One industry's equations with their history.

    `data` has a row a period and a column for each variable, by `Variable.key`. It may leave out time,
    seasons, impulses and add-factors, and identities that follow from the other columns period by period.
    `start` is the first period that can be solved. Each of `covariances` is labelled by coefficient names.
    `estimated_until` is the end of the estimation sample, where the data go on after it. `ragged_edge` has
    the figures of periods after `data`, for which only some series are known.
    """

    industry: str
    equations: tuple[Equation, ...]
    data: pd.DataFrame
    start: pd.Period
    future: Mapping[str, Future] = field(default_factory=dict)
    covariances: tuple[pd.DataFrame, ...] = ()
    estimated_until: pd.Period | None = None
    ragged_edge: pd.DataFrame | None = None

    @property
    def sample_end(self) -> pd.Period:
        """The last period that the equations were estimated on."""
        return self.data.index[-1] if self.estimated_until is None else self.estimated_until

    def __repr__(self) -> str:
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
