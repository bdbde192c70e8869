"""`select` as its user meets it."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from factordemand.errors import EstimationError, InputError
from factordemand.gets import select
from factordemand.gets.engine import search
from factordemand.gets.options import SearchOptions
from tests.gets.samples import arrays, regression, with_seasons


@pytest.fixture
def quarterly():
    y, X = regression(1)
    y.index = X.index = pd.period_range("1990Q1", periods=100, freq="Q")
    return y, X


def test_the_result_is_the_regression_on_the_selected_terms(quarterly):
    y, X = quarterly
    y["2009Q1"] += 9
    y["2000Q1":] += 6
    result = select(y, X, keep="const", alpha=0.001, impulses=True, steps=True)
    assert result.selected == ["const", "x1", "x2", "impulse_2009Q1", "step_2000Q1"]
    assert (result.impulses, result.steps) == ([pd.Period("2009Q1")], [pd.Period("2000Q1")])
    X = X.assign(impulse_2009Q1=X.index == "2009Q1", step_2000Q1=X.index >= "2000Q1").astype(float)
    fit = sm.OLS(y, X[result.selected]).fit()
    for name in ("params", "bse", "tvalues", "pvalues", "resid", "fittedvalues"):
        pd.testing.assert_series_equal(getattr(result, name), getattr(fit, name), check_names=False)
    pd.testing.assert_frame_equal(result.covariance, fit.cov_params())
    assert (result.sigma**2, result.df_resid) == pytest.approx((fit.scale, fit.df_resid))


def test_the_audit_trail():
    y, X = regression(3, slopes=(0.3, 0.3, 0.3), correlation=0.8)
    result = select(y, X, keep=["const"])
    assert len(result.terminals) > 1
    assert result.terminals["terms"][0] == tuple(result.selected)
    assert result.terminals["schwarz"].is_monotonic_increasing
    assert not result.truncated
    assert f"Terminal models: {len(result.terminals)}. Regressions: {result.fits}." in repr(result)
    assert repr(result.summary()) == repr(result)


def test_a_tree_too_large_to_follow_is_reported():
    y, X = regression(4, candidates=6, slopes=(1.0,) * 6)
    rng = np.random.default_rng(4)
    copies = [(X.iloc[:, 1:] + 0.01 * rng.standard_normal((100, 6))).add_suffix(letter) for letter in "abc"]
    result = select(y, X.join(copies), keep=["const"], alpha=0.001, diagnostics=False)
    assert result.truncated
    assert "more paths" in result.summary()
    assert sorted(name[:2] for name in result.selected[1:]) == list(X.columns[1:])


def test_the_result_outlives_changes_to_the_data_and_pickles(quarterly):
    y, X = quarterly
    before, result = y.copy(), select(y, X)
    y.iloc[:] = 0.0
    result = pickle.loads(pickle.dumps(result))
    pd.testing.assert_series_equal(result.fittedvalues + result.resid, before)


def test_dummies_have_a_size_of_their_own():
    y, X = regression(5)
    loose = select(y, X, keep=["const"], alpha=0.2, impulses=True)
    tight = select(y, X, keep=["const"], alpha=0.2, impulses=True, dummy_alpha=1e-5)
    assert len(loose.impulses) > 5
    assert tight.selected == select(y, X, keep=["const"], alpha=0.2).selected


def test_an_insignificant_lag_goes_before_it_can_stand_in_for_another_term():
    y, X = regression(2, candidates=2, slopes=(1.0,))
    y -= sm.OLS(y, X).fit().params["x2"] * X["x2"]
    X["x2"] = X["x1"] + 0.01 * X["x2"]
    assert len(select(y, X, keep="const").terminals) == 2
    for lagged, other in (("x1", "x2"), ("x2", "x1")):
        assert select(y, X, keep="const", lags={lagged: 1}).terminals["terms"].tolist() == [("const", other)]


def test_a_significant_lag_shields_the_shorter_ones():
    y, X = regression(2, candidates=3, slopes=(1.0,))
    X["x2"] = X["x1"] + 0.01 * X["x2"]
    result = select(y + X["x3"], X, keep="const", lags={"x2": 1, "x3": 2})
    assert set(result.terminals["terms"]) == {("const", "x1", "x3"), ("const", "x2", "x3")}


@pytest.mark.parametrize("quarter", ["q1", "q2", "q3", "q4"])
def test_any_one_of_four_seasonals_can_stand_alone(quarter):
    y, X = regression(6)
    X = with_seasons(X)
    assert select(y + 3 * X[quarter], X, keep="const", alpha=0.001).selected == ["const", "x1", "x2", quarter]


def test_any_labels_and_number_types_serve():
    y, X = regression(7, candidates=3)
    X = (100 * X).round().astype({"const": bool, "x1": "Int64", "x2": "float32", "x3": int})
    X.columns = [0, ("x", 1), "x2", 2.5]
    assert select(y.astype("Float64"), X, keep=[0]).selected == [0, ("x", 1), "x2"]


@pytest.mark.parametrize("alpha", [0.01, 0.05])
@pytest.mark.parametrize(("kind", "draws", "tolerance"), [("impulses", 300, 0.3), ("steps", 80, 0.5)])
def test_dummies_are_retained_at_about_their_target_size(kind, draws, tolerance, alpha):
    options = SearchOptions(alpha, diagnostics=False, **{kind: True})
    samples = (arrays(seed, candidates=0, slopes=()) for seed in range(draws))
    retained = [len(getattr(search(y, X, keep=[0], options=options), kind)) for y, X in samples]
    assert np.mean(retained) / 100 == pytest.approx(alpha, rel=tolerance)


BAD_DATA = {
    "y must be a pandas Series, not ndarray": lambda y, X: (y.to_numpy(), X),
    "X must be a pandas DataFrame, not Series": lambda y, X: (y, X["x1"]),
    "no observations": lambda y, X: (y[:0], X[:0]),
    "y has 99 rows and X has 100": lambda y, X: (y[1:], X),
    "y has Period.*2014Q4.* where X has Period.*1990Q1": lambda y, X: (y[::-1], X),
    "more than one column named 'x1'": lambda y, X: (y, X[["x1", "x1"]]),
    "column 'x1': the type is (str|object)": lambda y, X: (y, X.astype({"x1": str})),
    "y: the type is complex": lambda y, X: (y.astype(complex), X),
    "column 'x2', row 1990Q1: the value is missing": lambda y, X: (y, X.assign(x2=X["x2"].shift())),
    "y, row 1990Q1: the value is missing": lambda y, X: (y.astype("Float64").shift(), X),
    "y, row 1990Q1: the value is infinite": lambda y, X: (y * np.inf, X),
    "column 'x2': the largest magnitude.*Change its units": lambda y, X: (y, X.assign(x2=X["x2"] * 1e-200)),
    "y: the largest magnitude": lambda y, X: (y * 1e200, X),
    "index has 1990Q1 twice": lambda y, X: (y.iloc[[0, 0, 1]], X.iloc[[0, 0, 1]]),
    "a column 'impulse_1990Q1'": lambda y, X: (
        y + 20 * (y.index == "1990Q1"),
        X.assign(impulse_1990Q1=X.pop("x1")),
    ),
}


@pytest.mark.parametrize("message", BAD_DATA)
def test_bad_data_are_named(quarterly, message):
    with pytest.raises(InputError, match=message):
        select(*BAD_DATA[message](*quarterly), impulses=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"keep": ["cons"]}, "Did you mean 'const'"),
        ({"keep": ["x1", "twice"]}, "'twice' is collinear with 'x1'"),
        ({"keep": ["zero"]}, "'zero' is zero throughout"),
        ({"alpha": 5}, "For 1%, write 0.01"),
        ({"alpha": float("nan")}, "alpha is nan"),
        ({"dummy_alpha": 0}, "dummy_alpha is 0"),
        ({"diagnostics": "no"}, "True or False"),
        ({"ar_order": 0}, "ar_order is 0"),
        ({"lags": [1, 2]}, "lags must map"),
        ({"lags": {"z": 1}}, "lags names 'z'"),
        ({"lags": {"x1": -1}}, "the lag -1"),
    ],
)
def test_bad_arguments_are_named(quarterly, arguments, message):
    y, X = quarterly
    with pytest.raises(InputError, match=message):
        select(y, X.assign(twice=2 * X["x1"], zero=0), **arguments)


def test_a_study_is_told_why_a_search_cannot_start():
    y, X = arrays(8)
    cases = {"collinear": (y, X[:, [0, 0]]), "too few": (y[:2], X[:2]), "missing": (y * np.nan, X)}
    for message, data in cases.items():
        with pytest.raises(EstimationError, match=message):
            search(*data, keep=[0, 1], options=SearchOptions())
