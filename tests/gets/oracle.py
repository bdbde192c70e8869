"""The search of docs/search.md, plainly and slowly: every model is a new regression, every dummy a column.

It shares no arithmetic with the tuned search but the diagnostics, which have tests of their own.
"""

import math
from functools import cache
from itertools import combinations

import numpy as np
from scipy import stats

from factordemand.gets.diagnostics import diagnose


@cache
def critical_f(size, restrictions, df):
    return stats.f.isf(size, restrictions, df)


@cache
def truncated_variance(size):
    bound = stats.norm.isf(size / 2)
    return stats.truncnorm.var(-bound, bound)


def rss_and_df(y, X):
    coefficients, _, rank, _ = np.linalg.lstsq(X, y, rcond=1e-10)
    return float(np.sum((y - X @ coefficients) ** 2)), len(y) - rank


def partial_correlations(y, held, pool):
    data = np.column_stack([pool, y])
    data = data - held @ np.linalg.lstsq(held, data)[0]
    data = data / np.linalg.norm(data, axis=0)
    return np.abs(data[:, -1] @ data[:, :-1]).round(10)


class Tree:
    """A model is a set of the pool's columns, and a path is a list of models from the general one down."""

    def __init__(self, y, held, pool, alpha, *, inflation=1.0, diagnostics=False):
        self.y, self.held, self.pool, self.alpha, self.inflation = y, held, pool, alpha, inflation
        self.fit = cache(lambda model: rss_and_df(y, self.regressors(model)))
        self.failures = cache(lambda model: self._failures(model) if diagnostics else set())
        self.relevance = partial_correlations(y, held, pool)
        self.everything = frozenset(range(pool.shape[1]))
        self.general = self.independent(self.everything)

    def regressors(self, model):
        return np.column_stack([self.held, self.pool[:, sorted(model)]])

    def _failures(self, model):
        return {test.name for test in diagnose(self.y, self.regressors(model), ar_order=4) if test.failed}

    def independent(self, terms):
        model = frozenset()
        for term in sorted(terms, key=lambda term: (-self.relevance[term], term)):
            if self.fit(model | {term})[1] < self.fit(model)[1]:
                model |= {term}
        return model

    def schwarz(self, model):
        (rss, df), n = self.fit(model), len(self.y)
        return math.log(rss / n) + (n - df) * math.log(n) / n

    def cost(self, model, term):
        return self.fit(model - {term})[0] - self.fit(model)[0]

    def variance(self, model):
        rss, df = self.fit(model)
        return rss / df

    def weakest(self, model, protected=frozenset()):
        return sorted(model - protected, key=lambda term: self.cost(model, term))

    def accepts(self, larger, smaller, size):
        (rss, df), (restricted, more_df) = self.fit(larger), self.fit(smaller)
        if more_df == df:
            return True
        f = (restricted - rss) / (more_df - df) / (rss / df)
        return f < self.inflation * critical_f(size, more_df - df, df)

    def critical_cost(self, model, size):
        return self.inflation * self.variance(model) * critical_f(size, 1, self.fit(model)[1])

    def insignificant(self, model, term):
        return self.cost(model, term) < self.critical_cost(model, self.alpha)

    def deletable(self, model, term):
        return self.insignificant(model, term) and self.accepts(self.general, model - {term}, self.alpha)

    def congruent(self, model):
        return self.failures(model) <= self.failures(self.general)

    def bunch(self, model, order):
        limit = self.critical_cost(model, self.alpha)
        count = int(np.sum(np.cumsum([self.cost(model, term) for term in order]) <= limit / 2))
        while count > 2:
            smaller = model - set(order[:count])
            small_rise = self.fit(smaller)[0] - self.fit(model)[0] < limit
            if small_rise and self.accepts(self.general, smaller, self.alpha):
                return order[:count]
            count //= 2
        return []

    def descend(self, path, protected, above=0.0):
        while model := path[-1]:
            order = self.weakest(model, protected)
            if above:
                ceiling = self.variance(model) * critical_f(above, 1, self.fit(model)[1])
                order = [term for term in order if self.cost(model, term) < ceiling]
            gone = self.bunch(model, order) or [term for term in order if self.deletable(model, term)][:1]
            if not gone:
                break
            path = [*path, model - set(gone)]
        return path

    def terminal(self, path):
        """The end of the path, or what stepping back from it leads to."""
        model = next(model for model in reversed(path) if self.congruent(model))
        while model != path[-1]:
            smaller = (model - {term} for term in self.weakest(model) if self.deletable(model, term))
            reduced = next(filter(self.congruent, smaller), None)
            if reduced is None:
                break
            model = reduced
        return model

    def presearch(self, lags):
        path, offered = [self.general], self.everything
        for lag in sorted(set(lags) - {0}, reverse=True):
            model, rest = path[-1], frozenset(term for term in offered if lags[term] != lag)
            smaller = self.independent(rest)
            if not (
                all(self.insignificant(model, term) for term in model - rest)
                and self.accepts(model, smaller, max(0.1, self.alpha))
                and self.accepts(self.general, smaller, self.alpha)
            ):
                break
            path, offered = [*path, smaller], rest
        return path, offered

    def explore(self, root, offered):
        """`offered` holds the model's terms, and those left out of it only for being collinear."""
        queue, ends = [(root, offered, frozenset())], {}
        for number, (path, offered, protected) in enumerate(queue):
            if number == 64:
                break
            if number and offered == path[-1]:
                path = self.descend(path, protected, above=0.5)
                offered = path[-1]
            node, down = path[-1], self.descend(path, protected)
            bottom = self.descend(down, frozenset())
            ends.setdefault(bottom[-1], bottom)
            for term in self.weakest(down[-1], protected):
                branch = self.independent(offered - {term})
                if len(branch) == len(node) or self.deletable(node, term):
                    queue.append(([*path, branch], offered - {term}, protected))
                protected |= {term}
        return ends

    def terminals(self, lags=()):
        """The terminal models, best first."""
        root, offered = self.presearch(lags)
        top, searched, ends = root, [], {}
        while offered not in searched:
            searched.append(offered)
            ends = self.explore(root, offered) | ends
            found = {self.terminal(path) for path in ends.values()}
            if len(found) == 1:
                break
            offered = frozenset().union(*found)
            root = [self.general, self.independent(offered)]
        significant = {term for term in self.general & top[-1] if not self.insignificant(self.general, term)}
        if not any(significant <= model for model in found):
            path = self.descend(top, significant)
            found.add(self.terminal(ends.get(path[-1], path)))
        return sorted(found, key=lambda model: (round(self.schwarz(model), 8), sorted(model)))


