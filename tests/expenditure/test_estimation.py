import tomllib

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pydantic import ValidationError
from scipy.optimize import least_squares

from factordemand.data import Panel
from factordemand.demo.economy import PERIODS
from factordemand.demo.expenditure import economy, households
from factordemand.expenditure import ExpenditureSettings, fit
from factordemand.expenditure.sample import Sample
from tests.expenditure.cases import GOODS, KEYS, ROWS, YEARS, exact_demands, run, terms, wide
from tests.support import reference_file

INDICES = ["ces", "tornqvist"]


def fitted(rows, **keys):
    own = ExpenditureSettings(**keys)
    return fit.fit_system(Sample.of(own.accounts(Panel.from_frame(rows), "households"), own), own), own


@pytest.mark.parametrize("sigma", [0.4, 1.8])
def test_exact_demands_give_back_sigma_delta_and_the_bias_of_efficiency(sigma):
    results = run(exact_demands(sigma), dynamic=False)
    estimate = terms(results)["estimate"]
    assert estimate["", "sigma"] == pytest.approx(sigma, abs=1e-8)
    assert estimate["a", "omega_1"] - estimate["b", "omega_1"] == pytest.approx(-0.01 / (1 - sigma))
    assert_allclose(results["expenditure_shares"].sort_values("input")["delta"], [0.3, 0.7])


@pytest.mark.parametrize("index", INDICES)
def test_the_demo_s_truth_is_within_three_standard_errors(index):
    demo = economy(0)
    results = run(demo.accounts, **tomllib.loads(demo.study)["expenditure"], index=index)
    both = results["expenditure_coefficients"].merge(demo.truth)
    assert len(both) == len(demo.truth)
    assert (abs(both["estimate"] - both["value"]) < 3 * both["std_error"]).all()


def test_an_extra_variable_that_has_no_log_cuts_the_sample():
    zero = (ROWS["item"] == "cars") & (ROWS["period"].astype(str) == "1983")
    results = run(ROWS.assign(quantity=ROWS["quantity"].mask(zero, 0.0)), **KEYS, index="tornqvist")
    assert "cut to 1984-2019" in results.notices.query("input == 'cars'")["message"].item()


def test_the_linear_estimator_is_weighted_least_squares_under_restriction_29():
    rows = exact_demands(0.5, noise=0.02, speed=0.5)
    value, price = wide(rows, "value"), np.log(wide(rows, "price"))
    shares = value.div(value.sum(axis=1), axis=0)
    relative = price.sub((shares.rolling(2).mean() * price.diff()).sum(axis=1).cumsum(), axis=0)
    demand, base = np.log(shares) - relative, shares.loc["2000"]
    stacked = pd.concat(
        pd.DataFrame(
            {
                "y": demand[good].diff(),
                "short_price": relative[good].diff(),
                "gap": -demand[good].shift(),
                "price": -relative[good].shift(),
                "trend": (np.arange(len(YEARS)) - 20) * bias,
                "a": float(good == "a"),
                "b": float(good == "b"),
                "weight": shares[good].mean(),
            }
        )[1:]
        for good, bias in (("a", 1), ("b", -base["a"] / base["b"]))
    )
    b = sm.WLS(stacked.pop("y"), stacked.drop(columns="weight"), stacked["weight"]).fit().params
    assert b["gap"] < 1, "the case must not reach the bound on speed"
    estimate = terms(run(rows, index="tornqvist", trend_degree=1))["estimate"]
    assert_allclose(
        estimate[""][["short_price", "speed", "sigma"]], [b["short_price"], b["gap"], b["price"] / b["gap"]]
    )
    assert estimate["a", "omega_1"] == pytest.approx(-b["trend"] / (b["gap"] - b["price"]))


@pytest.mark.parametrize(
    "keys",
    [
        {"sigma": [0, 0.3]},
        {"speed": [0.6, 1], "sigma": [0.8, 0.9]},
        {"speed": 0.2, "impact": {"cars": {"petrol": 0.8}}},
    ],
)
def test_no_search_improves_on_the_linear_estimator_under_restrictions(keys):
    linear, own = fitted(ROWS, **KEYS, **keys, index="tornqvist")
    lower, upper = fit._bounds(linear.problem, own)
    free = lower < upper

    def residuals(values):
        vector = linear.vector.copy()
        vector[free] = values
        return linear.problem.weighted(vector)

    start = np.clip(linear.vector + 0.01, lower, upper)[free]
    searched = least_squares(
        residuals, start, bounds=(lower[free], upper[free]), x_scale="jac", gtol=1e-14, ftol=1e-14
    )
    assert_allclose(linear.vector[free], searched.x, atol=1e-5)


def test_standard_errors_match_the_spread_of_estimates():
    """They are asymptotic. On 40 years the speed is biased up: see benchmarks/expenditure_coverage.py."""
    scores = []
    for seed in range(100):
        one, _ = fitted(
            households(PERIODS, np.random.default_rng(seed)), **KEYS, index="tornqvist", trend_degree=1
        )
        scores.append((one.vector[:3] - [0.6, -0.25, 0.3]) / np.sqrt(np.diag(one.covariance))[:3])
    assert_allclose(np.std(scores, axis=0), 1, atol=0.25)


