"""The whole search, on arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from factordemand.errors import EstimationError
from factordemand.gets.algebra import Array, orthonormal_basis
from factordemand.gets.blocks import BlockSearch
from factordemand.gets.diagnostics import diagnose
from factordemand.gets.impulses import Saturation, truncated_variance
from factordemand.gets.options import SearchOptions
from factordemand.gets.outcome import Outcome, Terminal, design_matrix
from factordemand.gets.subsets import Subsets
from factordemand.gets.tree import Rules, Terms, Tree

# The share of the degrees of freedom that the candidates of one general model may use.
LARGEST_GENERAL = 0.8
MOST_ROUNDS = 10
# Two steps can single out any run of rows, so chance offers a step more ways in than it does a regressor.
# Measured without a shift, steps are retained at three to four times the size of their tests.
STEP_CHANCES = 4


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
    if lags is None or not options.presearch:
        lags = [0] * X.shape[1]
    return _Search(y, X, kept, lags, options).run()


@dataclass(frozen=True)
class _General:
    """A general model. Its candidates are numbered columns first, then steps; its impulses are held."""

    columns: Sequence[int]
    impulses: tuple[int, ...]
    steps: Sequence[int]


class _Gate:
    """The diagnostics as a test on reductions, less those that the general model itself fails."""

    def __init__(
        self, y: Array, held: Array, candidates: Array, general: Terms, options: SearchOptions
    ) -> None:
        self._y, self._held, self._candidates, self._options = y, held, candidates, options
        self.relaxed = self._failures(general)
        self._verdicts = {general: True}

    def passes(self, terms: Terms) -> bool:
        if terms not in self._verdicts:
            self._verdicts[terms] = set(self._failures(terms)) <= set(self.relaxed)
        return self._verdicts[terms]

    def _failures(self, terms: Terms) -> tuple[str, ...]:
        if not self._options.diagnostics:
            return ()
        regressors = np.concatenate([self._held, self._candidates[:, sorted(terms)]], axis=1)
        tests = diagnose(self._y, regressors, ar_order=self._options.ar_order)
        return tuple(test.name for test in tests if test.failed)


class _Search:
    def __init__(
        self, y: Array, X: Array, kept: list[int], lags: Sequence[int], options: SearchOptions
    ) -> None:
        self._y, self._X, self._kept, self._lags, self._options = y, X, kept, lags, options
        self._candidates = [column for column in range(X.shape[1]) if column not in kept]
        self._fits = 0
        self._saturated: dict[tuple[tuple[int, ...], tuple[int, ...]], tuple[int, ...]] = {}
        self._step_size = options.dummy_size / STEP_CHANCES

    def run(self) -> Outcome:
        """Select regressors given the impulses, and impulses given the regressors, until they agree."""
        general = self._general(())
        if not self._options.impulses:
            return self._reduce(general)
        impulses = self._outliers([*self._kept, *general.columns], general.steps)
        seen = set()
        while True:
            seen.add(impulses)
            outcome = self._reduce(self._general(impulses) if impulses else general)
            impulses = self._outliers(outcome.columns, outcome.steps)
            if impulses in seen or len(seen) == MOST_ROUNDS:
                return replace(outcome, fits=self._fits)

    def _outliers(self, columns: Sequence[int], steps: Sequence[int]) -> tuple[int, ...]:
        # Steps that single out one row would hide the outlier that they stand for.
        shifts = [row for row in steps if row - 1 not in steps and 1 < row < len(self._y) - 1]
        model = (tuple(sorted(columns)), tuple(shifts))
        if model not in self._saturated:
            saturation = Saturation(self._y, design_matrix(self._X, columns, (), shifts))
            self._saturated[model] = saturation.outliers(self._options.dummy_size)
            self._fits += saturation.fits
        return self._saturated[model]

    def _inflation(self, impulses: tuple[int, ...]) -> float:
        """How far least squares understates a coefficient's variance once impulses have cut the tails off.

        With v the variance of the truncated errors over σ², its σ² is too small by the factor v, and the
        estimates, which chose the rows to drop, vary more by the factor 1/v.
        """
        return truncated_variance(self._options.dummy_size) ** -2 if impulses else 1.0

    def _general(self, impulses: tuple[int, ...]) -> _General:
        """The general model with these impulses. Steps are shortlisted, and so are columns if too many."""
        y, X, options = self._y, self._X, self._options
        columns, steps = self._candidates, []
        if len(columns) > LARGEST_GENERAL * (len(y) - len(self._kept) - len(impulses)):
            held = design_matrix(X, self._kept, impulses, ())
            blocks = BlockSearch(y, held, X, options.alpha, self._inflation(impulses))
            columns = blocks.shortlist(blocks.ranked(columns))
            self._fits += blocks.fits
        if options.steps:
            held = design_matrix(X, [*self._kept, *columns], impulses, ())
            pool = design_matrix(X, (), (), range(len(y)))
            blocks = BlockSearch(y, held, pool, self._step_size, self._inflation(impulses))
            steps = blocks.shortlist([row for row in range(1, len(y)) if row not in impulses])
            self._fits += blocks.fits
        return _General(columns, impulses, steps)

    def _reduce(self, general: _General) -> Outcome:
        """Search the tree of one general model."""
        options, columns, steps = self._options, general.columns, general.steps
        held = design_matrix(self._X, self._kept, general.impulses, ())
        candidates = design_matrix(self._X, columns, (), steps)
        subsets = Subsets(self._y, held, candidates)
        root = subsets.general()
        gate = _Gate(self._y, held, candidates, frozenset(root.costs), options)
        sizes = [options.alpha] * len(columns) + [self._step_size] * len(steps)
        rules = Rules(options.alpha, sizes, gate.passes, self._inflation(general.impulses))
        lags = [self._lags[column] for column in columns] + [0] * len(steps)
        tree = Tree(subsets, root, rules)
        models = sorted(tree.terminals(lags), key=subsets.preference)
        self._fits += subsets.fits
        terminals = (self._terminal(general, sorted(m.costs), subsets.schwarz(m)) for m in models)
        return Outcome(tuple(terminals), gate.relaxed, self._fits, tree.truncated)

    def _terminal(self, general: _General, terms: list[int], schwarz: float) -> Terminal:
        count = len(general.columns)
        columns = self._kept + [general.columns[term] for term in terms if term < count]
        steps = [general.steps[term - count] for term in terms if term >= count]
        return Terminal(tuple(sorted(columns)), general.impulses, tuple(steps), schwarz)
