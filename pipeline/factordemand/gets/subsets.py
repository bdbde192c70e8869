"""Regressions on subsets of the candidates, each reached from the last by updating its factorisation.

A set of terms is an integer, in which the bit j stands for the candidate j.
"""

from typing import NamedTuple

import numpy as np

from factordemand.gets.algebra import (
    COLLINEAR,
    EXACT_FIT,
    Array,
    ascending,
    divided,
    eliminated,
    inverse_root,
    lengths,
    listed,
    spread_products,
    squares_over_diagonal,
    take,
    triangle,
)
from factordemand.gets.kernels import compilable

Terms = int

# Deleting a term with a larger variance inflation cancels too many digits, so the rest is factorised anew.
LARGEST_INFLATION = 1e7
NO_PARENT = -1


class Model(NamedTuple):
    """One regression. `table` is [[(X'X)⁻¹, b], [b', -RSS]], with a row for every candidate.

    `costs` gives, for each term in the model, the rise in RSS that deleting it would bring: bⱼ² / (X'X)⁻¹ⱼⱼ.
    `spares` are candidates that add nothing only because they are collinear with the terms.
    `place` is the model's own in the trail.
    """

    table: Array
    costs: list[float]
    terms: Terms
    spares: Terms
    rss: float
    df: int
    place: int


class Subsets(NamedTuple):
    """The regressions of y on the held variables and any of the candidates.

    `data` is a triangle of the candidates and then y, with the held variables partialled out, so no step
    depends on the number of observations. `scale` is the share of each one's length that this left.
    `order` lists the candidates by their correlation with y. `trail` has the terms of every model so far,
    and the place of its parent.
    """

    data: Array
    scale: list[float]
    order: list[int]
    df: int
    trail: list[tuple[Terms, int]]


@compilable
def reduce_data(variables: Array, held: int) -> Subsets:
    """`variables` are the held ones, the candidates and y."""
    data = triangle(divided(variables, lengths(variables)))[held:, held:].copy()
    scale = lengths(data)
    data = divided(data, scale)
    irrelevance = listed(-np.rint(np.abs(data.dot(data[-1])) * 1e10))
    order = ascending([term for term in range(len(data) - 1)], irrelevance)  # noqa: C416
    trail = [(0, 0) for _ in range(0)]  # numba needs to see the type of an empty list
    return Subsets(data, listed(scale), order, variables.shape[1] - held, trail)


@compilable
def members(order: list[int], terms: Terms) -> list[int]:
    """The terms, in this order."""
    return [term for term in order if terms >> term & 1]


@compilable
def general_model(subsets: Subsets) -> Model:
    """The model with every candidate that the held variables do not span."""
    terms = 0
    for term in subsets.order:
        if subsets.scale[term] > COLLINEAR and subsets.data[term].dot(subsets.data[term]) > 0:
            terms |= 1 << term
    return fit(subsets, terms, NO_PARENT)


@compilable
def fit(subsets: Subsets, candidates: Terms, parent: int) -> Model:
    """Factorise anew, and add the model to the trail."""
    model = factorise(subsets, candidates, len(subsets.trail))
    subsets.trail.append((model.terms, parent))
    return model


@compilable
def factorise(subsets: Subsets, candidates: Terms, place: int) -> Model:
    """Of collinear candidates, those least correlated with y become spares."""
    terms, size = candidates, len(subsets.data)
    while True:
        rows = members(subsets.order, terms)
        count = len(rows)
        rows.append(size - 1)
        factor = triangle(take(subsets.data, rows))
        for row in range(count):
            if abs(factor[row, row]) <= COLLINEAR / subsets.scale[rows[row]]:
                terms ^= 1 << rows[row]
                break
        else:
            break
    table = spread_products(inverse_root(factor), rows, size)
    # A floor under the RSS keeps rounding error from looking significant in an exact fit.
    rss = float(factor[-1, -1]) ** 2 + (EXACT_FIT / subsets.scale[-1]) ** 2
    table[-1, -1] = -rss
    return Model(
        table, squares_over_diagonal(table), terms, candidates ^ terms, rss, subsets.df - count, place
    )


@compilable
def without(subsets: Subsets, model: Model, deleted: list[int]) -> Model:
    """Delete terms by a rank-one update for each, and add the model to the trail."""
    terms, inflation = model.terms, 0.0
    for term in deleted:
        terms ^= 1 << term
        inflation = max(inflation, model.table[term, term])
    if inflation > LARGEST_INFLATION:
        return fit(subsets, terms, model.place)
    table = eliminated(model.table, deleted)
    subsets.trail.append((terms, model.place))
    rss, df = -float(table[-1, -1]), model.df + len(deleted)
    return Model(table, squares_over_diagonal(table), terms, 0, rss, df, len(subsets.trail) - 1)


@compilable
def weakest(order: list[int], model: Model, protected: Terms) -> list[int]:
    """The unprotected terms, least significant first."""
    return ascending(members(order, model.terms & ~protected), model.costs)
