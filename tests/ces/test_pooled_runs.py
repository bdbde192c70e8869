"""Stored runs of the pooled procedure: their baselines, and what can be done with them."""

import tempfile
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import factordemand as fd
from tests.ces.exact import unit_demands
from tests.ces.panels import Economy
from tests.stages.support import assert_same_tables
from tests.support import reference_file

YEARS = Economy(industries=4, sigma=0.5, sigma_sd=0.1, walk=0.02)
QUARTERS = replace(YEARS, freq="Q", periods=80, noise=0.01, price_sd=0.02, walk=0.01)
STEADY = {"until": 2070, "growth": {"output": 2, "prices": 2}}
CASES = pytest.mark.parametrize(
    "case",
    [(YEARS, "stochastic"), (YEARS, "polynomial"), (QUARTERS, "stochastic")],
    ids=["Y", "polynomial", "Q"],
)
_STORE = tempfile.TemporaryDirectory(prefix="factordemand-")


def study(**keys):
    return {"ces": {"nesting": list(YEARS.inputs), "procedure": "pooled"} | keys}


@cache
def run_of(economy=YEARS, trend_form="stochastic", half_life=5.0):
    keys = study(trend_form=trend_form, efficiency_half_life=half_life)
    return fd.run(keys, data=economy.frame(), store=_STORE.name, jobs=1)


def yearly(run, scenario):
    """By industry, the yearly means of the logs of the series, with the role and the input as columns."""
    for code, paths in fd.simulate(run, scenario).paths.items():
        logs = np.log(paths.reference.filter(regex="^(quantity|desired|efficiency|cost):"))
        logs.columns = pd.MultiIndex.from_tuples(tuple(key.split(":")) for key in logs)
        yield code, logs.groupby(logs.index.year).mean()


@CASES
@pytest.mark.parametrize("scenario", [STEADY, {"until": 2070}])
def test_after_fifty_years_of_steady_growth_the_gaps_have_closed_and_the_mix_has_settled(case, scenario):
    for _, path in yearly(run_of(*case), scenario):
        assert (path["quantity"] - path["desired"]).iloc[-1].abs().max() < 0.02
        assert np.ptp(path["quantity"].diff().iloc[-1]) < 0.001
        assert np.ptp(path["cost"].diff().iloc[-1]) < 0.001


@CASES
def test_in_the_end_every_gap_is_zero_and_productivity_grows_at_the_lasting_rate(case):
    run = run_of(*case)
    lasting = run.table("ces_projection").groupby("industry")["lasting_efficiency_growth"].first()
    assert lasting.max() > 0
    for code, path in yearly(run, STEADY | {"until": 2220}):
        assert_allclose(path["quantity"].iloc[-1], path["desired"].iloc[-1], atol=1e-6)
        productivity = np.log(1.02) - path["quantity"].diff().iloc[-1]
        assert_allclose(productivity, lasting[code] * (4 if case[0].freq == "Q" else 1), atol=1e-7)


@pytest.mark.parametrize("half_life", [5.0, 12.0])
def test_an_inputs_own_efficiency_growth_halves_as_set(half_life):
    run = run_of(QUARTERS, half_life=half_life)
    table = run.table("ces_projection").query("input == 'labour'").set_index("industry")
    for code, paths in fd.simulate(run, STEADY).paths.items():
        first, lasting = table.loc[code, ["efficiency_growth", "lasting_efficiency_growth"]]
        growth = np.log(paths.reference["efficiency:labour"]).diff()
        assert growth["2021Q1"] == pytest.approx(first)
        assert growth[f"{2021 + half_life:.0f}Q1"] - lasting == pytest.approx((first - lasting) / 2)


def test_a_scenario_sets_the_path_of_efficiency_and_the_shares_still_settle():
    scenario = {"until": 2220, "growth": {"output": 0, "efficiency": 0, "efficiency:labour": 1.5}}
    for _, path in yearly(run_of(), scenario):
        assert_allclose(
            path["quantity"].diff().iloc[-1][list(YEARS.inputs)], [0, -np.log(1.015), 0], atol=1e-7
        )
        assert np.ptp(path["cost"].diff().iloc[-1]) < 1e-7


def test_the_first_projected_change_is_that_of_the_estimated_equation():
    """With a very long half-life, the growth correction stays what it was in the sample."""
    run = run_of(half_life=1000.0)
    coefficients = run.table("ces_coefficients").set_index(["industry", "input", "term"])["estimate"]
    corrections = run.table("ces_equations").set_index(["industry", "input"])["growth_correction"]
    gaps = run.table("ces_projection").set_index(["industry", "input"])["last_gap"]
    for code, paths in fd.simulate(run, {"until": 2021}).paths.items():
        change = np.log(paths.reference.filter(regex="^(quantity|desired_ratio|output)")).diff().iloc[-1]
        for name in YEARS.inputs:
            phi, mu, gamma = (coefficients[code, name, term] for term in ("phi", "mu", "gamma"))
            expected = phi * change[f"desired_ratio:{name}"] + mu * change["output"]
            expected += corrections[code, name] - gamma * gaps[code, name]
            assert change[f"quantity:{name}"] == pytest.approx(expected, abs=1e-4)


