import tomllib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError
from scipy.optimize import curve_fit

from factordemand.ces.efficiency import EfficiencySettings, estimate_efficiency
from factordemand.ces.system import CES
from factordemand.data import Panel
from factordemand.demo.efficiency import economy, energy_user
from factordemand.estimation.results import IndustryResult, Results
from tests.support import reference_file

YEARS = pd.period_range("1980", "2019", freq="Y")
T = np.arange(len(YEARS)) - 20.0
GIVEN = {"machinery": 0.004, "labour": 0.02, "materials": 0.0}
TRUTH = pd.Series({"beta": -0.45, "omega_1": 0.016, "omega_2": -0.00048})
ROWS = energy_user(YEARS, np.random.default_rng(0))
CES_PATHS = pd.concat(
    pd.DataFrame({"input": name, "period": YEARS.astype(str), "log_efficiency": rate * (T - 19)})
    for name, rate in (GIVEN | {"energy": 0.3}).items()
)


def run(rows=ROWS, ces=None, **keys):
    return estimate_efficiency(Panel.from_frame(rows), EfficiencySettings(**keys), ces=ces)


def terms(results):
    return results["efficiency_coefficients"].set_index("term")


def ces_results(paths):
    return Results.gather(CES, [IndustryResult("energy_user", {"efficiency": paths})])


def wide(rows, measure):
    return rows.pivot(index="period", columns="item", values=measure)


@pytest.mark.parametrize("chained", [True, False])
def test_exact_ces_data_give_back_the_truth_but_for_the_moving_share(chained):
    """The equation holds energy's share at its base value. The bias from what that leaves out is known."""
    rows = energy_user(YEARS, np.random.default_rng(0), noise=0)
    results = run(rows, given=GIVEN, chained=chained)
    costs = (wide(rows, "price") * wide(rows, "quantity")).drop(columns="output")
    share = (costs["energy"] / costs.sum(axis=1)).to_numpy()
    log_e, beta, base = 0.016 * T - 0.00024 * T**2, TRUTH["beta"], share[T == 0].item()
    links = np.cumsum([0, *((share[1:] + share[:-1]) / 2 * np.diff(log_e))])
    left_out = (links - links[T == 0] if chained else (share + base) / 2 * log_e) - base * log_e

    index = results["efficiency_index"]
    relative = np.log(wide(rows, "price")["energy"].to_numpy()) - index["log_price_index"]
    bias = np.linalg.lstsq(np.column_stack([T**0, relative, T, T**2]), beta * left_out)[0]
    d = 1 + beta * (1 - base)
    expected = np.array([beta, -d * 0.016, d * 0.00024]) + bias[1:]
    assert_allclose(terms(results).loc[["beta", "k_1", "k_2"], "estimate"], expected, rtol=0.005)
    assert_allclose(index["log_efficiency"], log_e, atol=0.01)
    assert_allclose(index["approximation_error"], left_out, atol=0.05 * np.abs(left_out).max())


def test_the_delta_method_agrees_with_estimating_omega_directly():
    price, quantity = np.log(wide(ROWS, "price")), np.log(wide(ROWS, "quantity"))
    costs = np.exp(price + quantity).drop(columns="output")
    shares = costs.div(costs.sum(axis=1), axis=0)
    growth = price[shares.columns].diff() - pd.Series(GIVEN | {"energy": 0.0})
    relative = (price["energy"] - (shares.rolling(2).mean() * growth).sum(axis=1).cumsum()).to_numpy()

    def demand(_, alpha, beta, omega_1, omega_2):
        d = 1 + beta - beta * shares["energy"]["2000"]
        return alpha + beta * relative - d * (omega_1 * T + omega_2 * T**2 / 2)

    intensity = (quantity["energy"] - quantity["output"]).to_numpy()
    estimate, covariance = curve_fit(demand, T, intensity, p0=[-2, *TRUTH])
    ours = terms(run(given=GIVEN)).loc[TRUTH.index]
    assert_allclose(ours["estimate"], estimate[1:], rtol=1e-5)
    assert_allclose(ours["std_error"], np.sqrt(np.diag(covariance))[1:], rtol=1e-4)