@pytest.mark.parametrize("index", INDICES)
@settings(max_examples=4)
@given(st.permutations(GOODS), st.integers(0, 1000))
def test_estimates_ignore_order_base_year_of_prices_and_inflation(index, goods, seed):
    rng = np.random.default_rng(seed)
    unit = ROWS["item"].map(dict(zip([*GOODS, "cars"], np.exp(rng.normal(0, 3, 4)), strict=True)))
    inflation = 1.1 ** (ROWS["period"].astype(int) - 2000)
    changed = ROWS.assign(price=ROWS["price"] * unit * inflation, quantity=ROWS["quantity"] / unit)
    ours, theirs = (
        terms(run(changed, **KEYS | {"goods": goods}, index=index)),
        terms(run(**KEYS, index=index)),
    )
    assert_allclose((ours["estimate"] - theirs["estimate"]) / theirs["std_error"], 0, atol=1e-4)
    assert_allclose(ours["std_error"], theirs["std_error"], rtol=1e-4)


@pytest.mark.parametrize("index", INDICES)
def test_efficiency_is_only_biased(index):
    results = run(**KEYS, index=index, base=1995)
    paths = results["expenditure_efficiency"].pivot(index="period", columns="input", values="log_efficiency")
    values = (wide(ROWS, "price") * wide(ROWS, "quantity")).loc["1995", GOODS]
    assert_allclose(paths @ values, 0, atol=1e-10)
    assert_allclose(paths.loc["1995"], 0)
    assert paths.abs().max(axis=None) > 0.01


def test_fixed_and_bound_parameters_are_marked():
    results = run(**KEYS, sigma=[0, 0.3], speed=0.25, impact={"cars": {"air_travel": 0.8}})
    held = terms(results).query("status != 'estimated'")
    assert held[["estimate", "status"]].to_numpy().tolist() == [
        [0.3, "at_bound"],
        [0.25, "fixed"],
        [0.8, "fixed"],
    ]
    assert terms(results)["std_error"].isna().sum() == held["std_error"].isna().sum() == 3
    assert "bound" in set(results.notices["kind"])


def test_the_last_recursive_estimate_is_the_full_sample_s():
    results = run(**KEYS)
    last = results["expenditure_recursive"].iloc[-1]
    assert last["period"] == "2019"
    assert last["estimate"] == pytest.approx(-terms(results)["estimate"]["", "speed"], abs=1e-6)


@pytest.mark.parametrize("index", INDICES)
@pytest.mark.parametrize("dynamic", [True, False])
@pytest.mark.parametrize(("sigma", "noise"), [(1, 0), (1, 0.002), (0.999, 0), (0.97, 0.002)])
@pytest.mark.parametrize("drift", [0, 0.01])
def test_sigma_at_or_near_one_is_named(sigma, noise, drift, dynamic, index):
    results = run(exact_demands(sigma, drift=drift, noise=noise), index=index, dynamic=dynamic)
    assert results.notices["kind"].isin(["sigma_near_one", "index_sensitive", "failure"]).any()
    if results.failures.empty:
        assert np.isfinite(results["expenditure_coefficients"]["estimate"]).all()
    else:
        assert "sigma" in results.failures["message"].item()


def test_a_fit_that_stops_early_is_named(monkeypatch):
    monkeypatch.setattr(fit, "MAX_EVALUATIONS", 2)
    assert "not_converged" in set(run(**KEYS).notices["kind"])


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (ROWS, KEYS | {"sample": (2000, 2008)}, "has 8 periods"),
        (ROWS, KEYS | {"base": 1950}, "base period 1950"),
        (ROWS.assign(price=ROWS["price"] * 0 + 1), KEYS, "collinear"),
        (ROWS[ROWS["item"] == "petrol"], {}, "at least two goods"),
    ],
)
def test_an_industry_that_cannot_be_estimated_fails_with_its_cause(rows, keys, message):
    assert message in run(rows, **keys).failures["message"].item()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"goods": ["a"]}, "at least two"),
        ({"goods": ["a", "a"]}, "twice"),
        ({"goods": ["a", "b"], "long_run": ["a"]}, "both a good and"),
        ({"sigma": 1}, "not defined"),
        ({"sigma": -0.5}, "cannot be negative"),
        ({"sigma": [2, 1]}, "must come first"),
        ({"sigma": "high"}, "must be a number"),
        ({"speed": [0, 1]}, "above 0"),
        ({"dynamic": False, "speed": 0.5}, "belongs to the short run"),
        ({"impact": {"cars": {"a": 1}}}, "not in short_run"),
    ],
)
def test_contradictory_settings_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        ExpenditureSettings(**keys)


def test_the_estimators_agree_on_berndt_and_wood():
    rows = pd.read_csv(reference_file("berndt_wood.csv"))
    joint, linear = terms(run(rows)), terms(run(rows, index="tornqvist"))
    assert (abs(joint["estimate"] - linear["estimate"]) < 0.1 * joint["std_error"]).all()


def test_us_industries_with_zeros_and_drifting_shares_keep_their_budgets():
    rows = pd.read_csv(reference_file("us_klems/release_2023.csv"), dtype={"industry": str})
    results = run(rows[rows["industry"].isin(["111CA", "315AL", "334", "481", "511", "523"])])
    assert results.failures.empty
    assert results["expenditure_budget_gap"].query("closure != 'none'")["gap"].abs().max() < 1e-12
