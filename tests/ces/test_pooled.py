"""The pooled procedure: what it recovers, and what may and may not move an industry's estimates."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from pydantic import ValidationError

from factordemand import ces
from factordemand.data import Panel
from tests.ces.exact import Truth, notices, term, wide
from tests.ces.panels import Economy

SMALL = Economy(industries=12, sigma=0.4, sigma_sd=0.05)
WALKS = Economy(sigma_sd=0.1, walk=0.02)


@cache
def estimated(economy, **keys):
    return economy.estimate(**keys)


def rmse(errors):
    return np.sqrt(np.mean(np.square(errors)))


def of_industry(results, code, table="ces_coefficients"):
    return results[table].query("industry == @code").reset_index(drop=True)


def prior(results, name, of, group="all"):
    return results["ces_priors"].set_index(["group", "input", "term"]).loc[group, name, of]


@pytest.mark.parametrize(
    ("economy", "keys"),
    [
        (WALKS, {}),
        (Economy(curvature_sd=1e-4, seed=1), {"trend_form": "polynomial"}),
        (Economy(industries=20, periods=100, freq="Q", noise=0.01, price_sd=0.02, walk=0.005, seed=2), {}),
    ],
)
def test_sigma_and_the_speeds_are_recovered_far_from_any_stated_prior(economy, keys):
    results = estimated(economy, **keys)
    sigma, gamma = (term(results, name) - economy.of(name) for name in ("sigma", "gamma"))
    assert rmse(sigma) < 0.17
    assert abs(sigma.mean()) < 0.06
    assert abs(gamma.mean()) < 0.04
    assert np.mean(np.abs(sigma) < 2 * np.nan_to_num(term(results, "sigma", "std_error"), nan=0.1)) > 0.85
    assert set(term(results, "gamma", "status")) == {"estimated"}


def test_without_noise_the_priors_leave_the_truth_alone():
    truth = Truth()
    results = truth.estimate(procedure="pooled", trend_form="polynomial")
    for name in ("sigma", "phi", "mu", "gamma"):
        assert_allclose(term(results, name), truth.of(name), atol=0.03)
    assert_allclose(
        wide(results["ces_efficiency"], "log_efficiency", truth.inputs), truth.log_efficiency(), atol=0.02
    )


def test_a_stochastic_trend_follows_a_random_walk_better_and_is_smoother_without_one():
    def error(results):
        found = [of_industry(results, code, "ces_efficiency") for code in economy.truths]
        paths = np.array([wide(table, "log_efficiency", economy.inputs) for table in found])
        errors = paths - [truth.log_efficiency() for truth in economy.truths.values()]
        return rmse(errors - errors.mean(axis=1, keepdims=True))

    economy = replace(SMALL, walk=0.03, noise=0.005)
    assert error(estimated(economy)) < 0.7 * error(estimated(economy, trend_form="polynomial"))
    assert prior(estimated(economy), "labour", "smoothness")["mean"] < 0.4
    assert prior(estimated(SMALL), "labour", "smoothness")["mean"] > 0.7


def test_estimates_stay_off_a_limit_that_the_truth_is_on():
    results = estimated(replace(SMALL, sigma=0.0, sigma_sd=0.0))
    assert set(results["ces_coefficients"]["status"]) == {"estimated"}
    assert ((term(results, "sigma") > 0) & (term(results, "sigma") < 0.15)).all()


def test_an_estimate_is_the_weighted_mean_of_its_own_and_the_panels():
    results = estimated(SMALL)
    table = results["ces_pooling"].query("term in ('sigma', 'mu')").dropna()
    assert len(table) > 50
    assert_allclose(table.eval("weight * own + (1 - weight) * panel"), table["estimate"], atol=0.03)
    both = table.merge(results["ces_coefficients"], on=["industry", "input", "term"])
    assert_allclose(both["estimate_x"], both["estimate_y"])
    assert_allclose(both["prior_share"], 1 - both["weight"])


@pytest.mark.parametrize("count", [1, 3])
def test_a_few_industries_are_estimated_on_the_stated_priors_and_told_so(count):
    economy = replace(SMALL, industries=count, noise=0.005)
    results = economy.estimate()
    assert f"only {count} industr" in notices(results, "weak_priors")["message"].item()
    assert_allclose(term(results, "sigma"), economy.of("sigma"), atol=0.15)
    assert notices(estimated(SMALL), "weak_priors").empty


def test_an_industry_alone_gets_the_same_numbers_from_the_panels_priors():
    whole = estimated(SMALL)
    settings = ces.CesSettings(nesting=SMALL.inputs, procedure="pooled", only=["i04"])
    alone = ces.estimate(Panel.from_frame(SMALL.frame()), settings, priors=whole)
    for name in set(alone.tables) - {"ces_priors"}:
        assert_frame_equal(alone[name], of_industry(whole, "i04", name), check_exact=True)
    assert set(alone["ces_priors"]["source"]) == {"run"}


def test_groups_are_pooled_apart():
    others = Economy(industries=8, sigma=1.5, seed=5).truths
    frame = SMALL.frame(**{f"x{code}": truth for code, truth in others.items()})
    results = SMALL.estimate(frame, groups={"elastic": [f"x{code}" for code in others]})
    assert_frame_equal(of_industry(results, "i03"), of_industry(estimated(SMALL), "i03"))
    assert prior(results, "energy", "sigma", "elastic")["mean"] == pytest.approx(1.5, abs=0.2)


def test_a_failed_a_wild_and_a_tied_industry_do_not_spoil_the_rest():
    wild = Truth(sigma=(3.0, 3.0), growth=(0.0, 0.02, -0.02), noise=0.002, periods=40)
    frame = SMALL.frame(wild=wild, short=Truth(sigma=(0.4, 0.4), periods=6), tied=SMALL.truths["i00"])
    tied = frame["industry"] == "tied"
    output = frame.loc[tied & (frame["item"] == "output"), "quantity"].to_numpy()
    frame.loc[tied & (frame["item"] == "energy"), "quantity"] = 0.1 * output
    results = SMALL.estimate(frame)
    assert results.failures["industry"].tolist() == ["short"]
    assert prior(results, "energy", "gamma")["industries"] == 13
    sigmas = results["ces_elasticities"].set_index("industry")["sigma"]
    moves = sigmas[list(SMALL.truths)] - term(estimated(SMALL), "sigma")
    assert rmse(moves / term(estimated(SMALL), "sigma", "std_error")) < 0.5
    assert_allclose(sigmas["wild"], 3.0, atol=0.3)
    assert "wild" in notices(results, "unlike_panel")["industry"].tolist()


def test_the_studys_values_and_bounds_overrule_the_panel():
    keys = {
        "sigma": {"labour": 0.1, "energy": (0.6, 0.9)},
        "gamma": {"labour": (0.7, 0.8), "energy": 0.02},
        "phi": {"machinery": 1},
        "mu": {"energy": (0.0, 0.2)},
        "alpha": {"energy": -2.0},
        "trend": {"labour": {"trend_1": (0.0, 0.001)}, "machinery": {"trend_1": 0.0}},
        "smoothness": {"machinery": 1},
    }
    results = SMALL.estimate(industries={"i02": keys})
    found = of_industry(results, "i02").set_index(["term", "input"])
    by_term = keys | {"trend_1": {name: own["trend_1"] for name, own in keys["trend"].items()}}
    for name in ("sigma", "gamma", "phi", "mu", "alpha", "trend_1"):
        for item, given in by_term[name].items():
            value, status = found.loc[(name, item), ["estimate", "status"]]
            if isinstance(given, tuple):
                assert (given[0] < value < given[1], status) == (True, "estimated")
            else:
                assert (value, status) == (given, "fixed")
    assert not of_industry(results, "i02", "ces_efficiency").query("input == 'machinery'")["trend"].any()
    assert prior(results, "labour", "sigma")["industries"] == 11


def test_a_bound_that_the_data_reject_acts_as_that_value_fixed():
    truth = Truth(sigma=(0.4, 0.3), noise=0.01)
    bounded, fixed = (
        truth.estimate(procedure="pooled", sigma={"energy": given}) for given in ((1.5, 3.0), 1.5)
    )
    errors = term(fixed, "gamma", "std_error")
    assert np.abs((term(bounded, "gamma") - term(fixed, "gamma")) / errors).max() < 1
    assert (term(bounded, "gamma", "std_error") > errors / 3).all()


def test_an_industry_with_another_procedure_stays_out_of_the_pool():
    results = SMALL.estimate(industries={"i01": {"procedure": "robust"}})
    alone = SMALL.estimate(procedure="robust", only=["i01"])
    assert_frame_equal(of_industry(results, "i01"), alone["ces_coefficients"])
    assert set(results["ces_priors"]["industries"]) == {11}


def test_a_sigma_near_one_is_held_at_the_margin():
    results = estimated(replace(SMALL, industries=3, sigma=1.0, sigma_sd=0.0, noise=0.002))
    table = results["ces_elasticities"]
    assert set(table["sigma"]) <= {0.95, 1.05}
    assert set(table["status"]) == {"at_bound"}


def test_the_units_and_the_order_of_the_industries_change_only_alpha():
    frame = SMALL.frame()
    frame.loc[frame["item"] == "labour", ["price", "quantity"]] *= [1e-3, 1e3]
    frame["industry"] = frame["industry"].replace({"i00": "z"})
    after = SMALL.estimate(frame)["ces_coefficients"].replace({"z": "i00"})
    both = after.merge(estimated(SMALL)["ces_coefficients"], on=["industry", "input", "term"])
    assert_allclose(*both.query("term != 'alpha'")[["estimate_x", "estimate_y"]].to_numpy().T, atol=1e-7)


def test_seasonals_are_recovered_and_leave_the_speeds_alone():
    truth = Truth(sigma=(0.4,), freq="Q", periods=120, noise=0.003, seasons=(0.05, -0.02, 0.0, -0.03))
    results = truth.estimate(procedure="pooled", seasonals=True)
    assert_allclose(term(results, "season_1"), 0.08, atol=0.003)
    assert_allclose(term(results, "gamma"), truth.of("gamma"), atol=0.07)


@pytest.mark.parametrize(
    ("keys", "terms"),
    [
        ({}, {"trend_1"}),
        ({"trend_degree": 2}, {"trend_1", "trend_2"}),
        ({"trend_degree": 6, "flat_growth": True}, {f"trend_{power}" for power in (1, 3, 4, 5, 6)}),
        ({"trend_form": "stochastic", "trend_degree": 0}, set()),
        ({"second_pass": True}, set()),
        ({"sigma": 0, "phi": 1, "mu": 1, "gamma": 1, "trend_degree": 0}, set()),
    ],
)
def test_the_keys_of_a_polynomial_imply_one(keys, terms):
    results = Truth(sigma=(0.4, 0.3), noise=0.01).estimate(procedure="pooled", **keys)
    assert {name for name in results["ces_coefficients"]["term"] if name.startswith("trend")} == terms
    assert np.isfinite(
        pd.concat([results["ces_coefficients"]["estimate"], results["ces_fit"]["residual"]])
    ).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"procedure": "robust", "trend_form": "stochastic"}, 'needs procedure = "pooled"'),
        ({"priors": False}, "always has priors"),
        ({"smoothness": 0}, "above 0"),
        ({"smoothness": {"oil": 0.5}}, "'oil' is not in the nesting"),
        ({"trend_degree": 2, "smoothness": 0.5}, "smoothness needs"),
        ({"trend_form": "stochastic", "trend_degree": 3}, "no other powers"),
        ({"trend_form": "stochastic", "second_pass": True}, "takes the efficiency indices as known"),
        ({"trend": {"labour": {"trend_2": 0}}}, "has no term 'trend_2'"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        ces.CesSettings(**{"nesting": SMALL.inputs, "procedure": "pooled"} | keys)
