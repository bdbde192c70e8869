"""Projections under the pooled Cobb-Douglas procedure, on inputs that drift and adjust slowly."""

import tempfile
from functools import cache

import numpy as np
import pandas as pd
import pytest

import factordemand as fd
from tests.cobb_douglas.synthetic import CAPITAL, SHARES
from tests.pooling.synthetic import STUDY, panel
from tests.support import reference_file

STEADY = {"until": 2074, "growth": {"output": 2, "prices": 2}}
WAGES_GAIN = {"until": 2074, "growth": {"output": 2, "prices": 2, "price:labour": 3.5}}
PINS = {"labour": {"terms": ["dv_1", "dtarget_0", "dtarget_1"]}, "machinery": {"terms": ["dtarget_0"]}}
_STORE = tempfile.TemporaryDirectory(prefix="factordemand-")


@cache
def run_of(frequency="Y", pinned=False, half_life=5.0, slowest=0.0):
    """Labour falls and machinery rises for reasons that prices do not explain. Quarters are seasonal."""
    per_year = 1 if frequency == "Y" else 4
    accounts, _ = panel(3, industries=4, frequency=frequency, periods=35 if per_year == 1 else 80)
    t = accounts.groupby(["industry", "item"]).cumcount()
    drift = accounts["item"].map({"labour": -0.02, "machinery": 0.02}).fillna(0) / per_year
    season = 0.04 * (accounts["item"] == "energy") * (t % 4 == 0) * (per_year == 4)
    accounts["quantity"] *= np.exp(drift * (t - t.max()) + season)
    keys = STUDY | {"efficiency_half_life": half_life, "equations": PINS if pinned else {}}
    keys["slowest_adjustment"] = slowest
    return fd.run({"cobb_douglas": keys}, data=accounts, store=_STORE.name, jobs=1)


def yearly(run, scenario, which="reference"):
    """By industry, the yearly means of the logs of the positive series, and of the gaps."""
    for code, paths in fd.simulate(run, scenario).paths.items():
        frame = getattr(paths, which)
        logs = np.log(frame.filter(regex="^(quantity|output|price:|efficiency|desired)"))
        yield code, logs.join(frame.filter(regex="^(gap|addfactor)")).groupby(frame.index.year).mean()


CASES = pytest.mark.parametrize("case", [("Y", False), ("Q", False), ("Y", True)], ids=["Y", "Q", "pinned"])


@CASES
def test_in_history_the_model_is_the_estimated_equation(case):
    run = run_of(*case)
    paths = fd.simulate(run, {"historical_addfactors": True}).paths
    for (code, name), fit in run.table("fit").groupby(["industry", "input"]):
        history = paths[code].actual.tail(len(fit))
        assert history[f"addfactor:quantity:{name}"].to_numpy() == pytest.approx(fit["residual"], abs=1e-10)
        assert np.log(history[f"desired:{name}"]).to_numpy() == pytest.approx(fit["desired"], abs=1e-10)


@CASES
def test_with_steady_growth_every_gap_closes_and_the_mix_settles(case):
    for _, path in yearly(run_of(*case), STEADY):
        assert path.filter(like="gap:").iloc[-1].abs().max() < 0.05
        assert np.ptp(path.filter(like="quantity:").filter(regex="^q").diff().iloc[-1]) < 0.001
        assert not path.filter(like="addfactor").loc[2025:].any().any()


@CASES
@pytest.mark.parametrize("scenario", [STEADY, WAGES_GAIN, {"growth": {"output": -1, "efficiency": 2}}])
def test_in_the_end_every_gap_is_zero(case, scenario):
    # The calendar ends too soon for the slowest of the free estimates.
    run = run_of(*case, slowest=-0.04 if case[0] == "Y" else -0.01)
    roots = run.table("equations").set_index(["industry", "input"])["largest_root"]
    for code, path in yearly(run, scenario | {"until": 2250}):
        # A pinned speed ignores that limit, so take where the gap's geometric decay ends.
        gaps, left = path.filter(like="gap:"), roots[code].add_prefix("gap:") ** 50 if case[1] else 0.0
        assert ((gaps.loc[2250] - left * gaps.loc[2200]) / (1 - left)).abs().max(skipna=False) < 1e-3


@CASES
def test_productivity_tends_to_what_scale_and_growth_imply(case):
    run = run_of(*case)
    shares, long_run = run.table("shares").set_index("input"), run.table("long_run").set_index("industry")
    for code, path in yearly(run, STEADY | {"until": 2124}):
        growth = path.diff().iloc[-1]
        inputs = sum(
            s * growth[f"quantity:{i}"] for i, s in shares.query("industry == @code")["share"].items()
        )
        progress = long_run.loc[code, "growth"] * (1 if case[0] == "Y" else 4)
        assert inputs == pytest.approx((growth["output"] - progress) / long_run.loc[code, "kappa"], abs=1e-4)


