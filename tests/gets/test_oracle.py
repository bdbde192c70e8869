"""The tuned search finds exactly the terminals that plain regressions do."""

from contextlib import nullcontext
from itertools import combinations

import numpy as np
import pytest

from factordemand.gets.compilation import compiled
from factordemand.gets.engine import search
from factordemand.gets.options import SearchOptions
from tests.gets import oracle
from tests.gets.samples import arrays, regression, with_seasons

WEAK = (0.3, 0.3, 0.3, 0.3)


def agreed(y, X, options, lags=None):
    """The tuned outcome, once it is shown to be the oracle's, both as Python and compiled."""
    terminals, relaxed = oracle.search(y, X, keep=[0], lags=lags, options=options)
    for mode in (compiled, nullcontext):
        with mode():
            outcome = search(y, X, keep=[0], lags=lags, options=options)
        assert [(t.columns, t.impulses, t.steps) for t in outcome.terminals] == [t[:3] for t in terminals]
        assert [t.schwarz for t in outcome.terminals] == pytest.approx([t[3] for t in terminals], abs=1e-9)
        assert set(outcome.relaxed) == relaxed
    return outcome


@pytest.mark.parametrize("alpha", [0.001, 0.01, 0.05])
@pytest.mark.parametrize("correlation", [0.0, 0.7])
def test_tree_search(alpha, correlation):
    samples = (
        arrays(seed, rows=60, candidates=10, slopes=WEAK, correlation=correlation) for seed in range(15)
    )
    outcomes = [agreed(y, X, SearchOptions(alpha, diagnostics=False)) for y, X in samples]
    assert max(len(outcome.terminals) for outcome in outcomes) > 1


def test_stepping_back_from_failed_diagnostics():
    changed = 0
    for seed in range(25):
        y, X = arrays(seed, candidates=6, slopes=(0.6,))
        X[:, 2] = np.sin(np.arange(100) / 4)
        y += X[:, 2]
        with_tests = agreed(y, X, SearchOptions(1e-14))
        changed += with_tests.columns != agreed(y, X, SearchOptions(1e-14, diagnostics=False)).columns
    assert changed >= 5


def test_presearch():
    lags, changed = [0, 0, 0, 0, 1, 1, 1, 2, 2, 2], 0
    for seed in range(40):
        y, X = arrays(seed, rows=60, candidates=9, slopes=WEAK, correlation=0.5)
        outcome = agreed(y, X, SearchOptions(0.05), lags)
        switched_off = search(y, X, keep=[0], lags=lags, options=SearchOptions(0.05, presearch=False))
        assert switched_off == search(y, X, keep=[0], options=SearchOptions(0.05))
        changed += outcome.terminals != switched_off.terminals
    assert changed >= 5


@pytest.mark.parametrize("seed", range(20))
def test_collinear_candidates(seed):
    y, X = regression(seed, rows=60, candidates=4)
    X = with_seasons(X)
    y += 1.2 * X["q1"] - 0.8 * X["q3"]
    agreed(y.to_numpy(), X.to_numpy(float), SearchOptions(0.01))


@pytest.mark.parametrize("dummy_alpha", [0.0001, 0.01, 0.05])
@pytest.mark.parametrize("seed", range(8))
def test_impulse_saturation(seed, dummy_alpha):
    y, X = arrays(seed, rows=60, candidates=5)
    y[[seed, 30, 31]] += [9, 4, -3]
    assert seed in agreed(y, X, SearchOptions(0.01, impulses=True, dummy_alpha=dummy_alpha)).impulses


@pytest.mark.parametrize("alpha", [0.01, 0.05])
@pytest.mark.parametrize("seed", range(4))
def test_step_saturation(seed, alpha):
    y, X = arrays(seed, rows=36, candidates=3)
    y[12:] += 5
    y[27:] -= 1.5
    assert agreed(y, X, SearchOptions(alpha, steps=True)).steps


@pytest.mark.parametrize("seed", range(4))
def test_more_candidates_than_rows(seed):
    y, X = arrays(seed, rows=40, candidates=50, slopes=(2.0, -1.5))
    assert {1, 2} <= set(agreed(y, X, SearchOptions(0.005)).columns)


def test_terminals_against_every_subset():
    """No shortcut of the tree may invent a terminal, and it should seldom miss the best that there is."""
    best_found = 0
    for seed in range(40):
        y, X = arrays(seed, rows=60, candidates=7, slopes=WEAK, correlation=0.5)
        tree = oracle.Tree(y, X[:, :1], X[:, 1:], 0.01)
        models = (frozenset(model) for count in range(8) for model in combinations(range(7), count))
        minimal = [
            model
            for model in models
            if tree.accepts(tree.general, model, 0.01) and not any(tree.deletable(model, t) for t in model)
        ]
        outcome = search(y, X, keep=[0], options=SearchOptions(0.01, diagnostics=False))
        found = [frozenset(column - 1 for column in terminal.columns[1:]) for terminal in outcome.terminals]
        significant = {term for term in tree.general if not tree.insignificant(tree.general, term)}
        assert any(significant <= model for model in found)
        for model in found:
            assert tree.accepts(tree.general, model, 0.01)
            assert {term for term in model if tree.deletable(model, term)} <= significant
        best_found += min(minimal, key=tree.schwarz) in found
    assert best_found >= 36
