"""The diagnostics and the final regression agree with gretl and statsmodels."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.stats import diagnostic

from factordemand.errors import EstimationError
from factordemand.gets.diagnostics import diagnose
from factordemand.gets.regression import least_squares
from tests.gets.samples import arrays

GRETL = Path(__file__).with_name("gretl")
NAMES = ["autocorrelation", "arch", "normality", "heteroskedasticity", "chow", "reset"]


def results(y, X, order=4):
    return {test.name: (test.statistic, test.p_value) for test in diagnose(y, X, ar_order=order)}


def test_against_gretl():
    sample = pd.read_csv(GRETL / "sample.csv")
    gretl = pd.read_csv(GRETL / "diagnostics.csv", index_col="test")
    ours = results(sample.pop("y").to_numpy(), sample.assign(const=1.0).to_numpy())
    for name in ("autocorrelation", "normality", "reset"):
        assert ours[name] == pytest.approx(tuple(gretl.loc[name]), rel=1e-8)
    # gretl gives these two as n·R². The seasonal is its own square, which leaves five restrictions.
    for name, rows, restrictions in (("arch", 76, 4), ("heteroskedasticity", 80, 5)):
        r2 = gretl.loc[name, "statistic"] / rows
        assert ours[name][0] == pytest.approx(
            r2 / restrictions / ((1 - r2) / (rows - 1 - restrictions)), rel=1e-8
        )


@pytest.mark.filterwarnings("ignore:.*returns a plain tuple:FutureWarning")
@pytest.mark.parametrize(("seed", "rows", "order"), [(1, 100, 4), (2, 30, 2), (3, 250, 1)])
def test_against_statsmodels(seed, rows, order):
    y, X = arrays(seed, rows=rows, candidates=3)
    fit = sm.OLS(y, X).fit()
    forecast_dummies = np.eye(rows)[:, int(0.7 * rows) :]
    with_powers = np.column_stack([X, fit.fittedvalues**2, fit.fittedvalues**3])
    squares = sm.OLS(fit.resid**2, np.column_stack([X, X[:, 1:] ** 2])).fit()
    expected = {
        "autocorrelation": diagnostic.acorr_breusch_godfrey(fit, nlags=order)[2:],
        "arch": diagnostic.het_arch(fit.resid, nlags=order)[2:],
        "heteroskedasticity": (squares.fvalue, squares.f_pvalue),
        "chow": sm.OLS(y, np.column_stack([X, forecast_dummies])).fit().compare_f_test(fit)[:2],
        "reset": sm.OLS(y, with_powers).fit().compare_f_test(fit)[:2],
    }
    ours = results(y, X, order)
    assert list(ours) == NAMES
    for name, values in expected.items():
        assert ours[name] == pytest.approx(tuple(values), rel=1e-8), name


def test_a_row_with_an_impulse_counts_in_no_test():
    y, X = arrays(4, candidates=3)
    dummies = np.eye(100)[:, [10, 90]]
    ours = results(y, np.column_stack([X, dummies]))
    wild = results(y + dummies @ [500, -70], np.column_stack([X, dummies]))
    dropped = results(np.delete(y, [10, 90]), np.delete(X, [10, 90], axis=0))
    for name in NAMES:
        assert wild[name] == pytest.approx(ours[name], rel=1e-7), name
    for name in ("arch", "normality", "heteroskedasticity", "reset"):
        assert dropped[name] == pytest.approx(ours[name], rel=1e-8), name


def test_units_levels_and_collinear_columns_change_nothing():
    y, X = arrays(5, candidates=3)
    moved = np.column_stack([X * [1, 1e-8, 1e8, 1] + [0, 0, 0, 1e4], 2 * X[:, 2]])
    ours = results(y, X)
    for name, values in results(1e6 + 100 * y, moved).items():
        assert values == pytest.approx(ours[name], rel=1e-6), name


def test_no_test_rejects_a_true_model_too_often():
    p_values = [[p for _, p in results(*arrays(seed, candidates=3)).values()] for seed in range(1000)]
    three_standard_errors = 3 * np.sqrt(0.05 * 0.95 / 1000)
    assert np.mean(np.array(p_values) < 0.05, axis=0).max() < 0.05 + three_standard_errors


@pytest.mark.parametrize("name", NAMES)
def test_each_test_finds_its_fault(name):
    rng = np.random.default_rng(6)
    x, e = rng.standard_normal((2, 400))
    errors = {
        "autocorrelation": e + 0.7 * np.roll(e, 1),
        "arch": e * (1 + 2 * (np.arange(400) // 20 % 2)),
        "normality": e**2,
        "heteroskedasticity": e * x,
        "chow": e + 2 * (np.arange(400) >= 300),
        "reset": e + 0.5 * x**2,
    }
    tests = diagnose(x + errors[name], np.column_stack([np.ones(400), x]), ar_order=4)
    assert name in [test.name for test in tests if test.failed]


def test_a_test_that_cannot_be_computed_is_left_out():
    y, X = arrays(7, candidates=2)
    assert results(X @ [1, 2, 3], X) == {}
    assert list(results(y, X[:, :1])) == ["autocorrelation", "arch", "normality", "chow"]
    assert list(results(y, X, order=10**9)) == NAMES[2:]
    assert results(y[:4], X[:4]) == {}


def test_least_squares_against_statsmodels():
    y, X = arrays(8, correlation=0.9)
    X[:, 1] *= 1e4
    ours, theirs = least_squares(y, X), sm.OLS(y, X).fit()
    for name in ("params", "bse", "tvalues", "pvalues", "resid", "df_resid"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-8), name
    assert ours.covariance == pytest.approx(theirs.cov_params(), rel=1e-8)
    assert ours.sigma**2 == pytest.approx(theirs.scale)
    assert ours.schwarz == pytest.approx(theirs.bic / 100 - 1 - np.log(2 * np.pi))


def test_least_squares_refuses_what_it_cannot_estimate():
    y, X = arrays(9, candidates=2)
    with pytest.raises(EstimationError, match="collinear"):
        least_squares(y, X[:, [0, 1, 1]])
    with pytest.raises(EstimationError, match="too few"):
        least_squares(y[:3], X[:3])
    with pytest.raises(EstimationError, match="missing"):
        least_squares(y * np.nan, X)
