"""The search of the tree of deletions below one general model."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from factordemand.gets.algebra import critical_rise
from factordemand.gets.subsets import Model, Subsets

Terms = frozenset[int]

# Near-copies of a few regressors give astronomically many terminals, so a round follows no more paths.
MOST_PATHS = 64
# A whole lag goes only where its joint test passes even at this size.
PRESEARCH_SIZE = 0.1


@dataclass(frozen=True)
class Rules:
    """What a reduction must pass: each candidate's t-test at its size, and the backtest at `alpha`.

    `congruent` tells whether a model passes the diagnostics.
    """

    alpha: float
    sizes: Sequence[float]
    congruent: Callable[[Terms], bool] = lambda _: True


class Tree:
    """Finds the terminal models: those that pass the rules, and from which no more can be deleted."""

    def __init__(self, subsets: Subsets, general: Model, rules: Rules) -> None:
        self._subsets = subsets
        self._general = general
        self._rules = rules
        self._tightest = min(rules.sizes, default=rules.alpha)
        self._loosest = max(rules.sizes, default=rules.alpha)
        self._terminals: dict[Terms, Model] = {}
        self._ends: dict[Terms, Model | None] = {}

    def terminals(self, lags: Sequence[int] = ()) -> list[Model]:
        """Search the general model, then the union of its terminals, until that stands still."""
        root = self._without_lags(lags)
        searched = {frozenset([*root.costs, *root.spares])}
        while True:
            self._explore(root)
            union = frozenset[int]().union(*self._terminals)
            if len(self._terminals) < 2 or union in searched:
                return list(self._terminals.values()) or [self._general]
            searched.add(union)
            root = self._subsets.fit(list(union), self._general)

    def _without_lags(self, lags: Sequence[int]) -> Model:
        """Drop whole lags, longest first, until one is significant jointly or in any single term."""
        model = self._general
        for lag in sorted({lag for lag in lags if lag > 0}, reverse=True):
            bunch = [term for term in model.costs if lags[term] == lag]
            if not all(self._insignificant(model, term) for term in bunch):
                break
            if model.spares:
                rest = [term for term in (*model.costs, *model.spares) if lags[term] != lag]
                reduced = self._subsets.fit(rest, model)
            else:
                reduced = self._subsets.without_bunch(model, bunch) if bunch else model
            if not self._nested(reduced, model, max(PRESEARCH_SIZE, self._rules.alpha)):
                break
            if not self._nested(reduced, self._general, self._rules.alpha):
                break
            model = reduced
        return model

    def _explore(self, root: Model) -> None:
        """Follow one path from the root, and then those that could end elsewhere.

        Another terminal must lack a term of the one just found. The i-th branch deletes its i-th term and
        protects the earlier ones, so that no subset lies in two branches.
        """
        branches = deque([(root, frozenset[int]())])
        for _ in range(MOST_PATHS):
            if not branches:
                return
            node, protected = branches.popleft()
            node = self._chopped(node, protected)
            end = self._descend(node, protected)
            self._record(self._descend(end, frozenset()) if protected else end)
            for term in sorted(end.costs.keys() - protected, key=end.costs.__getitem__):
                if (branch := self._branch(node, term)) is not None:
                    branches.append((branch, protected))
                protected |= {term}

    def _chopped(self, node: Model, protected: Terms) -> Model:
        return node

    def _branch(self, node: Model, term: int) -> Model | None:
        """The node without the term, or None where that deletion is invalid."""
        if node.spares:
            exchanged = self._subsets.fit([*(node.costs.keys() - {term}), *node.spares], node)
            if exchanged.df == node.df or self._deletable(node, term):
                return exchanged
        return self._subsets.without(node, term) if self._deletable(node, term) else None

    def _descend(self, model: Model, protected: Terms) -> Model:
        """Delete the least significant terms for as long as that is valid."""
        while True:
            order = sorted(model.costs.keys() - protected, key=model.costs.__getitem__)
            reduced = self._without_bunch(model, order)
            if reduced is None:
                term = next(self._deletable_terms(model, order), None)
                if term is None:
                    return model
                reduced = self._subsets.without(model, term)
            model = reduced

    def _without_bunch(self, model: Model, order: list[int]) -> Model | None:
        """Delete at once terms that together explain less than one significant term would."""
        limit = model.rss * critical_rise(self._loosest, 1, model.df)
        count, total = 0, 0.0
        for term in order:
            total += model.costs[term]
            if total > limit / 2:
                break
            count += 1
        while count > 2:
            reduced = self._subsets.without_bunch(model, order[:count])
            if reduced.rss - model.rss < limit and self._nested(reduced, self._general, self._rules.alpha):
                return reduced
            count //= 2
        return None

    def _deletable_terms(self, model: Model, order: list[int]) -> Iterator[int]:
        for term in order:
            if self._deletable(model, term):
                yield term
            elif self._tightest == self._loosest:
                return

    def _insignificant(self, model: Model, term: int) -> bool:
        return model.costs[term] < model.rss * critical_rise(self._rules.sizes[term], 1, model.df)

    def _deletable(self, model: Model, term: int) -> bool:
        """The term is insignificant, and the model without it passes the backtest."""
        general = self._general
        limit = critical_rise(self._rules.alpha, model.df + 1 - general.df, general.df)
        return self._insignificant(model, term) and model.rss + model.costs[term] < general.rss * (1 + limit)

    @staticmethod
    def _nested(reduced: Model, model: Model, size: float) -> bool:
        """Whether the F-test accepts the reduction."""
        restrictions = reduced.df - model.df
        return not restrictions or reduced.rss < model.rss * (1 + critical_rise(size, restrictions, model.df))

    def _record(self, end: Model) -> None:
        terms = frozenset(end.costs)
        if terms not in self._ends:
            terminal = self._ends[terms] = end if self._rules.congruent(terms) else self._step_back(end)
            if terminal is not None:
                self._terminals.setdefault(frozenset(terminal.costs), terminal)

    def _step_back(self, end: Model) -> Model | None:
        """Go back up the path to a model that passes the diagnostics, and test each deletion from there."""
        model = end.parent
        while model is not None and not self._rules.congruent(frozenset(model.costs)):
            model = model.parent
        if model is None:
            return None
        needed: set[int] = set()
        while True:
            order = sorted(model.costs.keys() - needed, key=model.costs.__getitem__)
            term = next(self._deletable_terms(model, order), None)
            if term is None:
                return model
            if self._rules.congruent(frozenset(model.costs) - {term}):
                model = self._subsets.without(model, term)
            else:
                needed.add(term)
