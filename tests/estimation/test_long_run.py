import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.stats.diagnostic import breaks_hansen
from statsmodels.tsa.adfvalues import mackinnoncrit

import factordemand as fd
from factordemand import ces, cobb_douglas
from factordemand.estimation.constancy import constancy_of
from factordemand.estimation.error_correction import Relation
from tests.estimation.long_run import INPUTS, economy


def years(count):
    return pd.period_range("1700", periods=count, freq="Y")


def relation(rng, periods=40, adjustment=0.0, own_trend=0.0):
    """Its long run is output and a trend, both fitted on the same data, as if they were estimated."""
    x, time = rng.normal(0.02, 0.04, periods).cumsum(), np.arange(periods, dtype=float)
    v = np.zeros(periods)
    for t in range(1, periods):
        v[t] = v[t - 1] + 0.5 * (x[t] - x[t - 1]) + adjustment * (v - x)[t - 1] + rng.normal(0, 0.02)
    gap = sm.OLS(v, np.column_stack([np.ones(periods), x, time])).fit().resid + own_trend * time
    return Relation(
        periods=years(periods), level=v, gap=gap, estimated={"output": x, "trend": time}, drivers=(x,)
    )


def test_the_statistic_is_the_t_ratio_of_the_lagged_level_in_the_unrestricted_regression():
    one = relation(np.random.default_rng(0), adjustment=-0.4)
    data = pd.DataFrame({"v": one.level, "x": one.drivers[0]})
    change = data.diff()
    X = pd.concat([data.shift(), change["x"], change.shift()], axis=1).assign(c=1.0, t=data.index)[2:]
    fit, test = sm.OLS(change["v"][2:].to_numpy(), X.to_numpy()).fit(), one.test()
    assert (test.statistic, test.adjustment) == pytest.approx((fit.tvalues[0], fit.params[0]))


@pytest.mark.parametrize(("trend", "case"), [(False, "c"), (True, "ct")])
def test_without_regressors_the_critical_value_is_that_of_dickey_and_fuller(trend, case):
    rng, estimated = np.random.default_rng(1), {"trend": np.arange(100.0)} if trend else {}
    # Their table is for a walk without drift, and the simulation keeps the sample's.
    steps = rng.normal(size=(40, 100))
    walks = (steps - steps.mean(axis=1, keepdims=True)).cumsum(axis=1)
    found = [
        Relation(periods=years(100), level=v, gap=v, estimated=estimated).test().critical_value for v in walks
    ]
    assert np.mean(found) == pytest.approx(mackinnoncrit(1, case, 98)[1], abs=0.1)


def test_it_keeps_its_size_where_the_long_run_was_fitted_and_has_power():
    rng = np.random.default_rng(2)
    null = [relation(rng).test() for _ in range(400)]
    assert 0.025 <= np.mean([test.p_value <= 0.05 for test in null]) <= 0.08
    assert np.mean([test.statistic < -1.7 for test in null]) > 0.5
    assert np.mean([relation(rng, 70, -0.6).test().verdict == "supported" for _ in range(50)]) > 0.8


def test_correction_towards_another_trend_is_no_support_for_the_models():
    test = relation(np.random.default_rng(3), adjustment=-0.6, own_trend=0.01).test()
    assert test.p_value <= 0.05
    assert test.verdict == "other_long_run"


def test_a_short_sample_and_an_exact_relation_are_named_and_get_no_figures():
    x = np.random.default_rng(4).normal(size=30).cumsum()
    short = relation(np.random.default_rng(4), periods=12).test()
    exact = Relation(periods=years(30), level=x, gap=0 * x, drivers=(x,)).test()
    assert (short.verdict, exact.verdict) == ("too_short", "exact")
    assert np.isnan([short.p_value, exact.p_value]).all()


def regression(seed, rows=50, width=3):
    rng = np.random.default_rng(seed)
    X = np.column_stack([np.ones(rows), rng.normal(size=(rows, width - 1))])
    return X.sum(axis=1) + rng.normal(size=rows), X, [str(row) for row in range(rows)]


def test_the_sums_and_hansens_statistic_are_those_of_statsmodels():
    y, X, labels = regression(5)
    found, recursive = constancy_of(y, X, labels), sm.RecursiveLS(y, X).fit()
    assert found.periods == labels[3:]
    assert found.paths["cusum"] == pytest.approx(recursive.cusum, abs=1e-6)
    assert found.paths["squares"] == pytest.approx(recursive.cusum_squares, abs=1e-6)
    assert found.paths["cusum_bound"][-1] == pytest.approx(3 * 0.948 * 47**0.5)
    assert found.tests[2].statistic == pytest.approx(breaks_hansen(sm.OLS(y, X).fit())[0])


