"""Stored runs: the example, the demo's industries, a new vintage, and the US accounts."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import factordemand
from factordemand import ces
from factordemand.demo import ces as demo
from factordemand.model import Scenario, simulate
from tests.ces import example
from tests.ces.exact import KLEBM, Truth, estimate, notices, trends_from_indices, wide
from tests.support import ROOT, reference_file

KLBME = ("machinery", "labour", "buildings", "materials", "energy")
ZEROS = {"buildings": 0, "materials": 0}
US_ACCOUNTS = "us_klems/release_2023_klebm.csv"


def test_the_example_finds_the_sigmas_that_made_it(tmp_path):
    pd.testing.assert_frame_equal(
        pd.read_csv(ROOT / "data" / "ces.csv", dtype={"period": str}), example.accounts(), rtol=1e-5
    )
    table = factordemand.run(ROOT / "data" / "ces.toml", store=tmp_path, jobs=1).table("ces_elasticities")
    truth = [sigma for industry in example.INDUSTRIES for sigma in industry.sigmas.values()]
    assert ((table["sigma"] - truth).abs() <= 3 * table["std_error"].fillna(0)).all()


def test_the_demo_recovers_its_truth():
    economy = demo.economy(0)
    results = estimate(economy.accounts, **tomllib.loads(economy.study)["ces"])
    table = economy.truth.merge(results["ces_coefficients"], how="left")
    ratios = (table["estimate"] - table["value"]) / table["std_error"]
    assert table["estimate"].notna().all()
    assert ratios.count() >= 45
    assert np.sqrt((ratios**2).mean()) < 1.5


def test_a_run_like_an_earlier_one_keeps_its_restrictions_and_flags_new_failures(tmp_path):
    new = Truth(noise=0.005).frame()
    old = new[new["period"] < "2018"]
    new.loc[(new["item"] == "energy") & (new["period"] == "2019"), "quantity"] *= 1.5
    study = {"ces": {"nesting": list(KLEBM), "sigma": {"buildings": 0}, "trend_degree": {"labour": 3}}}
    earlier = factordemand.run(study, data=old, store=tmp_path, jobs=1)
    later = factordemand.run(data=new, like=earlier, store=tmp_path, jobs=1)

    before, after = (run.table("ces_coefficients") for run in (earlier, later))
    pd.testing.assert_frame_equal(before[["input", "term"]], after[["input", "term"]])
    assert_allclose(
        after["estimate"], estimate(new, **study["ces"])["ces_coefficients"]["estimate"], atol=1e-8
    )
    assert "energy" in later.table("notices").query("kind == 'newly_failed'")["input"].tolist()


@pytest.fixture(scope="module")
def us_panel():
    return factordemand.read_panel(reference_file(US_ACCOUNTS))


US_STUDIES = [
    {"nesting": KLEBM},
    {"nesting": KLEBM, "sigma": ZEROS},
    {"nesting": KLBME},
    {"nesting": KLBME, "sigma": ZEROS},
    {"nesting": KLEBM, "procedure": "paper"},
]


@pytest.mark.parametrize("turn", range(len(US_STUDIES)))
def test_us_industries_are_estimated_and_stable(us_panel, turn):
    """The studies share the 63 industries out among them, to keep the test short."""
    settings = ces.CesSettings(only=us_panel.industries[turn :: len(US_STUDIES)], **US_STUDIES[turn])
    nesting = settings.nesting
    results = ces.estimate(us_panel, settings)
    assert results.failures.empty
    assert notices(results, "not_converged").empty
    sigmas = results["ces_elasticities"].groupby("industry")["sigma"]
    assert len(sigmas) == len(settings.only) >= 12
    assert (sigmas.min() >= 0).all()
    assert (results["ces_equations"]["largest_root"] < 1).all()
    for industry, table in results["ces_efficiency"].groupby("industry"):
        cost = settings.accounts(us_panel, industry).value[list(nesting)].to_numpy()
        log_e, trend = (wide(table, column, nesting).to_numpy() for column in ("log_efficiency", "trend"))
        assert_allclose(
            trends_from_indices(log_e, cost, sigmas.get_group(industry).to_numpy()), trend, atol=1e-8
        )


def test_us_industries_settle_on_their_desired_levels(us_panel):
    results = ces.estimate(us_panel, ces.CesSettings(nesting=KLEBM, only=us_panel.industries[::16]))
    for paths in simulate(results.model, Scenario(until=2321)).paths.values():
        last = paths.reference.iloc[-1]
        assert_allclose([last[f"quantity:{name}"] / last[f"desired:{name}"] for name in KLEBM], 1, atol=1e-5)
