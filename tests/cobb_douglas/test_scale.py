import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from linearmodels.system import SUR

from tests.cobb_douglas.support import estimated, logs
from tests.cobb_douglas.synthetic import SHARES, exact, industry

FRAME = industry("a", 3, kappa=1.1)
VARIANTS = [(b, r) for b in ("levels", "differences") for r in ("free", "constant_returns", "no_trend")]


@pytest.fixture(scope="module")
def results():
    return estimated(FRAME)


def system(results, basis, restriction):
    """The left sides, and the regressors that have common slopes."""
    shares = results["shares"].set_index("input")["share"]
    v, p = logs(FRAME, "quantity"), logs(FRAME, "price")[shares.index]
    y = (v[shares.index] + p).sub(p @ shares, axis=0)
    x = pd.DataFrame({"x": v["output"] - v["output"].mean(), "t": np.arange(len(v)) - 20.0})
    if basis == "differences":
        y, x = y.diff().dropna(), x.diff().dropna()
    if restriction == "constant_returns":
        return y.sub(x["x"], axis=0), x[["t"]]
    return y, x[["x"]] if restriction == "no_trend" else x


def ours(results, *key):
    return results["scale"].set_index(["estimator", "basis", "restriction"]).loc[key]


def kappa_and_growth(slopes):
    eta = slopes.get("x", 1.0)
    return [1 / eta, -slopes.get("t", 0.0) / eta]


@pytest.mark.parametrize(("basis", "restriction"), VARIANTS)
@pytest.mark.parametrize("estimator", ["ml", "two_step"])
def test_the_closed_form_equals_linearmodels(results, estimator, basis, restriction):
    y, x = system(results, basis, restriction)
    exog = x.assign(const=1.0) if basis == "levels" else x
    model = SUR({name: {"dependent": y[name], "exog": exog} for name in y})
    first, *others = y.columns
    equal = [{f"{first}_{slope}": 1, f"{name}_{slope}": -1} for name in others for slope in x]
    model.add_constraints(pd.DataFrame(equal).reindex(columns=model.param_names).fillna(0))
    fit = model.fit(method="gls", iterate=estimator == "ml", iter_limit=20_000, tol=1e-11)
    assert fit.iterations < 20_000
    expected = kappa_and_growth({slope: fit.params[f"{first}_{slope}"] for slope in x})
    row = ours(results, estimator, basis, restriction)
    assert [row["kappa"], row["growth"]] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("basis", "restriction"), VARIANTS)
def test_the_share_weighted_estimate_and_its_tests_equal_statsmodels(basis, restriction):
    results = estimated(FRAME, hac_lags=3)
    y, x = system(results, basis, restriction)
    combined = y @ results["shares"].set_index("input")["share"]
    exog = x.assign(const=1.0) if basis == "levels" else x
    fit = sm.OLS(combined, exog).fit(cov_type="HAC", cov_kwds={"maxlags": 3}, use_t=True)
    row = ours(results, "share_weighted", basis, restriction)
    assert [row["kappa"], row["growth"]] == pytest.approx(kappa_and_growth(fit.params), abs=1e-10)
    if "x" in x:
        assert row["kappa_std_error"] == pytest.approx(fit.bse["x"] / fit.params["x"] ** 2)
        assert row["p_constant_returns"] == pytest.approx(float(fit.t_test("x = 1").pvalue))
    if "t" in x:
        assert row["p_no_growth"] == pytest.approx(fit.pvalues["t"])
    if restriction == "free":
        gradient = np.array([fit.params["t"] / fit.params["x"] ** 2, -1 / fit.params["x"]])
        covariance = fit.cov_params().loc[["x", "t"], ["x", "t"]]
        assert row["growth_std_error"] == pytest.approx(np.sqrt(gradient @ covariance @ gradient))


def test_the_order_of_the_inputs_does_not_matter(results):
    reordered = estimated(FRAME, inputs=list(SHARES)[::-1])
    pd.testing.assert_frame_equal(reordered["scale"], results["scale"], rtol=1e-7)


@pytest.mark.parametrize(("procedure", "estimator"), [("paper", "ml"), ("robust", "share_weighted")])
def test_constant_returns_are_imposed_by_default(procedure, estimator):
    results = estimated(FRAME, procedure=procedure)
    growth = ours(results, estimator, "levels", "constant_returns")["growth"]
    assert growth > 0
    assert results["long_run"].loc[0, ["kappa", "growth"]].tolist() == [1, growth]


def test_growth_is_floored_with_a_notice_unless_the_study_says_otherwise():
    frame = exact(kappa=1, growth=-0.01)
    floored = estimated(frame)
    assert floored["long_run"].loc[0, "growth"] == 0
    assert "-0.01" in floored.notices.query("kind == 'growth_floor'")["message"].item()
    assert estimated(frame, growth_floor="none")["long_run"].loc[0, "growth"] == pytest.approx(-0.01)


def test_one_industry_can_have_values_of_its_own():
    frame = pd.concat([FRAME, FRAME.assign(industry="01")])
    table = estimated(frame, industries={"01": {"kappa": 0.9, "growth": 0.0}})["long_run"]
    assert table.set_index("industry")["kappa"].to_dict() == {"a": 1, "01": 0.9}


def test_output_on_an_exact_trend_gives_a_notice_and_no_free_estimate():
    frame = FRAME.copy()
    frame.loc[frame["item"] == "output", "quantity"] = np.exp(0.02 * np.arange(40))
    results = estimated(frame)
    assert "free" not in set(results["scale"]["restriction"])
    assert results.notices["message"].str.contains("cannot be told apart").any()
    assert np.isfinite(results["scale"][["kappa", "growth"]]).all(axis=None)