def test_hansens_p_value_agrees_with_his_table():
    """Its 5% value for three coefficients and the variance is 1.24."""
    tests = pd.DataFrame([constancy_of(*regression(seed, rows=150)).tests[2] for seed in range(150)])
    tests = tests.sort_values("statistic")
    assert np.interp(1.24, tests["statistic"], tests["p_value"]) == pytest.approx(0.05, abs=0.012)


def test_a_dummy_for_one_row_leaves_that_row_out_and_a_late_step_costs_its_first():
    y, X, labels = regression(6)
    rows = np.arange(50)
    dummied = constancy_of(y + 9 * (rows == 20), np.column_stack([X, rows == 20]), labels)
    dropped = constancy_of(y[rows != 20], X[rows != 20], labels[:20] + labels[21:])
    assert [test.statistic for test in dummied.tests] == pytest.approx([t.statistic for t in dropped.tests])
    assert constancy_of(y, np.column_stack([X, rows >= 30]), labels).periods == labels[3:30] + labels[31:]


@pytest.mark.parametrize(
    ("name", "level", "noise"), [("cusum", 3, 1), ("cusum_squares", 0, 5), ("hansen", 3, 1)]
)
def test_each_finds_its_break_and_its_plot_agrees(name, level, noise):
    y, X, labels = regression(7, rows=80)
    late = np.arange(80) >= 40
    broken = X.sum(axis=1) + (y - X.sum(axis=1)) * np.where(late, noise, 1) + level * late
    for data, rejects in ((y, False), (broken, True)):
        found = constancy_of(data, X, labels)
        assert {test.test: test.p_value <= 0.05 for test in found.tests}[name] == rejects
        for test, (_, path, lower, upper) in zip(found.tests, found.plots(), strict=False):
            assert ((path < lower) | (path > upper)).any() == (test.p_value <= 0.05)


@pytest.fixture(scope="module")
def panel():
    return fd.Panel.from_frame(economy(8, 3, adjustment=-0.6, periods=45))


def test_bounds_pins_and_pooling_leave_the_test_of_an_industrys_own_data_alone(panel):
    pinned = {"equations": {"labour": {"terms": ["dx_0"], "adjustment": -0.1}}}
    first, *others = (
        cobb_douglas.estimate(panel, cobb_douglas.CobbDouglasSettings(kappa=1, **keys))["error_correction"]
        for keys in ({}, pinned, {"procedure": "pooled"})
    )
    assert (first["p_value"] <= 0.05).all()
    for other in others:
        assert other["statistic"].to_numpy() == pytest.approx(first["statistic"], abs=0.05)


def test_what_was_estimated_is_named_and_makes_the_critical_value_harder(panel):
    imposed, free = (
        cobb_douglas.estimate(panel, cobb_douglas.CobbDouglasSettings(**keys))["error_correction"]
        for keys in ({"kappa": 1, "growth": 0.01}, {"kappa": "estimate"})
    )
    assert (set(imposed["estimated"]), set(free["estimated"])) == ({""}, {"output, trend"})
    assert (free["critical_value"] < imposed["critical_value"] - 0.3).all()
    nested = ces.estimate(panel, ces.CesSettings(nesting=INPUTS, sigma={"materials": 1.0}))[
        "ces_error_correction"
    ]
    assert list(nested["estimated"][:3]) == ["relative price, trend", "relative price, trend", "trend"]


def test_the_report_counts_the_relations_and_the_equation_has_its_tests(tmp_path):
    accounts = pd.concat(
        economy(9, 1, adjustment=adjustment, periods=45).assign(industry=code)
        for code, adjustment in (("quick", -0.7), ("adrift", 0.0))
    )
    run = fd.run({"cobb_douglas": {"kappa": 1, "growth": 0.01}}, data=accounts, store=tmp_path, jobs=1)
    page = fd.write_report(run, tmp_path / "report").read_text(encoding="utf-8")
    supported = run.table("error_correction").query("verdict == 'supported'")["industry"].tolist()
    assert supported.count("quick") == 3 > supported.count("adrift")
    assert f"The data support {len(supported)} of 6 long-run relations at the 5% level." in page
    equation = run.equation("quick", "labour")
    assert equation.error_correction.statistic < equation.error_correction.critical_value
    assert "The data support the long-run relation." in equation.summary()
    assert len(equation.plot_constancy().axes) == 2
