"""Step saturation for given regressors: a local search for the shifts that pay best for themselves."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from factordemand.gets.algebra import (
    EXACT_FIT,
    LARGEST_LEVERAGE,
    Array,
    divided,
    lengths,
    orthonormal_basis,
    outside,
    stacked,
)
from factordemand.gets.critical import critical_rises, truncated_variance

Rows = tuple[int, ...]

# An impulse costs this much less than a step, so that it wins where the two make the same model.
_DISCOUNT = 1e-6


class _Dummy(NamedTuple):
    row: int
    lasting: bool = True


class _Fit(NamedTuple):
    dummies: tuple[_Dummy, ...]
    basis: Array
    resid: Array
    criterion: float


class StepSearch:
    """Minimises log RSS plus a price for each dummy: the rise in RSS at which its t-test rejects.

    So one step must be significant. Two steps can single out any run of rows, which gives chance many more
    ways in; to enter, they must earn both prices. The steps take less than half the degrees of freedom.

    `impulses` is None where none may be used. Otherwise it has those among the regressors, and steps that
    single out one row become an impulse too.
    """

    def __init__(self, y: Array, regressors: Array, size: float, impulses: Rows | None) -> None:
        self.fits = 0
        self._y = divided(y[None], lengths(y[None]))
        self._held = orthonormal_basis(regressors)
        self._impulses = impulses
        df, rises = len(y) - len(self._held), critical_rises((size,))
        prices = (rises[0, 1, df - 1 - count] / truncated_variance(size) for count in range((df - 1) // 2))
        self._penalties = np.cumsum([0.0, *map(math.log1p, prices)])

    def dummies(self, start: Rows) -> tuple[Rows, Rows]:
        """The impulses and the steps. From the steps of `start`, make the best change while there is a gain.

        No change moves a step, so its date stands unless another is significant beside it. Beside impulses,
        `start` is what steps alone gave, and of those only a step that singles out a row may go.
        """
        best = self._fit(set())
        # Of steps that the regressors make equivalent, the latest stays.
        for row in sorted(start, reverse=True):
            more = self._fit({*best.dummies, _Dummy(row)})
            best = more if more.criterion < math.inf else best
        edges = {0, *start, len(best.resid)}
        lone = {step for step in best.dummies if edges.isdisjoint((step.row - 1, step.row + 1))}
        protected = set() if self._impulses is None else lone
        while True:
            rivals = (self._fit(change) for change in self._changes(best) if protected <= change)
            rival = min(rivals, key=lambda one: round(one.criterion, 8), default=best)
            if not rival.criterion < best.criterion - 1e-8:
                break
            best = rival
        impulses = [*(self._impulses or ()), *(row for row, lasting in best.dummies if not lasting)]
        return tuple(sorted(impulses)), tuple(row for row, lasting in best.dummies if lasting)

    def _changes(self, model: _Fit) -> Iterator[set[_Dummy]]:
        """Take out one dummy; put in the best step or pair; or make steps an impulse."""
        dummies, last = set(model.dummies), len(model.resid) - 1
        yield from (dummies - {dummy} for dummy in model.dummies)
        yield from (dummies | set(map(_Dummy, rows)) for rows in self._best_additions(model))
        if self._impulses is None:
            return
        for step in (dummy for dummy in model.dummies if dummy.lasting):
            if step.row == 1:
                yield dummies - {step} | {_Dummy(0, lasting=False)}
            following = _Dummy(step.row + 1)
            if step.row == last or following in dummies:
                for replaced in ({step}, {following}, {step, following}):
                    yield dummies - replaced | {_Dummy(step.row, lasting=False)}

    def _best_additions(self, model: _Fit) -> Iterator[list[int]]:
        """A step's product with any series is a sum from its row on, so no step is built to be tried."""
        squares = np.arange(len(model.resid), 0.0, -1)
        moments = model.resid[::-1].cumsum()[::-1]
        spanned = model.basis[:, ::-1].cumsum(axis=1)[:, ::-1]
        variances = squares - (spanned * spanned).sum(axis=0)
        usable = variances > (1 - LARGEST_LEVERAGE) * squares
        usable[[0, *(self._impulses or ())]] = False
        rows = np.flatnonzero(usable)
        if not len(rows):
            return
        spread = np.sqrt(variances[rows])
        scores = moments[rows] / spread
        yield [int(rows[_first_largest(scores**2)])]

        products = np.minimum.outer(squares[rows], squares[rows]) - spanned[:, rows].T @ spanned[:, rows]
        correlations = products / spread / spread[:, None]
        rest = 1 - correlations**2
        rest[rest < 1 - LARGEST_LEVERAGE] = np.inf
        gains = scores[:, None] ** 2 + (scores - correlations * scores[:, None]) ** 2 / rest
        yield [int(rows[place]) for place in divmod(_first_largest(gains), len(rows))]

    def _fit(self, chosen: set[_Dummy]) -> _Fit:
        self.fits += 1
        dummies = tuple(sorted(chosen))
        variables = np.zeros((len(dummies), self._y.shape[1]))
        for variable, (row, lasting) in zip(variables, dummies, strict=True):
            variable[row : None if lasting else row + 1] = 1.0
        basis = orthonormal_basis(stacked(self._held, variables))
        resid = outside(self._y, basis)[0]
        if len(dummies) >= len(self._penalties) or len(basis) < len(self._held) + len(dummies):
            return _Fit(dummies, basis, resid, math.inf)
        penalty = self._penalties[len(dummies)] - _DISCOUNT * sum(not one.lasting for one in dummies)
        return _Fit(dummies, basis, resid, math.log(resid @ resid + EXACT_FIT**2) + penalty)


def _first_largest(values: Array) -> int:
    """Values that differ by rounding alone are a tie."""
    return int((values >= values.max() * (1 - 1e-9)).argmax())
