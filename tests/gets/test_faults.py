"""The faults that users of other general-to-specific programs have met."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from factordemand.errors import InputError
from factordemand.gets import select
from tests.gets.samples import regression, with_seasons


def assert_usable(result):
    assert result.df_resid >= 1
    assert set(result.kept) <= set(result.selected)
    assert np.isfinite([*result.params, *result.bse, *result.pvalues, result.sigma, result.schwarz]).all()
    assert np.isfinite(result.diagnostics[["statistic", "p_value"]].to_numpy(float)).all()
    assert "nan" not in result.summary().lower()


@pytest.mark.parametrize("rows", [(20, 21), (20, 80), (0, 99)])
@pytest.mark.parametrize("seed", range(5))
def test_outliers_that_fail_normality_are_found(seed, rows):
    y, X = regression(seed)
    y[list(rows)] += 8
    assert "normality" in select(y, X, keep=["const"]).relaxed
    result = select(y, X, keep=["const"], impulses=True, alpha=0.001)
    assert set(rows) <= set(result.impulses)
    assert "normality" not in result.relaxed


@pytest.mark.parametrize("first", [0, 28, 45, 90])
@pytest.mark.parametrize("seed", range(3))
def test_ten_outliers_in_a_row_do_not_hide_each_other(seed, first):
    y, X = regression(seed, candidates=2)
    errors = (y - 1 - X["x1"] + 0.8 * X["x2"]).iloc[first : first + 10]
    y[errors.index] += 5 - errors
    assert set(errors.index) <= set(select(y, X, keep=["const"], impulses=True).impulses)


def test_a_failed_diagnostic_stops_no_search_and_loses_no_kept_term():
    y, X = regression(1, slopes=(2.0, -2.0))
    y += 2 * np.sin(np.arange(100) / 5)
    result = select(y, X, keep=["const", "x7"], alpha=0.001)
    assert "autocorrelation" in result.relaxed
    assert result.selected == ["const", "x1", "x2", "x7"]
    assert "ignored: autocorrelation" in result.summary()


def test_a_rank_deficient_union_of_terminals():
    y, X = regression(2, slopes=(2.0, -1.0))
    X = X.assign(total=X["x1"] + X["x2"], difference=X["x1"] - X["x2"])
    result = select(y, X, keep=["const"], alpha=0.001)
    union = list({term for terms in result.terminals["terms"] for term in terms})
    assert np.linalg.matrix_rank(X[union]) < len(union)
    assert len(result.selected) == 3
    assert result.schwarz == pytest.approx(select(y, X[["const", "x1", "x2"]]).schwarz)


def test_a_rank_deficient_union_of_blocks():
    y, X = regression(3, rows=40, candidates=30, slopes=(3.0, -3.0))
    X = X.join(X.drop(columns="const").add_suffix("_again"))
    assert select(y, X, keep=["const"], alpha=0.0001).selected == ["const", "x1", "x2"]


def test_kept_terms_survive_the_loss_of_collinear_columns_before_them():
    y, X = regression(4)
    X = X.assign(a_zero=0.0, a_copy=X["x8"], a_constant=2.0).sort_index(axis=1)
    assert select(y, X, keep=["x8", "const"], alpha=0.001).selected == ["const", "x1", "x2", "x8"]


@pytest.mark.parametrize("dummies", [{"impulses": True}, {"steps": True}, {"impulses": True, "steps": True}])
@pytest.mark.parametrize("alpha", [0.2, 0.9])
def test_many_dummies_leave_degrees_of_freedom(alpha, dummies):
    y, X = regression(5, rows=30)
    result = select(y * np.exp(np.arange(30) % 7), X, keep=["const"], alpha=alpha, **dummies)
    assert result.impulses or result.steps
    assert_usable(result)


@pytest.mark.parametrize("rows", range(2, 10))
@pytest.mark.parametrize("candidates", [0, 1, 12])
def test_tiny_samples(rows, candidates):
    y, X = regression(rows, rows=rows, candidates=candidates, slopes=())
    assert_usable(select(y, X, keep=["const"], alpha=0.3, impulses=True, steps=True))


def test_nothing_can_be_removed():
    y, X = regression(6, candidates=3, slopes=(2.0, 2.0, 2.0))
    assert select(y, X).selected == list(X)
    assert select(y, X, keep=X.columns).selected == list(X)


@pytest.mark.parametrize("columns", [[], ["x1", "x2", "x3"]])
def test_everything_is_removed(columns):
    y, X = regression(7, slopes=())
    result = select(y - 1, X[columns])
    assert result.selected == []
    assert result.resid.tolist() == (y - 1).tolist()
    assert "No regressor is retained" in result.summary()
    assert_usable(result)


@pytest.mark.parametrize("dummies", [False, True])
def test_a_perfect_fit(dummies):
    _, X = regression(8)
    result = select(2 + 3 * X["x2"] - 0.001 * X["x5"], X, impulses=dummies, steps=dummies)
    assert result.params.to_dict() == pytest.approx({"const": 2, "x2": 3, "x5": -0.001})
    assert_usable(result)


def test_a_perfect_fit_but_for_one_row():
    _, X = regression(9)
    result = select(3 * X["x2"] + (X.index == 40), X, impulses=True)
    assert result.params.to_dict() == pytest.approx({"x2": 3, "impulse_40": 1})


@pytest.mark.parametrize("dummies", [False, True])
@pytest.mark.parametrize(("level", "selected"), [(0.0, {}), (7.1, {"const": 7.1})])
def test_a_constant_dependent_variable(level, selected, dummies):
    _, X = regression(10)
    result = select(pd.Series(level, X.index), X, impulses=dummies, steps=dummies)
    assert result.params.to_dict() == pytest.approx(selected)
    assert_usable(result)


@pytest.mark.parametrize(
    ("rows", "options"),
    [(60, {}), (60, {"impulses": True}), (60, {"steps": True}), (16, {}), (16, {"impulses": True})],
)
@pytest.mark.parametrize("seed", range(8))
def test_the_scale_and_the_order_of_the_columns_change_nothing(seed, rows, options):
    y, X = regression(seed, rows=rows, candidates=12, slopes=(0.4, 0.4, 0.4), correlation=0.5)
    X = with_seasons(X).assign(copy=X["x1"]).astype(float)
    y += X["q2"]
    rng = np.random.default_rng(seed)
    units = pd.Series(rng.choice([-1, 1], X.shape[1]) * 10 ** rng.uniform(-12, 12, X.shape[1]), X.columns)
    plain = select(y, X, keep=["const"], alpha=0.05, **options)
    moved = select(-1e9 * y, (X * units)[rng.permutation(X.columns)], keep=["const"], alpha=0.05, **options)
    assert moved.tvalues.abs().to_dict() == pytest.approx(plain.tvalues.abs().to_dict(), rel=1e-6)
    assert list(map(set, moved.terminals["terms"])) == list(map(set, plain.terminals["terms"]))


def test_nearly_collinear_columns_lose_no_digits():
    y, X = regression(11)
    X = X.assign(near=X["x3"] + 1e-7 * X.pop("x4"))
    result = select(y, X, keep=["const"], alpha=0.001)
    assert result.selected == ["const", "x1", "x2"]
    assert result.terminals["schwarz"][0] == pytest.approx(result.schwarz, abs=1e-9)


@settings(max_examples=300)
@given(
    seed=st.integers(0, 10**6),
    rows=st.integers(1, 24),
    width=st.integers(0, 12),
    kept=st.integers(0, 2),
    alpha=st.sampled_from([1e-6, 0.01, 0.3, 0.95]),
    impulses=st.booleans(),
    steps=st.booleans(),
    noise=st.sampled_from([0, 1e-13, 1e-9, 1]),
)
def test_degenerate_data_give_a_usable_model(seed, rows, width, kept, alpha, impulses, steps, noise):
    """Sparse whole numbers are full of ties, exact fits, collinear columns and rows of leverage one."""
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.integers(-1, 3, (rows, width)) * (rng.random((rows, width)) < rng.random(width)))
    y = X @ rng.integers(-1, 2, width) + (rng.random(rows) < 0.1) + noise * rng.standard_normal(rows)
    keep = list(X.columns[:kept])
    call = {"keep": keep, "alpha": alpha, "impulses": impulses, "steps": steps}
    if len(keep) >= rows or (keep and np.linalg.matrix_rank(X[keep]) < len(keep)):
        with pytest.raises(InputError):
            select(y.astype(float), X, **call)
    else:
        assert_usable(select(y.astype(float), X, **call))
