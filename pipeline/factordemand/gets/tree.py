"""The search of the tree of deletions below one general model."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from factordemand.gets.algebra import critical_rise
from factordemand.gets.subsets import Model, Subsets

Terms = frozenset[int]

# Near-copies of a few regressors give astronomically many terminals, so a round follows no more paths.
MOST_PATHS = 64
# A whole lag goes only where its joint test passes even at this size.
PRESEARCH_SIZE = 0.1
# A term with a larger p-value at the top of a branch leaves all of that branch.
CHOP_SIZE = 0.5


@dataclass(frozen=True)
class Rules:
    """What a reduction must pass: each candidate's t-test at its size, and the backtest at `alpha`.

    `congruent` tells whether a model passes the diagnostics, as the general one must.
    `inflation` multiplies the critical value of every F and t².
    """

    alpha: float
    sizes: Sequence[float]
    congruent: Callable[[Terms], bool] = lambda _: True
    inflation: float = 1.0


class Tree:
    """Finds the terminal models: the ends of the paths of deletions that pass the rules."""

    def __init__(self, subsets: Subsets, general: Model, rules: Rules) -> None:
        self.truncated = False
        self._subsets = subsets
        self._general = general
        self._rules = rules
        self._loosest = max(rules.sizes, default=rules.alpha)
        self._one_size = len(set(rules.sizes)) == 1
        self._terminals: dict[Terms, Model] = {}
        self._ends: set[Terms] = set()

    def terminals(self, lags: Sequence[int] = ()) -> list[Model]:
        """Search the general model, then the union of its terminals, until that stands still."""
        root = top = self._without_lags(lags)
        searched = {frozenset([*root.costs, *root.spares])}
        while True:
            self._explore(root)
            union = frozenset[int]().union(*self._terminals)
            if len(self._terminals) == 1 or union in searched:
                break
            searched.add(union)
            root = self._subsets.fit(list(union), self._general)
        self._keep_significant(top)
        return list(self._terminals.values())

    def _keep_significant(self, top: Model) -> None:
        """See that some terminal has every term that is significant in the general model.

        Deleting weak but relevant terms inflates σ, and that alone can cost the next such term its place.
        """
        general = self._general
        significant = frozenset(
            term for term in general.costs if term in top.costs and not self._insignificant(general, term)
        )
        if not any(significant <= terms for terms in self._terminals):
            self._record(self._descend(top, significant))

    def _without_lags(self, lags: Sequence[int]) -> Model:
        """Drop whole lags, longest first, until one is significant jointly or in any single term."""
        model = self._general
        size = max(PRESEARCH_SIZE, self._rules.alpha)
        for lag in sorted({lag for lag in lags if lag > 0}, reverse=True):
            if not all(self._insignificant(model, term) for term in model.costs if lags[term] == lag):
                break
            rest = [term for term in (*model.costs, *model.spares) if lags[term] != lag]
            reduced = self._subsets.fit(rest, model)
            if not (self._accepts(model, reduced.rss, reduced.df, size) and self._backtest(reduced)):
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
            if node is not root and not node.spares:
                node = self._descend(node, protected, above=CHOP_SIZE)
            end = self._descend(node, protected)
            self._record(self._descend(end, frozenset()) if protected else end)
            for term in end.weakest(protected):
                if (branch := self._branch(node, term)) is not None:
                    branches.append((branch, protected))
                protected |= {term}
        self.truncated |= bool(branches)

    def _branch(self, node: Model, term: int) -> Model | None:
        """The node without the term, or None where that deletion is invalid. A spare may take its place."""
        if not node.spares:
            return self._subsets.without(node, term) if self._deletable(node, term) else None
        reduced = self._subsets.fit([*(node.costs.keys() - {term}), *node.spares], node)
        return reduced if reduced.df == node.df or self._deletable(node, term) else None

    def _descend(self, model: Model, protected: Terms, above: float = 0.0) -> Model:
        """Delete the least significant terms for as long as that is valid and their p-values are `above`."""
        while True:
            ceiling = model.rss * critical_rise(above, 1, model.df) if above else math.inf
            order = model.weakest(protected, ceiling)
            reduced = self._without_bunch(model, order)
            if reduced is None:
                term = self._first_deletable(model, order)
                if term is None:
                    return model
                reduced = self._subsets.without(model, term)
            model = reduced

    def _without_bunch(self, model: Model, order: list[int]) -> Model | None:
        """Delete at once terms that together explain less than one significant term would."""
        limit = self._critical_cost(model, self._loosest)
        count, total = 0, 0.0
        for term in order:
            total += model.costs[term]
            if total > limit / 2:
                break
            count += 1
        while count > 2:
            reduced = self._subsets.without_bunch(model, order[:count])
            if reduced.rss - model.rss < limit and self._backtest(reduced):
                return reduced
            count //= 2
        return None

    def _record(self, end: Model) -> None:
        terms = frozenset(end.costs)
        if terms not in self._ends:
            self._ends.add(terms)
            terminal = end if self._rules.congruent(terms) else self._step_back(end)
            self._terminals.setdefault(frozenset(terminal.costs), terminal)

    def _step_back(self, model: Model) -> Model:
        """Go back up the path to a model that passes the diagnostics, and test each deletion from there."""
        while model.parent is not None and not self._rules.congruent(frozenset(model.costs)):
            model = model.parent
        needed = frozenset[int]()
        while (term := self._first_deletable(model, model.weakest(needed))) is not None:
            if self._rules.congruent(frozenset(model.costs) - {term}):
                model, needed = self._subsets.without(model, term), frozenset()
            else:
                needed |= {term}
        return model

    def _first_deletable(self, model: Model, order: list[int]) -> int | None:
        for term in order[:1] if self._one_size else order:
            if self._deletable(model, term):
                return term
        return None

    def _deletable(self, model: Model, term: int) -> bool:
        """The term is insignificant, and the model without it passes the backtest."""
        rss = model.rss + model.costs[term]
        return self._insignificant(model, term) and self._accepts(
            self._general, rss, model.df + 1, self._rules.alpha
        )

    def _insignificant(self, model: Model, term: int) -> bool:
        return model.costs[term] < self._critical_cost(model, self._rules.sizes[term])

    def _critical_cost(self, model: Model, size: float) -> float:
        """The rise in RSS that makes one term significant."""
        return self._rules.inflation * model.rss * critical_rise(size, 1, model.df)

    def _backtest(self, reduced: Model) -> bool:
        return self._accepts(self._general, reduced.rss, reduced.df, self._rules.alpha)

    def _accepts(self, model: Model, rss: float, df: int, size: float) -> bool:
        """Whether the F-test accepts a reduction of the model that has this RSS and degrees of freedom."""
        if df <= model.df:
            return True
        return rss < model.rss * (1 + self._rules.inflation * critical_rise(size, df - model.df, model.df))
