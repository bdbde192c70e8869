"""What a search on arrays returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from factordemand.gets.algebra import Array
from factordemand.gets.critical import critical_rises
from factordemand.gets.diagnostics import LEVEL, NAMES
from factordemand.gets.rules import Gate, failed_tests, sizes_of_tests
from factordemand.gets.subsets import Terms


class Terminal(NamedTuple):
    """The end of a path of deletions: columns of X, kept ones included, and dummies' rows."""

    columns: tuple[int, ...]
    impulses: tuple[int, ...]
    steps: tuple[int, ...]
    schwarz: float


@dataclass(slots=True)
class Outcome:
    """The terminal models, best first, with the number of regressions that it took to find them.

    `general` has the general model's terms, and `truncated` tells that its tree had more paths than a
    search follows.
    """

    terminals: list[Terminal]
    fits: int
    truncated: bool
    general: Terms
    gate: Gate = field(compare=False, repr=False)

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

    @property
    def relaxed(self) -> tuple[str, ...]:
        """The diagnostics that the general model fails, and that its reductions were spared.

        They are computed on demand: the search needs them only where a reduction fails a test.
        """
        failed = failed_tests(self.gate, critical_rises(sizes_of_tests(LEVEL)), self.general)
        return tuple(name for place, name in enumerate(NAMES) if failed >> place & 1)


def design_matrix(X: Array, columns: Sequence[int], impulses: Sequence[int], steps: Sequence[int]) -> Array:
    """The regressors of a model: its columns of X, then its impulses, then its steps."""
    chosen = X.take(np.array(columns, dtype=np.intp), axis=1)
    if not impulses and not steps:
        return chosen
    rows = np.arange(len(X))[:, None]
    return np.concatenate([chosen, rows == np.array(impulses), rows >= np.array(steps)], axis=1)