def shortlist(y, held, pool, order, size):
    """Block search among the pool's columns, of which neighbours in `order` share a block."""
    df = len(y) - held.shape[1]

    def best(columns, given):
        tree = Tree(y, np.column_stack([held, pool[:, given]]), pool[:, columns], size)
        return {columns[term] for term in tree.terminals()[0]}

    def survivors(columns, given):
        count = math.ceil(len(columns) / min(30, (df - len(given)) // 2))
        edges = np.arange(count + 1) * len(columns) // count
        return set().union(*(best(columns[edges[i] : edges[i + 1]], given) for i in range(count)))

    current, seen = set(), []
    while current not in seen and len(seen) < 10:
        seen.append(current)
        given = [column for column in order if column in current]
        found = current | survivors([column for column in order if column not in current], given)
        assert len(found) < df / 2, "the oracle does not cover a shortlist that outgrows its room"
        current = best([column for column in order if column in found], [])
    return sorted(current)


def outliers(y, X, size):
    """Impulse saturation with the regressors X."""
    n, df = len(y), len(y) - X.shape[1]
    fit = cache(lambda rows: rss_and_df(y, np.column_stack([X, np.eye(n)[:, sorted(rows)]])))

    def significant(rows, others, level, correction=1.0):
        """Those of `rows` whose dummy is significant beside the dummies of `others`."""

        def f_ratio(row):
            (rss, df), without = fit(others | {row}), fit(others - {row})[0]
            return (without - rss) / (rss / df) / critical_f(level, 1, df)

        return frozenset(row for row in rows if correction * f_ratio(row) > 1)

    loose = max(size, 0.01)
    count = math.ceil(n / ((df + 1) // 2))
    labels = np.arange(n) * count // n
    covers = (labels, np.roll(labels, n // (2 * count)))
    blocks = [
        frozenset(np.flatnonzero(cover == block).tolist()) for cover in covers for block in range(count)
    ]
    dummies, seen = frozenset().union(*(significant(block, block, loose) for block in blocks)), []
    while dummies not in seen:
        seen.append(dummies)
        assert len(dummies) < df / 2, "the oracle does not cover dummies that outgrow their room"
        dummies = significant(range(n), dummies, loose, truncated_variance(loose))
    if size < loose:
        dummies = significant(dummies, dummies, size, truncated_variance(loose))
    return tuple(sorted(dummies))


def shifts(y, X, size, start):
    """From these steps, the best deletion of one or addition of one or two, while there is a gain."""
    n, df = len(y), len(y) - X.shape[1]

    @cache
    def criterion(rows):
        rss, left = rss_and_df(y, np.column_stack([X, np.tri(n)[:, sorted(rows)]]))
        prices = [critical_f(size, 1, more) / more / truncated_variance(size) for more in range(left, df)]
        return math.log(rss) + np.log1p(prices).sum() if left == df - len(rows) else math.inf

    current = frozenset(start)
    while True:
        ordered, others = sorted(current), set(range(1, n)) - current
        changes = [current - {gone} for gone in ordered]
        changes += [current | {*new} for count in (1, 2) for new in combinations(others, count)]
        best = min(changes, key=criterion)
        if criterion(best) >= criterion(current):
            return tuple(ordered)
        current = best


def search(y, X, *, keep, lags=None, options):
    """The terminals as (columns, impulses, steps, Schwarz criterion), best first; and the relaxed tests."""
    assert not (options.impulses and options.steps), "the oracle takes one kind of dummy at a time"
    n, size = len(y), options.dummy_size
    columns = [column for column in range(X.shape[1]) if column not in keep]
    if len(columns) > 0.8 * (n - len(keep)):
        relevance = partial_correlations(y, X[:, keep], X[:, columns])
        order = [columns[place] for place in np.argsort(-relevance, kind="stable")]
        columns = shortlist(y, X[:, keep], X, order, options.alpha)
    start = shortlist(y, X[:, [*keep, *columns]], np.tri(n), range(1, n), size / 4) if options.steps else ()

    @cache
    def dummies(model):
        return (
            outliers(y, X[:, model], size) if options.impulses else (),
            shifts(y, X[:, model], size, start) if options.steps else (),
        )

    def reduce(impulses, steps):
        tree = Tree(
            y,
            np.column_stack([X[:, keep], np.eye(n)[:, list(impulses)], np.tri(n)[:, list(steps)]]),
            X[:, columns],
            options.alpha,
            inflation=truncated_variance(size) ** -2 if impulses else 1.0,
            diagnostics=options.diagnostics,
        )
        terminals = [
            (tuple(sorted([*keep, *(columns[term] for term in model)])), impulses, steps, tree.schwarz(model))
            for model in tree.terminals([lags[column] for column in columns] if lags else ())
        ]
        return terminals, tree.failures(tree.general)

    found, seen = dummies((*keep, *columns)), []
    while found not in seen and len(seen) < 10:
        seen.append(found)
        terminals, relaxed = reduce(*found)
        found = dummies(terminals[0][0])
    return terminals, relaxed
