"""The compiled search is the same search. Its agreement with the oracle is in test_oracle.py."""

import inspect
import subprocess
import sys

import numpy as np
import pytest

from factordemand.errors import EstimationError
from factordemand.gets import algebra, loops
from factordemand.gets.compilation import compiled
from factordemand.gets.engine import Searches, search
from factordemand.gets.options import SearchOptions
from factordemand.gets.regression import least_squares
from tests.gets.samples import arrays


def arguments(seed):
    """For each function of `algebra`, a call on variables that include a copy, a constant and zeros."""
    rng = np.random.default_rng(seed)
    full, y = rng.standard_normal((5, 20)), rng.standard_normal(20)
    awkward = np.vstack([full, 3 * full[0], np.ones(20), np.zeros(20)])
    basis = algebra.orthonormal_basis(np.vstack([full, np.arange(20) // 18]))
    factor = algebra.triangle(full)
    return {
        "listed": (y,),
        "ascending": ([4, 0, 2, 1], [1.0, 0.5, 1.0, 0.0, 1.0]),
        "take": (full, [3, 0]),
        "observed": (full, y > 0),
        "stacked": (full, awkward),
        "lagged": (y, 3, seed),
        "lengths": (awkward,),
        "divided": (full, y[:5]),
        "standardised": (awkward,),
        "triangle": (awkward if seed else awkward[:, :4],),
        "inverse_root": (factor,),
        "inverted": (np.array([full @ full.T, factor.T @ factor + np.eye(5)]),),
        "spread_products": (factor, [6, 0, 3, 2, 7], 8),
        "eliminated": (full @ full.T, [3, 1]),
        "squares_over_diagonal": (awkward @ awkward.T - 1,),
        "orthonormal_basis": (awkward,),
        "outside": (awkward + 1, basis),
        "leverages": (basis,),
        "explained": (y, awkward / 10),
        "partial_fit": (y, basis, 1.0 * (np.arange(20) > 4)),
        "first_spanned": (basis, [18, 3, 19 - 9 * seed]),
    }


# A factorisation is unique only in what it multiplies out to.
INVARIANTS = {
    "triangle": lambda factor: factor @ factor.T,
    "orthonormal_basis": lambda basis: basis.T @ basis,
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "name", [name for name, _ in inspect.getmembers(loops, inspect.isfunction) if name[0] != "_"]
)
def test_each_loop_computes_what_numpy_does(name, seed):
    invariant = INVARIANTS.get(name, np.asarray)
    ours, theirs = (invariant(getattr(module, name)(*arguments(seed)[name])) for module in (loops, algebra))
    np.testing.assert_allclose(ours, theirs, atol=1e-11)


def both(y, X, options):
    plain = search(y, X, keep=[0], options=options)
    with compiled():
        fast = search(y, X, keep=[0], options=options)
    assert [one[:3] for one in fast.terminals] == [one[:3] for one in plain.terminals]
    assert (fast.relaxed, fast.truncated) == (plain.relaxed, plain.truncated)


def test_wild_short_and_collinear_samples():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        rows = int(rng.integers(6, 50))
        y, X = arrays(seed, rows=rows, candidates=5, correlation=0.8)
        X = np.column_stack([X, X[:, 1] - X[:, 2], np.eye(4)[np.arange(rows) % 4], np.zeros(rows)])
        y = y + rng.standard_t(2, rows) + np.cumsum(rng.standard_normal(rows)) / 3
        both(y, X, SearchOptions((1e-4, 0.01, 0.1)[seed % 3], impulses=bool(seed % 2), ar_order=2))


@pytest.mark.parametrize("candidates", [60, 70])
def test_more_terms_than_a_machine_word_has_bits(candidates):
    both(*arrays(1, rows=120, candidates=candidates), SearchOptions(0.001))


def test_searches_that_share_their_data_select_as_if_alone():
    for seed in range(10):
        y, X = arrays(seed, rows=40, correlation=0.6)
        y[seed] += 6
        shared = Searches(y, X, keep=[0])
        for columns in ((1, 2, 3, 4, 5), (1, 2, 6), (2, 7, 8), (1, 2, 3, 4, 5)):
            options = SearchOptions(impulses=len(columns) > 3 or 6 in columns)
            together = shared.among(columns, options)
            alone = search(y, X[:, [0, *columns]], keep=[0], options=options)
            assert together.columns == tuple((0, *columns)[place] for place in alone.columns)
            assert (together.impulses, together.relaxed, together.fits) == (
                alone.impulses,
                alone.relaxed,
                alone.fits,
            )


def test_least_squares():
    y, X = arrays(2, correlation=0.9)
    with compiled():
        fast = least_squares(y, X)
        for message, bad in {"collinear": X[:, [1, 1]], "missing": X * np.nan}.items():
            with pytest.raises(EstimationError, match=message):
                least_squares(y, bad)
    for name in ("params", "covariance", "resid"):
        assert getattr(fast, name) == pytest.approx(getattr(least_squares(y, X), name), rel=1e-9)


def test_a_plain_search_loads_no_compiler():
    program = (
        "import sys, pandas as pd; from factordemand.gets import select;"
        "select(pd.Series(range(20)) % 3, pd.DataFrame({'x': range(20)}), impulses=True);"
        "sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
