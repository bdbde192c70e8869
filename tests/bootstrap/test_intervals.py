"""The table `intervals`, as a run stores it."""

import numpy as np
import pandas as pd
import pytest

import factordemand as fd
from benchmarks.bootstrap_coverage import TARGETED, cobb_douglas, covered
from factordemand.report.responses import Responses
from tests.bootstrap.studies import KEYS, accounts, study
from tests.breaks import test_own_terms as own
from tests.cobb_douglas.synthetic import CAPITAL


def intervals_of(document, data, store, count=4):
    run = fd.run(document, data=data, bootstrap=count, store=store, jobs=1)
    return run, run.table("intervals").set_index(KEYS).sort_index()


@pytest.mark.parametrize("frequency", ["Y", "Q"])
@pytest.mark.parametrize("procedure", ["pooled", "robust", "paper"])
@pytest.mark.parametrize("system", ["cobb_douglas", "ces"])
def test_the_estimates_are_those_of_the_tables_and_of_the_simulator(system, procedure, frequency, tmp_path):
    data = accounts(industries=2, frequency=frequency, periods=48)
    run, found = intervals_of(study(system, procedure=procedure), data, tmp_path, count=2)
    assert np.isfinite(found.drop(columns="system")).all(axis=None)
    assert (found["lower"] <= found["estimate"]).all() and (found["estimate"] <= found["upper"]).all()
    prefix = "ces_" * (system == "ces")
    coefficients = run.table(f"{prefix}coefficients").set_index(KEYS)
    assert found.loc[coefficients.index, "estimate"].tolist() == pytest.approx(
        coefficients["estimate"].tolist()
    )
    for table in {"ces_efficiency", "input_efficiency"} & set(run.table_names):
        paths = run.table(table).assign(term=lambda rows: "log_efficiency_" + rows["period"]).set_index(KEYS)
        assert found.loc[paths.index, "estimate"].tolist() == pytest.approx(paths["log_efficiency"].tolist())
    # The simulator's CES indices are not linear, and their weights move in a projection and with a shock.
    of_output, of_price = (1e-3, 0.03) if system == "ces" else (1e-6, 1e-6)
    for block in run.model(system).blocks:
        simulated = Responses.of(block)
        for item, life in simulated.half_lives.items():
            own = found.loc[block.industry, item]["estimate"]
            assert own["half_life"] == pytest.approx(min(life, 20), abs=10 * of_output)
            for year in (1, 5):
                assert own[f"response_output_{year}"] == pytest.approx(
                    simulated.in_year(item, year), abs=of_output
                )
                price = simulated.in_year(item, year, own_price=True)
                assert own[f"response_price_{year}"] == pytest.approx(price, abs=of_price)


def test_ces_intervals_keep_to_the_ranges_of_the_study_and_of_theory(tmp_path):
    _, found = intervals_of(study("ces", sigma={"energy": [0.1, 0.2]}), accounts(), tmp_path)
    sigma = found.loc[:, "energy", "sigma"]
    assert sigma["lower"].min() >= 0.1 and sigma["upper"].max() <= 0.2
    assert found.xs("response_price_1", level="term")["upper"].max() <= 0
    assert found.xs("response_output_5", level="term")["upper"].max() == pytest.approx(1)


def test_pooled_intervals_cover_the_truth():
    """One panel gives a rough figure; the benchmark has the precise ones."""
    shares = covered(cobb_douglas(1, "annual", "pooled"), 19).filter(TARGETED)
    assert 0.84 < shares.mean() < 0.96
    assert shares.min() > 0.75


def test_a_strong_term_is_always_selected_and_an_absent_one_seldom(tmp_path):
    _, found = intervals_of(study("cobb_douglas", procedure="robust"), accounts(), tmp_path, count=19)
    assert found.loc[:, "materials", "dx_0"]["selected"].min() == 1
    assert 0 < found.xs("dp_2", level="term")["selected"].mean() < 0.2