def test_long_run_responses_are_those_of_the_cost_function():
    run, shock = run_of(), {"variable": "price:energy", "percent": 1}
    sigmas = run.table("ces_elasticities").groupby("industry")["sigma"].agg(tuple)
    columns = [f"quantity:{name}" for name in YEARS.inputs]
    late = {"until": 2270, "shocks": [shock | {"start": 2170}]}
    for code, paths in fd.simulate(run, late).paths.items():
        cost = paths.reference[[f"cost:{name}" for name in YEARS.inputs]].iloc[-1].to_numpy()
        weights = (cost / cost.cumsum())[1:]
        before, after = (unit_demands(np.array([1, 1, p]), 1, weights, sigmas[code]) for p in (1.0, 1.01))
        assert_allclose((paths.shocked / paths.reference)[columns].iloc[-1], after / before, atol=1e-4)
    for paths in fd.simulate(run, {"until": 2170, "shocks": [shock | {"variable": "output"}]}).paths.values():
        assert_allclose((paths.shocked / paths.reference)[columns].iloc[-1], 1.01, atol=1e-4)


def test_all_that_moves_a_projection_is_a_named_series(tmp_path):
    fd.export(run_of(), "modelflow", tmp_path, scenario=STEADY)
    names = pd.read_csv(tmp_path / "names.csv").query("kind == 'exogenous' and industry == 'i00'")
    assert {"output", "price", "efficiency", "normal_growth"} <= set(names["role"])
    for paths in fd.simulate(run_of(), STEADY).paths.values():
        addfactors = paths.reference.filter(like="addfactor").loc["2021":]
        assert addfactors.shape == (50, 3)
        assert not addfactors.any().any()


def test_one_industry_on_a_stored_runs_priors_gets_that_runs_numbers():
    whole = run_of()
    keys = study(priors_from=whole.id) | {"industries": ["i02"]}
    alone = fd.run(keys, data=YEARS.frame(), store=_STORE.name, jobs=1)
    for name in ("ces_coefficients", "ces_efficiency", "ces_pooling"):
        assert_frame_equal(
            alone.table(name), whole.table(name).query("industry == 'i02'").reset_index(drop=True)
        )
    assert fd.verify(alone, jobs=1).passed


def test_a_revision_moves_the_other_industries_and_diff_says_why():
    first, revised = run_of(), YEARS.frame()
    rows = (revised["industry"] == "i00") & (revised["item"] == "labour")
    revised.loc[rows, "quantity"] *= np.exp(np.random.default_rng(0).normal(0, 0.03, rows.sum()))
    second = fd.run(data=revised, like=first, store=_STORE.name, jobs=1)
    assert fd.verify(second, jobs=1).passed
    others = fd.compare(first, second, jobs=1)["coefficients"].query("industry != 'i00'")
    assert others["move"].abs().max() > 1e-3
    assert_allclose(others["other_industries"], others["move"], atol=1e-8)


def test_the_tables_do_not_depend_on_the_number_of_processes(tmp_path):
    keys = study(trend_form="stochastic", efficiency_half_life=5.0)
    assert_same_tables(fd.run(keys, data=YEARS.frame(), store=tmp_path, jobs=2), run_of())


@pytest.mark.parametrize(
    ("file", "nesting"),
    [
        ("eu_klems/finland.csv", ["capital", "labour", "materials"]),
        ("us_quarterly/industries.csv", ["materials", "value_added"]),
    ],
)
def test_on_real_accounts_the_speeds_are_estimated_and_the_baseline_holds(file, nesting, tmp_path):
    run = fd.run(study(nesting=nesting), data=reference_file(file), store=tmp_path, jobs=1)
    coefficients = run.table("ces_coefficients")
    assert (coefficients.query("term == 'gamma'")["status"] != "estimated").mean() < 0.1
    assert (coefficients.query("term == 'mu' and input == 'labour'")["estimate"] < 0.05).sum() <= 1
    until = int(run.table("coverage")["last_period"].max()[:4]) + 50
    paths = [path for _, path in yearly(run, STEADY | {"until": until})]
    gaps = pd.concat((path["quantity"] - path["desired"]).iloc[-1] for path in paths)
    assert (gaps.abs() > 0.1).mean() < 0.1
    assert np.median([np.ptp(path["quantity"].diff().iloc[-1]) for path in paths]) < 0.001
