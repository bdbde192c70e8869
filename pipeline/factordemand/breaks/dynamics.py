"""A small dynamic model of all of an industry's series, in which the size of a shift is estimated.

With v the log of an input, p of its price, x of output and q of the other inputs' prices:

    Δv on Δv₋₁, Δx, Δx₋₁, Δ(p - q), (v - x)₋₁, (p - q)₋₁, x₋₁ and time
    Δp on Δp₋₁, Δq, Δq₋₁, Δx, (p - q)₋₁ and time
    Δx on Δx₋₁

each with a constant for every season. A shift is taken out of its series wherever that stands, so it is an
impulse in the changes and a step in the levels. Weak priors make the model fit for short samples.
"""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from factordemand.breaks.settings import Measure
from factordemand.data.accounts import Accounts
from factordemand.data.names import OUTPUT
from factordemand.estimation.equation import embedded
from factordemand.indices.formulas import Array

# The mean and standard deviation of each regressor's coefficient, in the order above, but for time.
_OF_QUANTITY = ((0.1, 0.3), (0.5, 0.5), (0, 0.25), (-0.3, 0.3), (-0.25, 0.4), (0, 0.15), (0, 0.1))
_OF_PRICE = ((0.1, 0.3), (0.5, 0.5), (0, 0.25), (0, 0.5), (-0.1, 0.1), (0, 1), (0, 1))
_LEVELS = slice(5, 9)
"""Where the levels and time stand, with the left side first."""
_NUDGE = 1e-4
_YEARLY_TREND_SD = 0.003
_FLAT = 1e3
SMALLEST_SD = 5e-4
"""Of a residual. Below it lies the rounding of the accounts."""
_MOST_ITERATIONS, _SETTLED = 30, 0.02


@dataclass(frozen=True)
class Shift:
    """From the period at `position` on. `size` is in logs, and is estimated unless it is `given`."""

    item: str
    measure: Measure
    position: int
    size: float = 0.0
    given: bool = False


@dataclass(frozen=True, eq=False)
class ShiftFit:
    """`residuals` and `leverage` have a row an equation, and a column for each period but the first.

    `loss` is -2 log likelihood, but for a constant.
    """

    shifts: tuple[Shift, ...]
    covariance: Array
    residuals: Array
    leverage: Array
    freedom: Array
    loss: float

    @cached_property
    def std_errors(self) -> Array:
        """NaN for a given size."""
        return np.where(
            [shift.given for shift in self.shifts], np.nan, np.sqrt(np.abs(self.covariance.diagonal()))
        )

    @cached_property
    def t_ratios(self) -> Array:
        return np.asarray(np.array([shift.size for shift in self.shifts]) / self.std_errors)


