"""What a search on arrays returns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from factordemand.gets.algebra import Array


@dataclass(frozen=True)
class Terminal:
    """The end of a path of deletions: columns of X, kept ones included, and dummies' rows."""

    columns: tuple[int, ...]
    impulses: tuple[int, ...]
    steps: tuple[int, ...]
    schwarz: float


@dataclass(frozen=True)
class Outcome:
    """The terminal models, best first, with the number of regressions that it took to find them.

    `relaxed` names the diagnostics that the general model failed, and that its reductions were spared.
    `truncated` tells that its tree had more paths than a search follows.
    """

    terminals: tuple[Terminal, ...]
    relaxed: tuple[str, ...]
    fits: int
    truncated: bool

    @property
    def columns(self) -> tuple[int, ...]:
        """The selected columns of X, in order, kept ones included."""
        return self.terminals[0].columns

    @property
    def impulses(self) -> tuple[int, ...]:
        """The rows that have an impulse dummy."""
        return self.terminals[0].impulses

    @property
    def steps(self) -> tuple[int, ...]:
        """The rows at which a step dummy turns from 0 to 1."""
        return self.terminals[0].steps


def design_matrix(X: Array, columns: Sequence[int], impulses: Sequence[int], steps: Sequence[int]) -> Array:
    """The regressors of a model: its columns of X, then its impulses, then its steps."""
    chosen = X.take(np.array(columns, dtype=np.intp), axis=1)
    if not impulses and not steps:
        return chosen
    rows = np.arange(len(X))[:, None]
    return np.concatenate([chosen, rows == np.array(impulses), rows >= np.array(steps)], axis=1)
