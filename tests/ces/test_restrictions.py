"""Fixed and bounded parameters, trends, and the cases in which the estimator must speak up."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError

from factordemand.ces import CesSettings, likelihood
from tests.ces.exact import KLEBM, Truth, costs, estimate, notices, term, trends_from_indices, wide

NOISY = Truth(noise=0.003)


def assert_finite(results):
    """Only a parameter that was not estimated lacks a standard error."""
    assert results.failures.empty
    for name, table in results.tables.items():
        if "status" in table:
            assert (table["std_error"].isna() == (table["status"] != "estimated")).all(), name
            table = table.fillna({"std_error": 0.0})
        if "r_squared" in table:
            # It is undefined where nothing varies, and the residuals are then zero.
            table = table.assign(r_squared=table["r_squared"].mask(table["residual_sd"] < 1e-12, 1.0))
        if "verdict" in table:
            # An exact relation has no test, and a long run that was given has no estimates to test.
            table = table[table["verdict"] != "exact"]
            assert (table["long_run_p_value"].isna() == (table["estimated"] == "")).all(), name
            table = table.fillna({"long_run_p_value": 0.0})
        assert np.isfinite(table.select_dtypes("number")).all(axis=None), name
    assert np.isfinite(results.model["a"].data).all(axis=None)


@pytest.mark.parametrize(
    ("name", "value"), [("sigma", 0.1), ("phi", 1), ("mu", 0.1), ("gamma", 1), ("alpha", -3)]
)
def test_any_parameter_can_be_fixed(name, value):
    results = NOISY.estimate(**{name: {"energy": value}})
    row = results["ces_coefficients"].set_index(["input", "term"]).loc["energy", name]
    assert (row["estimate"], row["status"]) == (value, "fixed")
    assert_finite(results)


def test_every_parameter_can_be_fixed_at_once():
    results = NOISY.estimate(sigma=0.3, phi=0.5, mu=0.5, gamma=0.2, alpha=-2, trend_degree=0)
    assert set(results["ces_coefficients"]["status"]) == {"fixed"}
    assert not results["ces_efficiency"]["log_efficiency"].any()
    assert_finite(results)


def test_a_bound_that_binds_is_as_good_as_fixing_and_is_reported():
    bounded, fixed = (NOISY.estimate(gamma={"energy": value}) for value in ((0.1, 0.3), 0.3))
    assert_allclose(bounded["ces_coefficients"]["estimate"], fixed["ces_coefficients"]["estimate"], atol=1e-6)
    assert term(bounded, "gamma", "status")[2] == "at_bound"
    assert "gamma = 0.3" in notices(bounded, "bound").set_index("input")["message"]["energy"]
    assert bounded["ces_elasticities"]["conditional_on"].tolist() == [
        "sigma:energy, sigma:buildings, sigma:materials",
        "sigma:buildings, sigma:materials, gamma:energy at its bound",
        "sigma:materials",
        "nothing",
    ]


def test_a_bound_that_does_not_bind_changes_nothing():
    free, bounded = NOISY.estimate(), NOISY.estimate(sigma=(0.05, 0.8), gamma=(0.05, 0.9))
    assert_allclose(free["ces_coefficients"]["estimate"], bounded["ces_coefficients"]["estimate"], atol=1e-5)


def test_a_sigma_of_the_wrong_sign_stops_at_zero():
    results = Truth(sigma=(-0.4,), noise=0.003).estimate()
    assert results["ces_elasticities"][["sigma", "status"]].to_numpy().tolist() == [[0.0, "at_bound"]]
    assert "sigma = 0" in notices(results, "bound").set_index("input")["message"]["labour"]
    assert_finite(results)


def test_with_adams_zeros_phi_is_not_identified_in_the_outer_equations():
    truth = Truth(sigma=(0.5, 0.3, 0.0, 0.0), noise=0.002)
    results = truth.estimate(sigma={"buildings": 0, "materials": 0})
    assert (np.abs(term(results, "sigma") - truth.sigma) < 3 * term(results, "sigma", "std_error"))[:2].all()
    assert term(results, "phi", "status").tolist() == ["estimated"] * 3 + ["not_identified"] * 2
    assert_allclose(term(results, "phi")[3:], term(results, "mu")[3:], atol=1e-3)
    assert notices(results, "not_identified")["input"].tolist() == ["buildings", "materials"]
    assert results["ces_elasticities"]["conditional_on"].tolist() == ["sigma:energy", *["nothing"] * 3]


@pytest.mark.parametrize("procedure", ["paper", "robust"])
def test_prices_that_never_move_apart_do_not_identify_sigma(procedure):
    results = Truth(sigma=(0.5, 0.3), price_sd=0.0, noise=0.003).estimate(procedure=procedure)
    assert results["ces_elasticities"]["status"].tolist() == ["not_identified"] * 2
    assert_finite(results)


@pytest.mark.parametrize("procedure", ["paper", "robust"])
@pytest.mark.parametrize("growing", [True, False])
def test_inputs_in_fixed_proportion_to_output_fit_perfectly(procedure, growing):
    frame = Truth(sigma=(0.5, 0.3)).frame()
    output = frame["period"].map(frame[frame["item"] == "output"].set_index("period")["quantity"])
    results = estimate(
        frame.assign(quantity=output if growing else 2.0), nesting=KLEBM[:3], procedure=procedure
    )
    assert_allclose(term(results, "sigma"), 0, atol=1e-6)
    assert_allclose(results["ces_fit"]["residual"], 0, atol=1e-7)
    assert_finite(results)


def test_trends_have_their_degree_and_can_end_with_flat_growth():
    results = NOISY.estimate(
        trend_degree={"machinery": 0, "labour": 1, "energy": 6, "buildings": 3},
        flat_growth=True,
        trend={"materials": {"trend_1": 0.001}},
    )
    trend = wide(results["ces_efficiency"], "trend", KLEBM)
    t = np.arange(1 - len(trend), 1)
    assert not trend["machinery"].any()
    assert np.ptp(np.diff(trend["labour"])) < 1e-12
    assert_allclose(trend["materials"], 0.001 * t)
    for name, degree in (("energy", 6), ("buildings", 3)):
        polynomial = np.polynomial.Polynomial.fit(t, trend[name], degree)
        assert_allclose(polynomial(t), trend[name], atol=1e-10)
        assert abs(polynomial.deriv(2)(0)) < 1e-10 < abs(polynomial.deriv(2)(t[0]))
    assert notices(results, "not_converged").empty


@pytest.mark.parametrize("second_pass", [False, True])
@pytest.mark.parametrize("sigma", [0.98, 1, 1.02])
def test_an_estimate_near_one_is_moved_to_the_margin(sigma, second_pass):
    truth = Truth(sigma=(sigma, 0.3), noise=0.001)
    results = truth.estimate(second_pass=second_pass)
    found = term(results, "sigma")
    assert abs(found[0] - 1) >= 0.05 - 1e-12
    assert notices(results, "sigma_near_one")["message"].str.contains("σ came out at").any()
    log_e, trend = (wide(results["ces_efficiency"], c, truth.inputs) for c in ("log_efficiency", "trend"))
    cost = costs(truth.frame(), truth.inputs).to_numpy()
    assert_allclose(trends_from_indices(log_e.to_numpy(), cost, found), trend, atol=1e-10)
    assert_finite(results)


@pytest.mark.parametrize("second_pass", [False, True])
@pytest.mark.parametrize("restriction", [1, 1 + 1e-9, (0.99, 1.01)])
def test_a_sigma_kept_at_one_gives_its_nest_one_efficiency_and_a_shift(restriction, second_pass):
    truth = Truth(sigma=(1, 0.3), noise=0.001)
    results = truth.estimate(sigma={"labour": restriction}, second_pass=second_pass)
    log_e, trend, shift = (
        wide(results["ces_efficiency"], c, truth.inputs).to_numpy()
        for c in ("log_efficiency", "trend", "shift")
    )
    assert_allclose(log_e[:, 0], log_e[:, 1])
    assert_allclose(log_e[:, 0], truth.log_efficiency()[:, :2] @ [0.3, 0.7], atol=0.02)
    cost = costs(truth.frame(), truth.inputs).to_numpy()
    assert_allclose(trends_from_indices(log_e, cost, term(results, "sigma")) + shift, trend, atol=1e-12)
    assert notices(results, "sigma_near_one")["input"].tolist() == ["labour"]
    assert_finite(results)


def test_a_sigma_just_outside_the_margin_is_flagged():
    results = Truth(sigma=(0.92,), noise=0.001).estimate()
    assert term(results, "sigma", "status").item() == "estimated"
    assert "near 1" in notices(results, "sigma_near_one")["message"].item()


def test_a_trend_that_is_blown_up_into_wild_efficiency_is_flagged_and_never_overflows():
    truth, keys = Truth(sigma=(0.3,), noise=0.003), {"sigma": 0.99, "sigma_margin": 0.01}
    assert notices(truth.estimate(), "wild_efficiency").empty
    wild = truth.estimate(**keys)
    assert notices(wild, "wild_efficiency")["input"].tolist() == ["machinery", "labour"]
    assert_finite(wild)
    steep = truth.estimate(**keys, trend={"machinery": {"trend_1": 0.5, "trend_2": 0}})
    assert "too large to compute with" in steep.failures["message"].item()


@pytest.mark.parametrize("second_pass", [False, True])
def test_a_fit_that_does_not_converge_is_named(monkeypatch, second_pass):
    monkeypatch.setattr(likelihood, "MOST_ITERATIONS", 1)
    results = NOISY.estimate(second_pass=second_pass)
    found = notices(results, "not_converged")
    assert set(found["input"]) == set(KLEBM[1:])
    assert found["message"].str.startswith("In the first pass").any() == second_pass
    assert_finite(results)


def test_an_input_that_an_industry_lacks_drops_out_of_its_nesting():
    frame = NOISY.frame()
    frame.loc[frame["item"] == "energy", "quantity"] = 0.0
    results = estimate(frame, nesting=KLEBM)
    assert results["ces_elasticities"]["nest"].tolist() == ["labour", "buildings", "materials"]
    assert notices(results, "nesting")["input"].tolist() == ["energy"]
    assert "a nesting needs two inputs" in estimate(frame, nesting=KLEBM[1:3]).failures["message"].item()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({"sample": ("2012", "2020")}, "needs 11 periods"), ({"seasonals": True}, "needs quarters")],
)
def test_an_industry_that_cannot_be_estimated_says_why(keys, cause):
    assert cause in NOISY.estimate(**keys).failures["message"].item()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"nesting": ["labour"]}, "two inputs or more"),
        ({"nesting": ["labour", "output"]}, "not an input"),
        ({"nesting": ["labour", "energy", "labour"]}, "twice"),
        ({"sigma": {"machinery": 0}}, "the innermost is 'labour'"),
        ({"sigma": {"enrgy": 0}}, "Did you mean 'energy'"),
        ({"sigma": -0.1}, "0 or more"),
        ({"sigma": float("nan")}, "no restriction"),
        ({"sigma": True}, "no restriction"),
        ({"phi": [0.8, 0.2]}, "wrong order"),
        ({"mu": {"labour": 1.2}}, "from 0 to 1"),
        ({"gamma": [0, 1]}, "above 0"),
        ({"trend": {"labour": {"trend_2": 0}}, "flat_growth": True}, "no term 'trend_2'"),
        ({"industries": {"a": {"gamma": 2}}}, "industry a"),
    ],
)
def test_bad_settings_are_refused(keys, cause):
    with pytest.raises(ValidationError, match=cause):
        CesSettings(**{"nesting": KLEBM} | keys)