def test_what_is_imposed_or_exact_has_no_width(tmp_path):
    data = accounts()
    data.loc[data["item"] == "energy", "quantity"] = (
        0.1 * data.loc[data["item"] == "output", "quantity"].to_numpy()
    )
    pin = {"labour": {"terms": ["dx_0", "dtarget_1"], "adjustment": -0.3}}
    run, found = intervals_of(study("cobb_douglas", kappa=1.1, equations=pin), data, tmp_path)
    width = (found["upper"] - found["lower"])["i000"]
    assert width["", "kappa"] == width["labour", "ecm"] == width["energy", "response_output_5"] == 0
    assert min(width["", "growth"], width["labour", "dx_0"], width["labour", "dtarget_1"]) > 0
    assert run.table("replications")["failed"].sum() == 0


def test_change_in_desired_demand_counts_as_its_effects_of_output_and_price(tmp_path):
    pin = {name: {"terms": ["dtarget_0"]} for name in ("labour", "machinery")}
    run, found = intervals_of(
        study("cobb_douglas", kappa=1.25, equations=pin), accounts(industries=1), tmp_path
    )
    own = found.loc["i000"]["estimate"]
    d = 1 - own[:, "share"][CAPITAL].sum()
    assert own["labour", "dx_0"] == pytest.approx(own["labour", "dtarget_0"] / 1.25 / d)
    assert own["labour", "dp_0"] == -own["labour", "dtarget_0"]
    assert found.loc["i000", "labour", "dx_0"]["selected"] == 1
    simulated = Responses.of(run.model()["i000"])
    assert own["labour", "response_output_2"] == pytest.approx(simulated.in_year("labour", 2))


def test_seasonals_get_intervals_as_narrow_as_their_errors(tmp_path):
    data = accounts(industries=1, frequency="Q", periods=80)
    data.loc[(data["item"] == "labour") & data["period"].str.endswith("Q2"), "quantity"] *= 1.2
    _, found = intervals_of(study("cobb_douglas", procedure="paper"), data, tmp_path, count=19)
    seasons = found.loc["i000", "labour"].filter(like="season", axis=0)
    assert seasons["estimate"].abs().max() > 0.1
    assert seasons["std_error"].max() < 0.05


def test_the_covariance_is_of_the_size_of_the_intervals(tmp_path):
    run, found = intervals_of(study("cobb_douglas"), accounts(), tmp_path, count=19)
    own = (
        run.table("bootstrap_covariance").query("input == other_input and term == other_term").set_index(KEYS)
    )
    ratios = own["covariance"] ** 0.5 / found.loc[own.index, "std_error"]
    assert {"kappa", "ecm", "drift"} <= set(own.index.get_level_values("term"))
    assert 0.8 < pd.Series(ratios).median() < 1.2


@pytest.mark.parametrize("procedure", ["pooled", "paper"])
@pytest.mark.parametrize("system", ["cobb_douglas", "ces"])
def test_own_regressors_survive_resampling(system, procedure, tmp_path):
    keys = {"procedure": procedure, "regressors": [own.COLD | {"forced": False}, own.STOPPAGE, own.NOISE]}
    document = {"extras": ["cold", "strike", "noise"], system: own.SECTIONS[system] | keys}
    found = intervals_of(document, own.DATA, tmp_path, count=19)[1].loc["a"]
    for key, truth in {
        ("energy", "long_run_cold"): own.LONG_RUN,
        ("labour", "short_run_strike"): own.STRIKE,
    }.items():
        assert abs(found.loc[key, "estimate"] - truth) < 3 * found.loc[key, "std_error"]
        assert found.loc[key, "lower"] * found.loc[key, "upper"] > 0
        assert found.loc[key, "selected"] > 0.8
    if system == "cobb_douglas":
        dropped = found.loc["energy", "short_run_noise"]
        assert dropped["lower"] < dropped["estimate"] == 0 < dropped["upper"]
        assert dropped["selected"] < 0.5


def test_the_terms_of_an_own_general_model_get_intervals(tmp_path):
    models = {"weather": {"terms": ["dx_0", "dp_0", "short_run_cold", "lagged_cold"]}}
    keys = {"general_models": models, "regressors": [own.COLD | {"inputs": ["buildings"], "forced": False}]}
    document = {"extras": ["cold", "strike", "noise"], "cobb_douglas": {"capital": CAPITAL} | keys}
    selected = intervals_of(document, own.DATA, tmp_path, count=9)[1].loc["a"]["selected"]
    assert selected["energy", "lagged_cold"] > 0.8 > 0.4 > selected["labour", "lagged_cold"]
