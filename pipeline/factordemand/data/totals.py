"""Totals among the industries, known by their values: a total is the sum of others in every period."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.checks import rounding_error
from factordemand.data.measures import Floats, completed
from factordemand.data.names import OUTPUT

Indices = NDArray[np.intp]

# Published totals miss their parts by this much beyond rounding, as where a tiny industry is not listed.
DISCREPANCY = 1e-3
# An unrelated sum of about the right size strays at least this far from one figure to the next.
_CHANCE_MISS = 0.02
_LOG_ODDS_NEEDED = 7.0
_MOST_FOR_ANY_SUBSET = 150


def totals_among(rows: pd.DataFrame) -> dict[str, tuple[str, ...]]:
    """Each total in a Panel's rows, with the industries that it is the sum of. Those are no totals."""
    values = completed(rows).pivot(index="industry", columns=["item", "period"], values="value")
    return totals_in(values)


def totals_in(values: pd.DataFrame) -> dict[str, tuple[str, ...]]:
    """`values` has a row an industry, and a column for each item and period.

    Output alone is tried too, since a total's labour and capital are often worked out for it on their own.
    """
    values = values.loc[(values.fillna(0) != 0).any(axis=1)]
    if len(values) < 2:
        return {}
    is_output = values.columns.get_level_values(0) == OUTPUT
    views = [_best_covered(values)]
    if is_output.any() and not is_output.all():
        views.append(_best_covered(values.loc[:, is_output]))
    found: dict[int, Indices] = {}
    is_leaf = np.ones(len(values), dtype=bool)
    for view in (view for view in views if view.size):
        sizes = np.nansum(view, axis=1)
        # Of two that are equal, the first is the total.
        order = np.lexsort((-np.arange(len(sizes)), sizes))
        filled = np.nan_to_num(view)
        error = rounding_error(filled.ravel(), np.zeros(view.size, dtype=np.intp))[0]
        for rank, target in enumerate(order):
            smaller = np.sort(order[:rank][is_leaf[order[:rank]] & (sizes[order[:rank]] > 0)])
            known = ~np.isnan(view[target])
            if is_leaf[target] and len(smaller) and sizes[target] > 0:
                figures, sums = (filled, sizes) if known.all() else (filled[:, known], filled @ known)
                if (parts := _parts(figures, sums, target, smaller, error)) is not None:
                    found[target], is_leaf[target] = parts, False

    def leaves(industry: int) -> list[int]:
        return (
            [leaf for part in found[industry] for leaf in leaves(part)] if industry in found else [industry]
        )

    return {values.index[total]: tuple(values.index[leaves(total)]) for total in sorted(found)}


def finest(totals: dict[str, tuple[str, ...]], usable: set[str], size: pd.Series) -> set[str]:
    """The usable industries without overlaps.

    A total stands in for its parts only where those that are usable make up less than half of its `size`.
    """
    covers = {code: {code} for code in usable - set(totals)}
    for total in sorted(usable & set(totals), key=lambda code: (len(totals[code]), code)):
        inside = [code for code, parts in covers.items() if parts & set(totals[total])]
        if 2 * size[inside].sum() < size[total]:
            covers = {code: parts for code, parts in covers.items() if code not in inside}
            covers[total] = set(totals[total])
    return set(covers)


def _best_covered(values: pd.DataFrame) -> Floats:
    """The columns that most industries have, since a figure that is missing cannot be added."""
    known = values.notna()
    counts = known.sum(axis=1)
    coverage = known[counts >= counts.median() / 2].sum()
    is_best = (coverage == coverage.groupby(level=0).transform("max")) & (coverage > 0)
    return np.asarray(values.loc[:, is_best], dtype=float)


def _parts(figures: Floats, sums: Floats, target: int, others: Indices, error: float) -> Indices | None:
    """The rows among `others` that add up to the row `target`, and so closely that it is no chance."""
    total = figures[target]
    for parts, log_choices in _candidates(figures, sums, target, others, error):
        miss = np.abs(total - figures[parts].sum(axis=0))
        if len(parts) and np.all(miss <= DISCREPANCY * np.abs(total) + error * (len(parts) + 1)):
            closeness = np.maximum((miss + error)[total != 0] / np.abs(total[total != 0]), 1e-12)
            if np.log(np.maximum(_CHANCE_MISS / closeness, 1)).sum() > log_choices + _LOG_ODDS_NEEDED:
                return parts
    return None


def _candidates(
    figures: Floats, sums: Floats, target: int, others: Indices, error: float
) -> Iterator[tuple[Indices, float]]:
    """Sets to try, each with the log of the number that it was chosen from.

    First come neighbours in the list, which are found at any size. Then any subset, by least squares.
    """
    total, count = figures[target], len(others)
    running = np.concatenate([[0], sums[others].cumsum()])
    slack = DISCREPANCY * np.abs(total).sum() + error * len(total) * (count + 1)
    ends = np.searchsorted((running[1:] + running[:-1]) / 2, running[:-1] + sums[target])
    misses = np.abs(running[ends] - running[:-1] - sums[target])
    for start in np.argpartition(misses, min(5, count - 1))[:5]:
        if misses[start] <= slack:
            yield others[start : ends[start]], math.log(count)
    if len(figures) <= _MOST_FOR_ANY_SUBSET:
        scale = np.maximum(np.abs(total), 0.05 * np.abs(total).mean())
        allowed = np.linalg.norm((DISCREPANCY * np.abs(total) + error * (count + 1)) / scale)
        parts = others[_subset((figures[others] / scale).T, total / scale, float(allowed))]
        yield parts, math.log(math.comb(count, len(parts)))


def _subset(columns: Floats, target: Floats, allowed: float) -> Indices:
    """Weights between 0 and 1 are fitted, and rounded for the largest columns first, which are the surest."""
    from scipy.optimize import lsq_linear, nnls

    chosen: list[int] = []
    try:
        if nnls(columns, target)[1] > allowed:
            return np.array(chosen, dtype=np.intp)
    except RuntimeError:  # It did not settle, which rules out nothing.
        pass
    free = np.argsort(-np.abs(columns).sum(axis=0))
    while len(free):
        fit = lsq_linear(columns[:, free], target - columns[:, chosen].sum(axis=1), (0, 1), method="bvls")
        if np.linalg.norm(fit.fun) > allowed:
            return np.array([], dtype=np.intp)
        settled = (len(free) + 2) // 3
        chosen += free[:settled][fit.x[:settled] > 0.5].tolist()
        free = free[settled:]
    return np.array(sorted(chosen), dtype=np.intp)
