"""The whole search, on arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from factordemand.errors import EstimationError
from factordemand.gets.algebra import Array, orthonormal_basis
from factordemand.gets.blocks import BlockSearch
from factordemand.gets.diagnostics import diagnose
from factordemand.gets.impulses import Saturation
from factordemand.gets.options import SearchOptions
from factordemand.gets.regression import schwarz
from factordemand.gets.subsets import Subsets
from factordemand.gets.tree import Rules, Terms, Tree

# The share of the degrees of freedom that the candidates of one general model may use.
LARGEST_GENERAL = 0.8
MOST_ROUNDS = 10


@dataclass(frozen=True)
class Terminal:
    """A model from which nothing more can be deleted: columns of X, kept ones included, and dummies' rows."""

    columns: tuple[int, ...]
    impulses: tuple[int, ...]
    steps: tuple[int, ...]
    schwarz: float


@dataclass(frozen=True)
class Outcome:
    """The terminal models, best first, with the number of regressions that it took to find them.

    `relaxed` names the diagnostics that the general model failed, and that its reductions were spared.
    """

    terminals: tuple[Terminal, ...]
    relaxed: tuple[str, ...]
    fits: int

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


def search(
    y: Array, X: Array, *, keep: Sequence[int], lags: Sequence[int] | None = None, options: SearchOptions
) -> Outcome:
    """Select among the columns of X. `lags` gives each column's lag length, for the pre-search.

    Raises EstimationError where the kept columns alone cannot be estimated.
    """
    y, X = np.asarray(y, dtype=float), np.asarray(X, dtype=float)
    kept = sorted({int(column) for column in keep})
    if not (np.isfinite(y).all() and np.isfinite(X).all()):
        raise EstimationError("The data of the search hold a missing or infinite value.")
    if len(y) <= len(kept):
        raise EstimationError(f"{len(y)} observations are too few for {len(kept)} kept terms.")
    if orthonormal_basis(X[:, kept]).shape[1] < len(kept):
        raise EstimationError("The terms that must be kept are collinear.")
    return _Search(y, X, kept, lags if options.presearch else None, options).run()


class _Search:
    def __init__(
        self, y: Array, X: Array, kept: list[int], lags: Sequence[int] | None, options: SearchOptions
    ) -> None:
        self._y, self._X, self._kept, self._lags, self._options = y, X, kept, lags, options
        self._candidates = [column for column in range(X.shape[1]) if column not in kept]
        self._fits = 0

    def run(self) -> Outcome:
        """Select regressors given the impulses, and impulses given the regressors, until they agree."""
        columns, steps = self._general(())
        if not self._options.impulses:
            return self._reduce(columns, (), steps)
        impulses = self._outliers([*self._kept, *columns], steps)
        seen = set()
        while True:
            seen.add(impulses)
            columns, steps = self._general(impulses)
            outcome = self._reduce(columns, impulses, steps)
            impulses = self._outliers(outcome.columns, outcome.steps)
            if impulses in seen or len(seen) == MOST_ROUNDS:
                return Outcome(outcome.terminals, outcome.relaxed, self._fits)

    def _outliers(self, columns: Sequence[int], steps: Sequence[int]) -> tuple[int, ...]:
        # Steps that single out one row would hide the outlier that they stand for.
        last = len(self._y) - 1
        shifts = [row for row in steps if row - 1 not in steps and 1 < row < last]
        saturation = Saturation(self._y, design_matrix(self._X, columns, (), shifts))
        rows = saturation.outliers(self._options.dummy_size, len(self._y))
        self._fits += saturation.fits
        return rows

    def _general(self, impulses: tuple[int, ...]) -> tuple[list[int], list[int]]:
        """The candidate columns and steps of the general model, shortlisted where they are too many."""
        columns, steps = self._candidates, []
        if len(columns) > LARGEST_GENERAL * (len(self._y) - len(self._kept) - len(impulses)):
            held = design_matrix(self._X, self._kept, impulses, ())
            columns = [columns[term] for term in Subsets(self._y, held, self._X[:, columns]).ranked()]
            found = self._shortlist(held, self._X[:, columns], self._options.alpha)
            columns = sorted(columns[term] for term in found)
        if self._options.steps:
            held = design_matrix(self._X, [*self._kept, *columns], impulses, ())
            rows = [row for row in range(1, len(self._y)) if row not in impulses]
            found = self._shortlist(held, design_matrix(self._X, (), (), rows), self._options.dummy_size)
            steps = [rows[term] for term in found]
        return columns, steps

    def _shortlist(self, held: Array, pool: Array, size: float) -> list[int]:
        blocks = BlockSearch(self._y, held, pool, size)
        found = blocks.shortlist()
        self._fits += blocks.fits
        return found

    def _reduce(self, columns: list[int], impulses: tuple[int, ...], steps: list[int]) -> Outcome:
        """Search the tree of the general model that has these candidates, with the impulses held."""
        y, options = self._y, self._options
        held = design_matrix(self._X, self._kept, impulses, ())
        candidates = design_matrix(self._X, columns, (), steps)
        subsets = Subsets(y, held, candidates)
        general = subsets.fit(list(range(candidates.shape[1])))

        @cache
        def failures(terms: Terms) -> tuple[str, ...]:
            if not options.diagnostics:
                return ()
            regressors = np.concatenate([held, candidates[:, sorted(terms)]], axis=1)
            return tuple(
                test.name for test in diagnose(y, regressors, ar_order=options.ar_order) if test.failed
            )

        relaxed = failures(frozenset(general.costs))
        sizes = [options.alpha] * len(columns) + [options.dummy_size] * len(steps)
        rules = Rules(options.alpha, sizes, lambda terms: set(failures(terms)) <= set(relaxed))
        lags = [] if self._lags is None else [self._lags[column] for column in columns] + [0] * len(steps)
        terminals = [
            Terminal(
                columns=tuple(sorted(self._kept + [columns[t] for t in model.costs if t < len(columns)])),
                impulses=impulses,
                steps=tuple(sorted(steps[t - len(columns)] for t in model.costs if t >= len(columns))),
                schwarz=schwarz(subsets.true_rss(model), len(y), len(y) - model.df),
            )
            for model in Tree(subsets, general, rules).terminals(lags)
        ]
        self._fits += subsets.fits
        terminals.sort(key=lambda terminal: round(terminal.schwarz, 9))
        return Outcome(tuple(terminals), relaxed, self._fits)