def test_the_demo_s_truth_is_within_three_standard_errors():
    demo = economy(0)
    results = run(demo.accounts, **tomllib.loads(demo.study)["efficiency"] | {"only": None})
    both = results["efficiency_coefficients"].merge(demo.truth)
    assert len(both) == 3
    assert (abs(both["estimate"] - both["value"]) < 3 * both["std_error"]).all()


def test_rates_series_and_ces_are_three_ways_to_the_same_efficiency():
    index = pd.DataFrame({"period": YEARS.astype(str), "quantity": 100 * np.exp(0.02 * T)})
    with_series = pd.concat([ROWS, index.assign(industry="energy_user", item="skill")], ignore_index=True)
    expected = terms(run(given=GIVEN))["estimate"]
    for results in (
        run(ces=ces_results(CES_PATHS)),
        run(with_series, given=GIVEN | {"labour": "skill", "machinery": [0.004, 0]}),
    ):
        assert_allclose(terms(results)["estimate"], expected)
        assert "uncorrected" not in set(results.notices["kind"])


def test_given_overrides_ces_and_a_missing_index_is_reported():
    results = run(ces=ces_results(CES_PATHS[CES_PATHS["input"] != "materials"]), given={"labour": 0.0})
    sources = results["efficiency_sources"].set_index("other_input")["source"].to_dict()
    assert sources == {"labour": "given", "machinery": "ces", "materials": "none"}
    assert results.notices["message"].str.contains("efficiency of materials").any()


def test_the_sample_is_cut_to_that_of_ces():
    results = run(ces=ces_results(CES_PATHS[CES_PATHS["period"] >= "1985"]))
    assert results["efficiency_equations"]["first_period"].item() == "1985"
    assert results.notices["message"].str.contains("cut to 1985-2019").any()


def test_d_is_one_plus_beta_where_the_own_price_is_not_in_the_index():
    estimate = terms(run(index_of=["machinery", "labour"]))["estimate"]
    assert estimate["omega_1"] == pytest.approx(-estimate["k_1"] / (1 + estimate["beta"]))


def test_a_fixed_beta_has_no_standard_error():
    table = terms(run(given=GIVEN, beta=-0.45, trend_degree=1))
    assert list(table.index[table["status"] == "fixed"]) == list(table.index[table["std_error"].isna()])
    assert list(table.index[table["status"] == "fixed"]) == ["beta", "d"]
    assert "omega_2" not in table.index


def test_a_share_that_moves_far_is_named():
    exact = energy_user(YEARS, np.random.default_rng(0), noise=0)
    trend = np.exp(-0.08 * (exact["period"].astype(int) - 2000) * (exact["item"] == "energy"))
    assert "approximation" not in set(run(exact, given=GIVEN).notices["kind"])
    assert "approximation" in set(
        run(exact.assign(quantity=exact["quantity"] * trend), given=GIVEN).notices["kind"]
    )


def test_d_at_or_near_zero_is_named():
    assert "not_identified" in set(run(index_of=["labour"], beta=-0.9999).notices["kind"])
    assert "d is 0" in run(index_of=["labour"], beta=-1).failures["message"].item()


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (ROWS, {"sample": (1990, 1994)}, "has 5 periods"),
        (ROWS, {"base": 1970}, "base period 1970"),
        (ROWS, {"ces": ces_results(CES_PATHS.assign(log_efficiency=900.0))}, "runs out of range"),
        (ROWS.assign(price=1.0), {}, "beta must be fixed"),
        (ROWS[ROWS["item"].isin(["energy", "output"])], {}, "another input"),
    ],
)
def test_an_industry_that_cannot_be_estimated_fails_with_its_cause(rows, keys, message):
    assert message in run(rows, **keys).failures["message"].item()


@pytest.mark.parametrize(
    "keys",
    [
        {"input": "output"},
        {"index_of": ["energy"]},
        {"given": {"energy": 0.1}},
        {"index_of": ["a"], "given": {"b": 0}},
        {"given": {"labour": 2}},
    ],
)
def test_contradictory_settings_are_refused(keys):
    with pytest.raises(ValidationError):
        EfficiencySettings(**keys)


def test_all_us_industries_get_finite_estimates():
    results = run(pd.read_csv(reference_file("us_klems/release_2023_klebm.csv"), dtype={"industry": str}))
    assert results["efficiency_equations"]["industry"].nunique() == 63
    for table in results.tables.values():
        assert np.isfinite(table.select_dtypes("number")).all(axis=None)
