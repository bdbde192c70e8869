"""The whole search, on arrays."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from factordemand.errors import EstimationError
from factordemand.gets.algebra import Array, Integers
from factordemand.gets.blocks import BlockSearch
from factordemand.gets.critical import truncated_variance
from factordemand.gets.kernels import kernel
from factordemand.gets.options import SearchOptions
from factordemand.gets.outcome import Outcome, Terminal
from factordemand.gets.reduction import new_memory, outliers, places, reduce_general
from factordemand.gets.regression import rank
from factordemand.gets.rules import Gate
from factordemand.gets.steps import Rows, StepSearch

Columns = tuple[int, ...]

# The share of the degrees of freedom that the candidates of one general model may use.
LARGEST_GENERAL = 0.8
MOST_ROUNDS = 10
# Two steps can single out any run of rows, so chance offers a step more ways in than it does a regressor.
# Without a shift, a block search retains steps at three to four times the size of its tests.
STEP_CHANCES = 4


def search(
    y: Array, X: Array, *, keep: Sequence[int], lags: Sequence[int] | None = None, options: SearchOptions
) -> Outcome:
    """Select among the columns of X. `lags` gives each column's lag length, for the pre-search.

    Raises EstimationError where the kept columns alone cannot be estimated.
    """
    searches = Searches(y, X, keep=keep, lags=lags)
    return searches.among(tuple(column for column in range(X.shape[1]) if column not in keep), options)


class Searches:
    """Searches for one y with the same kept columns, among any of the other columns of X.

    They share the checks of the data, and the dummies and diagnostics of each model that they meet.
    """

    def __init__(self, y: Array, X: Array, *, keep: Sequence[int], lags: Sequence[int] | None = None) -> None:
        self._kept = kept = tuple(sorted({int(column) for column in keep}))
        self._lags = None if lags is None else tuple(lags)
        self._variables = np.empty((X.shape[1] + 1, len(y)))
        self._variables[:-1], self._variables[-1] = X.T, y
        self._extended: dict[tuple[Rows, Rows], tuple[Array, Integers]] = {
            ((), ()): (self._variables, new_memory(self._variables))
        }
        self._saturated: dict[Hashable, tuple[Rows, Rows, int]] = {}
        self._counted: set[Hashable] = set()
        self._fits = 0
        if not np.isfinite(self._variables).all():
            raise EstimationError("The data of the search hold a missing or infinite value.")
        if len(y) <= len(kept):
            raise EstimationError(f"{len(y)} observations are too few for {len(kept)} kept terms.")
        if kernel(rank)(self._variables.take(kept, axis=0)) < len(kept):
            raise EstimationError("The terms that must be kept are collinear.")

    def among(self, candidates: Columns, options: SearchOptions) -> Outcome:
        """Select among these columns. An exact tie goes to the one that is named first."""
        self._fits = 0
        general = self._shortlist(candidates, (), (), options)
        if not (options.impulses or options.steps):
            return self._reduce(general, (), (), options)
        self._counted.clear()
        model = tuple(sorted(self._kept + general))
        start = self._shortlist_steps(model, options.dummy_size) if options.steps else ()
        if options.steps and options.impulses:
            # Impulses that came first would each take a bite out of a shift, and so hide it.
            alone = self._alternate(candidates, general, model, start, replace(options, impulses=False))
            model, start = alone.columns, alone.steps
        outcome = self._alternate(candidates, general, model, start, options)
        outcome.fits = self._fits
        return outcome

    def _alternate(
        self, candidates: Columns, general: Columns, model: Columns, start: Rows, options: SearchOptions
    ) -> Outcome:
        """Select dummies given the regressors of `model`, then regressors given them, until the two agree."""
        dummies, seen = self._dummies(model, start, options), []
        while True:
            seen.append(dummies)
            columns = self._shortlist(candidates, *dummies, options) if any(dummies) else general
            outcome = self._reduce(columns, *dummies, options)
            dummies = self._dummies(outcome.columns, start, options)
            if dummies in seen or len(seen) == MOST_ROUNDS:
                return outcome

    def _with_dummies(self, impulses: Rows, steps: Rows) -> tuple[Array, Integers]:
        """The columns, these dummies and y; and the memory of their diagnostics."""
        if (impulses, steps) not in self._extended:
            width = len(self._variables) - 1
            variables = np.zeros((width + len(impulses) + len(steps) + 1, self._variables.shape[1]))
            variables[:width], variables[-1] = self._variables[:width], self._variables[-1]
            for place, row in enumerate(impulses, width):
                variables[place, row] = 1.0
            for place, row in enumerate(steps, width + len(impulses)):
                variables[place, row:] = 1.0
            self._extended[impulses, steps] = variables, new_memory(variables)
        return self._extended[impulses, steps]

    def _model(self, columns: Columns, impulses: Rows = (), steps: Rows = ()) -> Array:
        """The variables of a regression, in this order, and y."""
        variables = self._with_dummies(impulses, steps)[0]
        return variables.take(_rows(columns, len(self._variables) - 1, len(variables) - 1, ()), axis=0)

    def _dummies(self, model: Columns, start: Rows, options: SearchOptions) -> tuple[Rows, Rows]:
        """The impulses and the steps that these regressors need. `start` has the steps to set out from."""
        key = (model, start, options.impulses, options.steps, options.dummy_size)
        if key not in self._saturated:
            self._saturated[key] = self._saturate(model, start, options)
        impulses, steps, fits = self._saturated[key]
        if key not in self._counted:
            self._counted.add(key)
            self._fits += fits
        return impulses, steps

    def _saturate(self, model: Columns, start: Rows, options: SearchOptions) -> tuple[Rows, Rows, int]:
        size = options.dummy_size
        impulses, fits = outliers(self._model(model, (), start), size) if options.impulses else ((), 0)
        if not options.steps:
            return impulses, (), fits
        variables = self._model(model, impulses)
        steps = StepSearch(variables[-1], variables[:-1], size, impulses if options.impulses else None)
        return *steps.dummies(start), fits + steps.fits

    def _shortlist_steps(self, model: Columns, size: float) -> Rows:
        """A block search among all steps, in which neighbours share a block."""
        variables, rows = self._model(model), self._variables.shape[1]
        blocks = BlockSearch(variables[-1], variables[:-1], np.tri(rows).T, size / STEP_CHANCES, 1.0)
        shortlist = blocks.shortlist(list(range(1, rows)))
        self._fits += blocks.fits
        return tuple(shortlist)

    def _shortlist(self, candidates: Columns, impulses: Rows, steps: Rows, options: SearchOptions) -> Columns:
        """The candidates of the general model with these dummies: all, unless they are too many."""
        df = self._variables.shape[1] - len(self._kept) - len(impulses) - len(steps)
        if len(candidates) <= LARGEST_GENERAL * df:
            return candidates
        held, inflation = self._model(self._kept, impulses, steps)[:-1], _inflation(impulses, options)
        blocks = BlockSearch(self._variables[-1], held, self._variables, options.alpha, inflation)
        shortlist = blocks.shortlist(blocks.ranked(list(candidates)))
        self._fits += blocks.fits
        return tuple(shortlist)

    def _reduce(self, candidates: Columns, impulses: Rows, steps: Rows, options: SearchOptions) -> Outcome:
        """Search the tree of one general model, whose dummies are held."""
        kept, (variables, memory) = self._kept, self._with_dummies(impulses, steps)
        rows = _rows(kept, len(self._variables) - 1, len(variables) - 1, candidates)
        order = options.ar_order if options.diagnostics else 0
        gate = Gate(variables, rows, len(rows) - len(candidates) - 1, order, memory)
        lags = _lags_of(candidates, self._lags if options.presearch else None)
        found, general, fits, truncated = reduce_general(
            gate, lags, options.alpha, _inflation(impulses, options)
        )
        self._fits += fits
        terminals = [
            Terminal(_columns(kept, candidates, terms), impulses, steps, one) for terms, one in found
        ]
        return Outcome(terminals, self._fits, truncated, general, gate)


def _inflation(impulses: Rows, options: SearchOptions) -> float:
    """How far least squares understates a coefficient's variance once impulses have cut the tails off.

    With v the variance of the truncated errors over σ², its σ² is too small by the factor v, and the
    estimates, which chose the rows to drop, vary more by the factor 1/v.
    """
    return truncated_variance(options.dummy_size) ** -2 if impulses else 1.0


@lru_cache(maxsize=4096)
def _rows(held: Columns, first_dummy: int, y: int, candidates: Columns) -> Integers:
    return np.array([*held, *range(first_dummy, y), *candidates, y], dtype=np.int64)


@lru_cache(maxsize=4096)
def _lags_of(candidates: Columns, lags: tuple[int, ...] | None) -> tuple[int, ...]:
    return tuple(lags[column] if lags else 0 for column in candidates)


@lru_cache(maxsize=4096)
def _columns(kept: Columns, candidates: Columns, terms: int) -> Columns:
    return tuple(sorted([*kept, *(candidates[place] for place in places(terms))]))
