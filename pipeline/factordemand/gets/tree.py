"""The search of the tree of deletions below one general model."""

import math

from factordemand.gets.algebra import Array, Integers, lengths, take
from factordemand.gets.critical import Rises
from factordemand.gets.kernels import compilable
from factordemand.gets.regression import schwarz
from factordemand.gets.rules import (
    CHOP,
    PRESEARCH,
    TARGET,
    Gate,
    Rules,
    accepts,
    congruent,
    critical_cost,
    deletable,
    significant_terms,
)
from factordemand.gets.subsets import (
    NO_PARENT,
    Model,
    Subsets,
    Terms,
    factorise,
    fit,
    general_model,
    reduce_data,
    weakest,
    without,
)

# Near-copies of a few regressors give astronomically many terminals, so a round follows no more paths.
MOST_PATHS = 64


def search_tree(
    variables: Array,
    rows: Integers,
    held: int,
    ar_order: int,
    memory: Integers,
    lags: Integers,
    rises: Rises,
    inflation: float,
) -> tuple[list[tuple[Terms, float]], Terms, int, bool]:
    """Search the general model, then the union of its terminals, until that stands still.

    The first five arguments make a `Gate`. `lags` are sets of candidates, longest lag first.
    Returns each terminal with its Schwarz criterion, the general model's terms, the number of regressions,
    and whether any path was left out.
    """
    subsets = reduce_data(take(variables, rows), held)
    general = general_model(subsets)
    rules = Rules(rises, inflation, general.terms, general.rss, general.df)
    gate = Gate(variables, rows, held, ar_order, memory)
    root = top = _without_lags(subsets, rules, general, lags)
    searched = [root.terms | root.spares]
    ends, terminals, truncated = searched[:0], [root][:0], False
    while True:
        bottoms, unfinished = _explore(subsets, rules, root)
        truncated |= unfinished
        for end in bottoms:
            _record(subsets, rules, gate, end, ends, terminals)
        union = 0
        for model in terminals:
            union |= model.terms
        if len(terminals) == 1 or union in searched:
            break
        searched.append(union)
        root = fit(subsets, union, general.place)

    # Deleting weak but relevant terms inflates σ, and that alone can cost the next such term its place.
    significant = significant_terms(rules, subsets.order, general) & top.terms
    for model in terminals:
        if significant & ~model.terms == 0:
            break
    else:
        _record(subsets, rules, gate, _descend(subsets, rules, top, significant, False), ends, terminals)

    count, unit = variables.shape[1], (subsets.scale[-1] * lengths(variables[-1:])[0]) ** 2
    found = [(model.terms, schwarz(model.rss * unit, count, count - model.df)) for model in terminals]
    return found, general.terms, len(subsets.trail), truncated


@compilable
def _without_lags(subsets: Subsets, rules: Rules, model: Model, lags: Integers) -> Model:
    """Drop whole lags, longest first, until one is significant jointly or in any single term."""
    for lag in lags:
        if significant_terms(rules, subsets.order, model) & int(lag):
            break
        reduced = fit(subsets, (model.terms | model.spares) & ~int(lag), model.place)
        last = Rules(rules.rises, rules.inflation, model.terms, model.rss, model.df)
        rss, df = reduced.rss, reduced.df
        if not (accepts(last, PRESEARCH, rss, df) and accepts(rules, TARGET, rss, df)):
            break
        model = reduced
    return model


@compilable
def _explore(subsets: Subsets, rules: Rules, root: Model) -> tuple[list[Model], bool]:
    """The ends of one path from the root and of those that could end elsewhere; and whether more remain.

    Another terminal must lack a term of the one just found. The i-th branch deletes its i-th term and
    protects the earlier ones, so that no subset lies in two branches.
    """
    branches, protections = [root], [0]
    ends = branches[:0]
    while len(ends) < min(len(branches), MOST_PATHS):
        node, protected = branches[len(ends)], protections[len(ends)]
        if len(ends) and not node.spares:
            node = _descend(subsets, rules, node, protected, True)
        end = _descend(subsets, rules, node, protected, False)
        ends.append(_descend(subsets, rules, end, 0, False) if protected else end)
        for term in weakest(subsets.order, end, protected):
            if node.spares:
                # A spare may take the term's place, and then nothing is deleted.
                branch = fit(subsets, (node.terms | node.spares) ^ (1 << term), node.place)
                if branch.df == node.df or deletable(rules, node, term):
                    branches.append(branch)
                    protections.append(protected)
            elif deletable(rules, node, term):
                branches.append(without(subsets, node, [term]))
                protections.append(protected)
            protected |= 1 << term
    return ends, len(branches) > MOST_PATHS


@compilable
def _descend(subsets: Subsets, rules: Rules, model: Model, protected: Terms, chop: bool) -> Model:
    """Delete the least significant terms for as long as that is valid; to `chop`, only the very weak.

    Three or more go at once where together they explain less than one significant term would.
    """
    while True:
        order = weakest(subsets.order, model, protected)
        ceiling = model.rss * rules.rises[CHOP, 1, model.df] if chop else math.inf
        limit, count, total = critical_cost(rules, model), 0, 0.0
        for term in order:
            total += model.costs[term]
            if total > limit / 2 or not model.costs[term] < ceiling:
                break
            count += 1
        while count > 2:
            reduced = without(subsets, model, order[:count])
            if reduced.rss - model.rss < limit and accepts(rules, TARGET, reduced.rss, reduced.df):
                model = reduced
                break
            count //= 2
        else:
            if not (len(order) and model.costs[order[0]] < ceiling and deletable(rules, model, order[0])):
                return model
            model = without(subsets, model, order[:1])


@compilable
def _record(
    subsets: Subsets, rules: Rules, gate: Gate, end: Model, ends: list[Terms], terminals: list[Model]
) -> None:
    """Add the terminal that the end of a path leads to, unless it is known."""
    if end.terms in ends:
        return
    ends.append(end.terms)
    terminal = end if congruent(gate, rules, end.terms) else _step_back(subsets, rules, gate, end.place)
    for model in terminals:
        if model.terms == terminal.terms:
            return
    terminals.append(terminal)


@compilable
def _step_back(subsets: Subsets, rules: Rules, gate: Gate, place: int) -> Model:
    """Go back up the path to a model that passes the diagnostics, and test each deletion from there."""
    while subsets.trail[place][1] != NO_PARENT and not congruent(gate, rules, subsets.trail[place][0]):
        place = subsets.trail[place][1]
    model = factorise(subsets, subsets.trail[place][0], place)
    while True:
        for term in weakest(subsets.order, model, 0):
            if not deletable(rules, model, term):
                return model
            if congruent(gate, rules, model.terms ^ (1 << term)):
                model = without(subsets, model, [term])
                break
        else:
            return model
