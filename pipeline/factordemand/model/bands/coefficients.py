"""A block solved for many draws of its coefficients at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.errors import SimulationError
from factordemand.model.bands.steady import TOLERANCE
from factordemand.model.bands.surprises import square_root
from factordemand.model.block import Block
from factordemand.model.expression import Equation, Variable
from factordemand.model.period_solver import POSITIVE_ROLES
from factordemand.model.program import Array, program_of
from factordemand.model.solver import solve_values
from factordemand.model.tree import coefficients_of, with_values

MOST_FAILURES = 0.1
"""Where a larger share of the draws has no solution, the rest would make too narrow a band."""


@dataclass(frozen=True, eq=False)
class Uncertain:
    """The coefficients to draw, by their names in the block. `limits` has a row for each."""

    names: Sequence[str]
    estimates: Array
    covariance: Array
    limits: Array

    def draw(self, draws: int, rng: np.random.Generator) -> Array:
        """By coefficient and draw: normal with exactly these moments, and then cut at the limits."""
        normal: NDArray[np.floating] = rng.standard_normal((len(self.names), draws // 2))
        if len(normal) < draws // 4:
            normal = np.linalg.solve(square_root(normal @ normal.T / (draws // 2)), normal)
        errors = np.sqrt(self.covariance.diagonal())[:, None]
        spread = errors * square_root(self.covariance / (errors * errors.T)) @ normal
        centre = self.estimates[:, None]
        lower, upper = np.minimum(self.limits[:, :1], centre), np.maximum(self.limits[:, 1:], centre)
        return np.asarray(np.clip(centre + np.hstack([spread, -spread]), lower, upper))


@dataclass(frozen=True, eq=False)
class Experiment:
    """Values by period and slot from the first period of the data, to be solved from the row `first`.

    Each draw's equations are shifted so that they give the `pivot` path exactly, as the constants of a new
    estimate would. A draw then counts only as far as the `path` departs from that. `held` is true for the
    equations that are set aside, by period.
    """

    block: Block
    pivot: Array
    path: Array
    held: Any
    first: int

    def solve(self, names: Sequence[str], draws: Array) -> Array:
        """The endogenous series by period, slot and draw. A draw without a solution is left out."""
        solved, failures = [], 0
        pending = [np.arange(draws.shape[1])]
        while pending:
            chosen = pending.pop()
            try:
                solved.append(self._solve(dict(zip(names, draws[:, chosen], strict=True)), len(chosen)))
            except SimulationError as error:
                if len(chosen) > 1:
                    pending += np.array_split(chosen, 2)[::-1]
                elif (failures := failures + 1) > MOST_FAILURES * draws.shape[1]:
                    raise SimulationError(
                        f"over {MOST_FAILURES:.0%} of the draws of its coefficients have no solution. {error}"
                    ) from None
        return np.concatenate(solved, axis=2)

    def _solve(self, drawn: Mapping[str, Array], count: int) -> Array:
        estimated = program_of(self.block)
        moved = [
            slot
            for slot, one in enumerate(estimated.equations)
            if coefficients_of([one]).keys() & drawn.keys()
        ]
        equations = [
            _shifted(one, drawn) if slot in moved else one for slot, one in enumerate(estimated.equations)
        ]
        program = program_of(replace(self.block, equations=tuple(equations)))
        lags, endogenous = program.longest_lag, len(equations)

        def laid_out(values: Array) -> Array:
            """The rows that are read, in the slots of the shifted equations."""
            wider = np.zeros((lags + len(values), len(program.variables)))
            wider[:lags] = np.nan
            wider[lags:, [program.slots[key] for key in estimated.keys]] = values
            return wider[self.first :, :, None]

        values, pivot = np.repeat(laid_out(self.path), count, axis=2), laid_out(self.pivot)
        pivot[:, [variable.role == "addfactor" for variable in program.variables]] = 0.0
        rows = [pivot[lags - back : len(pivot) - back].swapaxes(0, 1) for back in range(lags + 1)]
        own_rows = [row[[program.slots[key] for key in estimated.keys]] for row in rows]
        with np.errstate(all="ignore"):
            for slot in moved:
                equation = estimated.equations[slot]
                wanted, given = estimated.levels[slot](own_rows), program.levels[slot](rows)
                shift = wanted - given
                if equation.form != "level":
                    shift = np.log(wanted / given)
                elif _is_scaled(equation):
                    shift = shift / given
                values[lags:, program.slots[_shift(equation).key]] = shift
        periods = pd.period_range(self.block.data.index[0] + self.first, periods=len(values) - lags)
        held = [frozenset(np.flatnonzero(row).tolist()) for row in self.held[self.first :]]
        solve_values(program, values, periods, periods[0] - lags, held, tolerance=TOLERANCE)
        return values[lags:, :endogenous]


def _shift(equation: Equation) -> Variable:
    return Variable("shift", equation.variable.key)


def _is_scaled(equation: Equation) -> bool:
    """A positive level is shifted by a factor, which keeps its elasticities."""
    return equation.form == "level" and equation.variable.role in POSITIVE_ROLES


def _shifted(equation: Equation, drawn: Mapping[str, Array]) -> Equation:
    right, shift = with_values(equation.right, drawn), _shift(equation)
    return replace(equation, right=right * (1 + shift) if _is_scaled(equation) else right + shift)
