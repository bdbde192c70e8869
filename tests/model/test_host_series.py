"""Unit costs, value added and capacity, against the accounts and the production functions."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import factordemand as fd
from tests.model.every_system import CASES, INPUTS, accounts, run_of, run_on


def paths(run, **scenario):
    return fd.simulate(run, scenario, host_series=True).paths["a"]


@pytest.mark.parametrize(("name", "frequency"), [case for case in CASES if "expenditure" not in case[0]])
def test_in_history_they_are_those_of_the_accounts(name, frequency):
    path, data = paths(run_of(name, frequency), historical_addfactors=True).reference, accounts(frequency)
    data = data.assign(value=data["price"] * data["quantity"], year=data["period"].str[:4])
    sums = data.groupby(["year" if name.startswith("leontief") else "period", "item"])
    value, quantity = (sums[measure].sum().unstack() for measure in ("value", "quantity"))
    assert_allclose(path["unit_cost"], value.sum(axis=1) / quantity["output"])
    last = data.query("year == '2024'").groupby("item")[["value", "quantity"]].sum()
    last.loc["output", "value"] = last["value"].sum()
    fixed = quantity * last["value"] / last["quantity"]
    assert_allclose(path["value_added"], fixed["output"] - fixed["energy"] - fixed["materials"])


@pytest.mark.parametrize("name", sorted({name for name, _ in CASES}))
def test_on_a_settled_path_the_inputs_make_the_output_at_the_long_run_cost(name):
    scale = "budget" if name.startswith("expenditure") else "output"
    still = {"prices": 0, "efficiency": 0, scale: 0}
    shocks = [{"variable": "price:energy", "percent": 0.01}]
    both = paths(run_of(name, "Y"), until=2300, growth=still, shocks=shocks, projected_addfactors=False)
    end, change = both.reference.iloc[-1], (both.shocked / both.reference).iloc[-1]
    # Cobb-Douglas keeps a gap for ever, since its constants hold the growth of the past.
    tolerance = 0.15 if name == "cobb_douglas" else 1e-7
    assert end["input_ratio"] == pytest.approx(1, abs=tolerance)
    assert end["unit_cost"] == pytest.approx(end["long_run_unit_cost"], rel=tolerance)
    if name == "cobb_douglas":
        share = run_of(name, "Y").table("shares").set_index("input").at["energy", "share"]
        assert change["long_run_unit_cost"] == pytest.approx(1.0001**share, rel=1e-12)


def test_cobb_douglas_capacity_follows_its_production_function():
    run = run_on(accounts("Y"), "cobb_douglas", kappa=1.2)
    path, shares = paths(run, historical_addfactors=True).reference, run.table("shares")
    logs = np.log(path[[f"quantity:{name}" for name in shares["input"]]])
    made = 1.2 * logs.to_numpy() @ shares["share"].to_numpy() + np.log(path["efficiency"])
    assert np.ptp(np.log(path["capacity"]) - made) < 1e-10
    assert abs(np.log(path["capacity"] / path["output"]).mean()) < 1e-10


def test_the_long_run_cost_of_cobb_douglas_does_not_wait_for_capital():
    both = paths(run_of("cobb_douglas", "Y"), until=2027, shocks=[{"variable": "output", "percent": 5}])
    change = (both.shocked / both.reference).loc["2025":]
    assert_allclose(change["long_run_unit_cost"], 1)
    assert 1 < change["capacity"].iloc[0] < 1.05


@pytest.mark.parametrize("sigma", [0, 0.001, 0.5, 1, 1.6])
def test_ces_capacity_is_the_nested_aggregate_of_the_inputs(sigma):
    """With one σ throughout, the nests are one CES function."""
    path = paths(run_on(accounts("Y"), "ces", sigma=sigma), historical_addfactors=True).reference
    quantity, desired, price = (
        path[[f"{role}:{name}" for name in INPUTS]].to_numpy() for role in ("quantity", "desired", "price")
    )
    ratio, cost = quantity / desired, price * desired
    shares = cost / cost.sum(axis=1, keepdims=True)
    if sigma == 0:
        expected = ratio.min(axis=1)
    elif sigma == 1:
        expected = np.prod(ratio**shares, axis=1)
    else:
        rho = 1 - 1 / sigma
        expected = np.exp(np.logaddexp.reduce(np.log(shares) + rho * np.log(ratio), axis=1) / rho)
    assert_allclose(path["capacity"] / path["output"], expected)


def test_a_static_system_loses_capacity_where_an_input_is_held():
    shocks = [{"variable": "output", "percent": 1}]
    both = paths(run_of("leontief", "Y"), until=2025, shocks=shocks, hold=["machinery"])
    end = both.reference.iloc[-1]
    share = end["price:machinery"] * end["quantity:machinery"] / (end["unit_cost"] * end["output"])
    assert both.shocked["capacity"].iloc[-1] / end["capacity"] == pytest.approx(1 + 0.01 * (1 - share))


def test_value_added_can_be_given_as_a_path():
    run, given = run_of("cobb_douglas", "Y"), pd.DataFrame({"period": [2025], "value_added": [1234.0]})
    assert paths(run, until=2025, paths=given).reference.at["2025", "value_added"] == 1234
    with pytest.raises(fd.InputError, match="--host-series"):
        fd.simulate(run, {"until": 2025, "paths": given})


def test_the_study_can_ask_for_them_and_say_what_is_primary():
    run = run_on(accounts("Y"), "ces", {"model": {"host_series": True, "primary_inputs": ["labour"]}})
    assert any("less machinery, energy, materials" in note for note in fd.simulate(run).notes)
    assert set(fd.simulate(run_of("ces", "Y")).table()["variable"]) == {"quantity"}


def test_a_published_value_added_is_its_history_and_its_unit():
    data = accounts("Y")
    published = data.query("item == 'output'").assign(item="gva", quantity=np.linspace(60, 100, 40))
    run = run_on(pd.concat([data, published]), "cobb_douglas", value_added="gva")
    own, plain = (paths(r, until=2030).reference["value_added"] for r in (run, run_of("cobb_douglas", "Y")))
    assert_allclose(own[:"2024"], published["quantity"])
    assert_allclose(own["2024":] / 100, plain["2024":] / plain["2024"])
