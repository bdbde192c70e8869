"""What an estimate of b must obey: symmetry, zeros and concavity."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from factordemand.indices.formulas import Array
from factordemand.leontief.concavity import Mask
from factordemand.leontief.function import GeneralizedLeontief


@dataclass(frozen=True, eq=False)
class Restrictions:
    """`zero` has the pairs of inputs with bᵢⱼ = 0. `concave_at` has a row of prices a year."""

    zero: Collection[tuple[str, str]]
    concave_everywhere: bool
    concave_at: pd.DataFrame | None

    def free(self, inputs: pd.Index) -> Mask:
        return np.array(
            [[(i, j) not in self.zero and (j, i) not in self.zero for j in inputs] for i in inputs]
        )

    def concave_enough(self, function: GeneralizedLeontief) -> bool:
        if self.concave_at is not None:
            return all(function.is_concave(prices) for _, prices in self.concave_at.iterrows())
        b = function.b.to_numpy()
        return not self.concave_everywhere or bool((b - np.diag(np.diag(b)) >= 0).all())


def linear_restrictions(free: Mask, *, sum_to_one: bool) -> tuple[Array, Array]:
    """R and r in R b = r, with b row by row."""
    n = len(free)
    unit = np.eye(n * n)
    rows = [unit[i * n + j] - unit[j * n + i] for i, j in combinations(range(n), 2)]
    rows += [unit[i * n + j] for i, j in combinations(range(n), 2) if not free[i, j]]
    values = [0.0] * len(rows)
    if sum_to_one:
        rows, values = [*rows, np.ones(n * n)], [*values, 1.0]
    return np.array(rows), np.array(values)
