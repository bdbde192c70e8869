"""Predictions, intervals and robust standard errors agree with statsmodels."""

import doctest

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pandas.testing import assert_frame_equal, assert_series_equal

from factordemand.errors import InputError
from factordemand.gets import result, select, selection
from tests.gets.samples import regression

QUARTERS = pd.period_range("1990Q1", periods=112, freq="Q")
KINDS = [("nonrobust", None), ("HC0", None), ("HC1", None), ("HC2", None), ("HC3", None), ("HAC", 6)]


def peer(y, X, cov_type, lags):
    details = {"maxlags": lags, "use_correction": True} if cov_type == "HAC" else None
    return sm.OLS(y, X).fit(cov_type=cov_type, cov_kwds=details, use_t=True)


def with_dummies(index=QUARTERS, **options):
    """A model of the first 100 rows with an impulse and a step; y; X; and its regressors on all 112."""
    y, X = regression(1, rows=112)
    y[30] += 9
    y[60:] += 6
    full = X[["const", "x1", "x2"]].assign(impulse=1.0 * (X.index == 30), step=1.0 * (X.index >= 60))
    y.index = X.index = full.index = index
    model = select(y.iloc[:100], X.iloc[:100], keep="const", alpha=1e-4, impulses=True, steps=True, **options)
    assert (model.impulses, model.steps) == ([index[30]], [index[60]])
    return model, y, X, full


@pytest.mark.parametrize(("cov_type", "lags"), KINDS)
def test_standard_errors(cov_type, lags):
    y, X = regression(2)
    ours = select(y, X, keep="const", cov_type=cov_type, hac_lags=lags)
    assert ours.selected == select(y, X, keep="const").selected
    theirs = peer(y, X[ours.selected], cov_type, lags)
    assert_frame_equal(ours.covariance, theirs.cov_params(), rtol=1e-9)
    for name in ("bse", "tvalues", "pvalues"):
        assert_series_equal(getattr(ours, name), getattr(theirs, name), rtol=1e-7, atol=0)
    assert ours.conf_int(0.1).to_numpy() == pytest.approx(theirs.conf_int(0.1).to_numpy())
    assert (cov_type in ours.summary()) == (cov_type != "nonrobust")
    assert_series_equal(ours.with_covariance("nonrobust").bse, select(y, X, keep="const").bse)


def test_hac_takes_its_lags_from_the_sample_size():
    model = select(*regression(2), cov_type="HAC")
    assert model.hac_lags == 4
    assert_series_equal(model.bse, model.with_covariance("HAC", hac_lags=4).bse)


@pytest.mark.parametrize("cov_type", ["HC0", "HC2", "HC3"])
def test_an_impulse_is_a_deleted_row_whose_own_error_still_counts(cov_type):
    model, y, _, full = with_dummies(cov_type=cov_type)
    rest = full.iloc[:100].query("impulse == 0").drop(columns="impulse")
    theirs = peer(y[rest.index], rest, cov_type, None)
    assert model.bse.drop("impulse_1997Q3").tolist() == pytest.approx(theirs.bse.tolist())
    row = full.iloc[30].drop("impulse")
    assert model.bse["impulse_1997Q3"] ** 2 == pytest.approx(row @ theirs.cov_params() @ row + theirs.scale)


@pytest.mark.parametrize(
    "index", [QUARTERS, QUARTERS.to_timestamp(), QUARTERS.astype(str), pd.RangeIndex(112), range(1901, 2013)]
)
def test_predictions_within_and_after_the_sample(index):
    model, y, X, full = with_dummies(index)
    theirs = sm.OLS(y.iloc[:100], full.iloc[:100]).fit()
    rows = [105, 30, 59, 60, 111, 100]
    new = X.iloc[rows][["x2", "const", "x1"]].assign(unused=np.nan)
    assert_series_equal(model.predict(new), theirs.predict(full.iloc[rows]).rename("y"))
    expected = theirs.get_prediction(full.iloc[rows]).summary_frame(0.2)
    ours = model.prediction_intervals(new, alpha=0.2)[["prediction", "mean_std_error", "lower", "upper"]]
    assert ours.to_numpy() == pytest.approx(expected.iloc[:, [0, 1, 4, 5]].to_numpy())
    for fitted in (model.predict(), model.predict(X.iloc[:100])):
        assert_series_equal(fitted, model.fittedvalues)


@pytest.mark.parametrize("index", [QUARTERS, pd.RangeIndex(112), range(1901, 2013)])
def test_rows_numbered_from_zero_are_not_taken_for_dates(index):
    model, _, X, _ = with_dummies(index)
    numbered = X.iloc[100:].reset_index(drop=True)
    with pytest.raises(InputError, match="future=True"):
        model.predict(numbered)
    assert model.predict(numbered, future=True).tolist() == model.predict(X.iloc[100:]).tolist()


def test_numbers_that_are_meant_lie_before_the_step():
    model, _, X, _ = with_dummies(pd.RangeIndex(112))
    early = model.predict(X[100:].reset_index(drop=True), future=False)
    assert model.predict(X[100:]).to_numpy() - early.to_numpy() == pytest.approx(model.params["step_60"])


def test_bad_input_is_named():
    model, _, X, _ = with_dummies()
    calls = {
        "lacks 'x1'": lambda: model.predict(X.drop(columns="x1")),
        "column 'x2', row 1990Q1: the value is missing": lambda: model.predict(X.assign(x2=np.nan)),
        "more than one column named 'x1'": lambda: model.predict(X[["const", "x1", "x1", "x2"]]),
        "not ndarray": lambda: model.predict(X.to_numpy()),
        "no rows": lambda: model.predict(X[:0]),
        "row soon: the model has dummies": lambda: model.predict(X[:1].set_axis(["soon"])),
        "For 95% intervals": lambda: model.prediction_intervals(X, alpha=95),
        "cov_type is 'hc1'": lambda: model.with_covariance("hc1"),
        "hac_lags goes with": lambda: select(*regression(1), hac_lags=2),
        "hac_lags is -1": lambda: model.with_covariance("HAC", hac_lags=-1),
    }
    for message, call in calls.items():
        with pytest.raises(InputError, match=message):
            call()


@pytest.mark.parametrize("module", [selection, result])
def test_the_examples_of_the_docstrings(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed
