"""The estimated block in the simulator."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from factordemand.model import Scenario, Shock, simulate
from factordemand.model.history import history
from tests.ces.exact import KLEBM, Truth, term, wide

NOISY = Truth(noise=0.004)
CASES = {
    "robust": (NOISY, {}),
    "paper": (NOISY, {"procedure": "paper"}),
    "zeros": (NOISY, {"sigma": {"buildings": 0, "materials": 0}}),
    "second pass": (NOISY, {"second_pass": True}),
    "pooled": (NOISY, {"procedure": "pooled"}),
    "sigma of one": (NOISY, {"sigma": {"energy": 1}, "gamma": (0.1, 1)}),
    "quarters": (Truth(noise=0.004, freq="Q"), {}),
}


@cache
def estimated(case):
    truth, keys = CASES[case]
    return truth.estimate(**keys)


def paths(results, **keys):
    return simulate(results.model, Scenario(**keys)).paths["a"]


def logs(frame, role):
    return np.log(frame[[f"{role}:{name}" for name in KLEBM]].to_numpy())


def response(case, variable, percent=1.0):
    """The elasticity of each input, by period, to a lasting shock."""
    run = paths(estimated(case), until=2200, shocks=[Shock(variable=variable, percent=percent)])
    shocked, reference = (logs(frame.loc[run.start :], "quantity") for frame in (run.shocked, run.reference))
    return (shocked - reference) / np.log1p(percent / 100)


@pytest.mark.parametrize("case", CASES)
def test_history_is_reproduced_with_addfactors_that_are_the_residuals_but_for_the_paasche_gap(case):
    results = estimated(case)
    run = paths(results, historical_addfactors=True)
    assert_allclose(logs(run.reference, "quantity"), logs(run.actual, "quantity"), atol=1e-9)
    addfactors = history(results.model["a"])[[f"addfactor:quantity:{name}" for name in KLEBM]].to_numpy()[1:]
    gap = np.abs(addfactors - wide(results["ces_fit"], "residual", KLEBM).to_numpy()).max(axis=0)
    assert_allclose(
        gap, results["ces_equations"]["paasche_gap_fitted"], atol=1e-4 * (case != "second pass") + 1e-12
    )


@pytest.mark.parametrize("growth", [{}, {"output": 4.0, "prices": 3.0, "efficiency": 1.5}])
@pytest.mark.parametrize("case", CASES)
def test_inputs_settle_on_their_desired_levels_on_a_balanced_path(case, growth):
    results = estimated(case)
    periods = int(np.log(1e-9) / np.log(results["ces_equations"]["largest_root"].max()))
    reference = paths(results, until=results.model["a"].data.index[-1] + periods, growth=growth).reference
    assert_allclose(logs(reference, "quantity")[-1], logs(reference, "desired")[-1], atol=1e-8)
    assert np.ptp(np.diff(logs(reference, "cost")[-2:], axis=0)) < 1e-8


def test_growth_in_labours_efficiency_and_the_wage_alone_is_balanced():
    growth = {"prices": 0.0, "efficiency": 0.0, "price:labour": 1.5, "efficiency:labour": 1.5}
    reference = paths(estimated("robust"), until=2220, growth=growth).reference
    assert_allclose(logs(reference, "quantity")[-1], logs(reference, "desired")[-1], atol=1e-8)


@pytest.mark.parametrize("case", ["robust", "zeros"])
def test_output_acts_with_mu_at_once_and_with_one_in_the_end(case):
    found = response(case, "output")
    assert_allclose(found[0], term(estimated(case), "mu"), atol=1e-4)
    assert_allclose(found[-1], 1, atol=1e-4)


def test_an_equal_rise_in_all_prices_changes_nothing():
    assert_allclose(response("robust", "prices", 10.0), 0, atol=1e-8)


@pytest.mark.parametrize("name", KLEBM)
def test_a_small_price_shock_gives_the_stored_elasticities(name):
    """Cost shares drift a little from those of the last period, while the gaps close."""
    table = estimated("robust")["ces_price_elasticities"].query("price == @name")
    found = response("robust", f"price:{name}", 0.01)
    assert_allclose(found[0], table["short_run"], atol=0.005)
    assert_allclose(found[-1], table["long_run"], atol=0.005)


def test_efficiency_saves_its_input_and_acts_as_a_fall_in_its_price():
    own = np.array(KLEBM) == "energy"
    by_price, by_efficiency = (
        response("robust", f"{role}:energy", 0.01)[-1] for role in ("price", "efficiency")
    )
    assert_allclose(by_efficiency, -by_price - own, atol=1e-3)


@pytest.mark.parametrize("rule", ["last", "mean", "shrunk"])
def test_without_noise_every_rule_projects_the_true_steady_growth(rule):
    truth = Truth(curvature=(0.0,) * 5)
    projection = truth.estimate(projected_growth=rule)["ces_projection"]
    assert_allclose(projection["efficiency_growth"], truth.growth, atol=0.001)


def test_last_and_mean_growth_differ_as_the_true_ones_do():
    truth = Truth()
    changes = np.diff(truth.log_efficiency(), axis=0)
    for rule, expected in (("last", changes[-1]), ("mean", changes.mean(axis=0))):
        assert_allclose(
            truth.estimate(projected_growth=rule)["ces_projection"]["efficiency_growth"], expected, atol=0.001
        )


def test_growth_is_shrunk_by_the_noise():
    truth = Truth(sigma=(0.0,), noise=0.04)
    mean, shrunk = (truth.estimate(sigma=0, projected_growth=rule) for rule in ("mean", "shrunk"))
    kept = 1 / (1 + (shrunk["ces_equations"]["residual_sd"] / 0.03) ** 2)
    assert_allclose(
        shrunk["ces_projection"]["efficiency_growth"], kept * mean["ces_projection"]["efficiency_growth"]
    )


def test_the_blocks_covariances_hold_the_stored_standard_errors():
    results = estimated("robust")
    table = results["ces_coefficients"]
    errors = table.set_index(table["term"] + ":" + table["input"])["std_error"]
    covariances = results.model["a"].covariances
    assert sum(map(len, covariances)) == 4 + 4 * 5
    for covariance in covariances:
        assert_allclose(np.sqrt(np.diag(covariance)), errors[covariance.index])
        assert np.linalg.eigvalsh(covariance).min() > 0