class Dynamics:
    """The series, and their equations, are the inputs' quantities, their prices, and output.

    `controls` are further regressors by input, with a row for each period but the first. Where there is no
    output, the other inputs' quantities stand for it.
    """

    def __init__(self, accounts: Accounts, controls: Mapping[str, Array]) -> None:
        self.inputs, self.per_year = accounts.inputs, accounts.periods_per_year
        self.has_output, count = accounts.output_quantity is not None, len(self.inputs)
        output = accounts.output.to_numpy(dtype=float) if self.has_output else np.ones(len(accounts.price))
        self.logs: Array = np.log(
            np.vstack([accounts.quantity.to_numpy().T, accounts.price.to_numpy().T, output])
        )
        self.shares: Array = accounts.cost_shares.to_numpy().mean(axis=0)
        others = self.shares * (1 - np.eye(count))
        self._others: Array = others / others.sum(axis=1, keepdims=True) if count > 1 else others
        self.periods = self.logs.shape[1]

        rows = np.arange(self.periods - 1)
        self._seasons = (rows[:, None] % self.per_year == np.arange(min(self.per_year, len(rows)))) * 1.0
        width = max((columns.shape[1] for columns in controls.values()), default=0)
        known = np.zeros((2 * count + 1, 1 + width, len(rows)))
        known[:-1, 0] = rows
        for name, columns in controls.items():
            known[self.inputs.index(name), 1 : 1 + columns.shape[1]] = columns.T
        self._data = np.concatenate([self._columns(self.logs), self._centred(known)], axis=1)
        rest = [(0, _YEARLY_TREND_SD / self.per_year)] + [(0, _FLAT)] * width
        priors = np.array([[*_OF_QUANTITY, *rest]] * count + [[*_OF_PRICE, *rest]] * (count + 1))
        self._prior_mean, self._prior_precision = priors[:, :, 0], priors[:, :, 1] ** -2.0
        self._patterns: dict[tuple[str, Measure, int], Array] = {}

    def equation_of(self, shift: Shift) -> int:
        if shift.item == OUTPUT:
            return len(self.logs) - 1
        return self.inputs.index(shift.item) + len(self.inputs) * (shift.measure == "price")

    def step(self, shift: Shift) -> Array:
        """What a shift of size 1 adds to the logs."""
        step, row = np.zeros_like(self.logs), self.equation_of(shift)
        step[row, shift.position :] = 1.0
        if shift.measure == "split" and shift.item != OUTPUT:
            step[row + len(self.inputs), shift.position :] = -1.0
        return step

    @cached_property
    def changes(self) -> Array:
        """Of each series, beyond the median of its season."""
        changes = np.diff(self.logs)
        for season in range(self._seasons.shape[1]):
            own = changes[:, season :: self.per_year]
            own -= np.median(own, axis=1, keepdims=True)
        return changes

    def guess(self, item: str, measure: Measure, position: int) -> Shift:
        """A shift as large as the series' change."""
        shift = Shift(item, measure, position)
        return replace(shift, size=float(self.changes[self.equation_of(shift), position - 1]))

    def fit(self, shifts: Sequence[Shift]) -> ShiftFit:
        """By Gauss-Newton, from the sizes that the shifts have."""
        sizes, free = np.array([s.size for s in shifts]), np.flatnonzero([not s.given for s in shifts])
        patterns = np.array([self._pattern(s) for s in shifts]).reshape(-1, *self._data.shape)
        own = np.bincount([self.equation_of(shifts[j]) for j in free.tolist()], minlength=len(self.logs))
        covariance, rows = np.zeros((len(free),) * 2), self.periods - 1
        for iteration in range(_MOST_ITERATIONS):
            data = self._data - np.tensordot(sizes, patterns, 1)
            y, x = data[:, 0], data[:, 1:]
            moments = x @ x.mT
            # The priors weigh against a variance, which a first pass finds.
            if iteration == 0:
                variances = y.var(axis=1) / 2 + SMALLEST_SD**2
            for _ in range(2 if iteration == 0 else 1):
                ridge = variances[:, None] * self._prior_precision
                inverse = np.linalg.inv(moments + ridge[:, :, None] * np.eye(x.shape[1]))
                slopes = (inverse @ (x @ y[:, :, None] + (ridge * self._prior_mean)[:, :, None])).mT
                residuals, influence = y - (slopes @ x)[:, 0], inverse @ x
                leverage = (influence * x).sum(axis=1) + self._seasons @ (1 / self._seasons.sum(axis=0))
                freedom = np.maximum(rows - leverage.sum(axis=1) - own, 1.0)
                squares = (residuals**2).sum(axis=1) + freedom * SMALLEST_SD**2
                variances = squares / freedom
            if not free.size:
                break
            effects = (patterns[free, :, 0] - (slopes @ patterns[free, :, 1:])[:, :, 0]).transpose(1, 0, 2)
            weighted = effects / variances[:, None, None]
            information = (weighted @ (effects - effects @ x.mT @ influence).mT).sum(axis=0)
            covariance = np.linalg.inv(information + np.eye(len(free)) / _FLAT**2)
            move = covariance @ (weighted @ residuals[:, :, None]).sum(axis=0)[:, 0]
            sizes[free] += move
            if (move**2 < _SETTLED**2 * covariance.diagonal()).all():
                break
        surprises = (self._prior_precision * (slopes[:, 0] - self._prior_mean) ** 2).sum()
        loss = float((freedom + own).mean() * np.log(squares).sum() + surprises)
        found = tuple(replace(s, size=size) for s, size in zip(shifts, sizes.tolist(), strict=True))
        covariance = embedded(covariance, [not s.given for s in shifts])
        return ShiftFit(found, covariance, residuals, leverage, freedom, loss)

    def tied_to(self, gaps: Callable[[Sequence[Shift]], Array], shifts: Sequence[Shift]) -> Self:
        """With a system's own long run in place of the loose one, for fits of these shifts alone.

        `gaps` gives the inputs' distances from it, as rows, once some shifts are taken out.
        """
        tied, count, at = copy(self), len(self.inputs), gaps(shifts)

        def with_gaps(columns: Array, levels: Array) -> Array:
            columns = columns.copy()
            columns[:count, _LEVELS] = 0.0
            columns[:count, _LEVELS.start] = self._centred(levels[:, :-1])
            return columns

        tied._patterns, published = {}, at
        for one in shifts:
            nudged = [replace(s, size=s.size + _NUDGE) if s is one else s for s in shifts]
            slope = (at - gaps(nudged)) / _NUDGE
            tied._patterns[one.item, one.measure, one.position] = with_gaps(self._pattern(one), slope)
            published = published + one.size * slope
        tied._data = with_gaps(self._data, published)
        return tied

    def _pattern(self, shift: Shift) -> Array:
        key = shift.item, shift.measure, shift.position
        if key not in self._patterns:
            self._patterns[key], columns = np.zeros_like(self._data), self._columns(self.step(shift))
            self._patterns[key][:, : columns.shape[1]] = columns
        return self._patterns[key]

    def _columns(self, logs: Array) -> Array:
        """By equation, the left side and the regressors. They are linear in the logs."""
        count = len(self.inputs)
        v, p = logs[:count], logs[count:-1]
        x = np.broadcast_to(logs[-1], v.shape) if self.has_output else self._others @ v
        q = self._others @ p
        relative = p - q if count > 1 else q
        now = self._centred(np.diff(np.array([v, p, x, q, relative])))
        before = np.concatenate([np.zeros((len(now), count, 1)), now[:, :, :-1]], axis=2)
        (dv, dp, dx, dq, dr), (dv1, dp1, dx1, dq1, _) = now, before
        ratio, price, scale = self._centred(np.array([v - x, relative, x])[:, :, :-1])
        columns = np.zeros((len(logs), 1 + len(_OF_QUANTITY), self.periods - 1))
        columns[:count] = np.stack([dv, dv1, dx, dx1, dr, ratio, price, scale], axis=1)
        columns[count:-1, :6] = np.stack([dp, dp1, dq, dq1, dx, price], axis=1)
        if self.has_output:
            columns[-1, :2] = dx[0], dx1[0]
        return columns

    def _centred(self, columns: Array) -> Array:
        """Less the mean of each season."""
        return np.asarray(columns - (columns @ self._seasons / self._seasons.sum(axis=0)) @ self._seasons.T)