def test_long_run_responses_are_those_of_the_cost_function():
    run = run_of()
    shares = run.table("shares").query("industry == 'i000'").set_index("input")["share"]
    kappa = run.table("long_run")["kappa"].iloc[0]
    for row in fd.model.step_responses(run.model()["i000"], 600).query("step == 600").itertuples():
        price = row.shock.removeprefix("price:")
        elasticity = 1 / kappa if row.shock == "output" else shares[price] - (price == row.input)
        assert np.log1p(row.percent / 100) / np.log(1.01) == pytest.approx(elasticity, abs=1e-3)


def test_the_first_forecast_is_that_of_the_estimated_equation_with_its_pooled_drift():
    run = run_of()
    coefficients = run.table("coefficients").set_index(["industry", "input", "term"])["estimate"].sort_index()
    drifts = run.table("baseline").set_index(["industry", "input"])["drift"]
    for code, paths in fd.simulate(run, {"until": 2025}).paths.items():
        for name in SHARES:
            index = f"price_index:{'all' if name in CAPITAL else 'variable'}"
            logs = np.log(paths.reference[[f"quantity:{name}", "output", f"price:{name}", index]]).diff()
            changes = {"dv": logs.iloc[:, 0], "dx": logs["output"], "dp": logs.iloc[:, 2] - logs[index]}
            short_run = sum(
                value * changes[term[:2]].iloc[-1 - int(term[-1])]
                for term, value in coefficients[code, name].items()
                if term[:2] in changes
            )
            assert changes["dv"].iloc[-1] == pytest.approx(drifts[code, name] + short_run, abs=1e-10)


def test_efficiency_carries_the_drift_and_its_growth_halves_as_set():
    for half_life in (5.0, 12.0):
        run = run_of(half_life=half_life)
        first = run.table("baseline").set_index(["industry", "input"])["efficiency_growth"]
        for code, path in yearly(run, STEADY):
            growth = path["efficiency:machinery"].diff()
            assert growth[2025] == pytest.approx(first[code, "machinery"])
            assert growth[2025 + half_life] == pytest.approx(growth[2025] / 2)
            assert path.loc[2024, "efficiency:machinery"] == 0
    past = run.table("input_efficiency").query("period == '1990'").groupby("input")["log_efficiency"].mean()
    assert past["machinery"] > 0.1 and past["labour"] < -0.1


def test_a_scenario_sets_the_path_of_an_inputs_efficiency():
    scenario = {"until": 2224, "growth": {"output": 0, "efficiency": 0, "efficiency:labour": 1.5}}
    for _, path in yearly(run_of(), scenario):
        growth = path.diff().iloc[-1]
        assert growth["quantity:labour"] == pytest.approx(-np.log(1.015), abs=1e-4)
        assert growth["quantity:energy"] == pytest.approx(0, abs=1e-4)


def test_all_that_moves_a_projection_is_in_the_databank(tmp_path):
    fd.export(run_of(), "modelflow", tmp_path, scenario=STEADY)
    names = pd.read_csv(tmp_path / "names.csv").query("kind == 'exogenous' and industry == 'i000'")
    assert {"efficiency", "normal_growth", "normal_inflation"} <= set(names["role"])
    assert set(names.query("role == 'efficiency'")["item"].dropna()) == set(SHARES)
    with_them, without = (
        fd.simulate(run_of(), STEADY | {"projected_addfactors": on}).table() for on in (True, False)
    )
    assert with_them.equals(without)


@pytest.mark.parametrize(
    ("file", "capital"),
    [("eu_klems/finland.csv", ["capital"]), ("us_klems/release_2023_klebm.csv", CAPITAL)],
)
def test_on_real_accounts_the_speeds_are_estimated_and_the_baseline_holds(file, capital, tmp_path):
    study = {"cobb_douglas": {"procedure": "pooled", "capital": capital}}
    run = fd.run(study, data=reference_file(file), store=tmp_path, jobs=1)
    coefficients = run.table("coefficients")
    assert (coefficients.query("term == 'ecm'")["status"] != "estimated").mean() < 0.1
    assert (coefficients.query("term == 'dx_0' and input == 'labour'")["estimate"] < 0.05).mean() < 0.05
    last = int(run.table("coverage")["last_period"].max())
    for scenario in (STEADY, WAGES_GAIN):
        gaps = pd.concat(
            p.filter(like="gap:").iloc[-1] for _, p in yearly(run, scenario | {"until": last + 50})
        )
        assert (gaps.abs() > 0.1).mean() < 0.1
