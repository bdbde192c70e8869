"""What theory says of the estimated models, far into a projection."""

import numpy as np
import pytest

import factordemand
from tests.model.estimated import KAPPAS, estimated

FAR = 2450
PRODUCERS = ["cobb_douglas", "cobb_douglas, quarterly", "ces", "ces, a sigma of 1", "ces, quarterly"]


def deviations(case, until, **shocks):
    scenario = {"until": until, "shocks": [{"variable": v, "percent": p} for v, p in shocks.items()]}
    # In the demo a rise in investment prices would be expected to go on.
    scenario["hold"] = ["expectations"] * (case == "cobb_douglas, quarterly")
    return factordemand.simulate(estimated(case), scenario).table().query("variable == 'quantity'")


def at_the_end(table):
    return table[table["period"] == table["period"].max()]


def test_every_input_tends_to_one_over_kappa_after_a_rise_in_output():
    last = at_the_end(deviations("cobb_douglas", FAR, output=1))
    assert len(last) == 15
    np.testing.assert_allclose(last["percent"], 100 * (1.01 ** (1 / last["industry"].map(KAPPAS)) - 1), 1e-6)


@pytest.mark.parametrize(
    ("case", "kappa"), [("cobb_douglas, quarterly", 0.9), ("ces", 1), ("ces, quarterly", 1)]
)
def test_so_do_the_inputs_of_the_other_models(case, kappa):
    last = at_the_end(deviations(case, 2200, output=1))
    np.testing.assert_allclose(last["percent"], 100 * (1.01 ** (1 / kappa) - 1), rtol=1e-3)


@pytest.mark.parametrize("case", [*PRODUCERS, "leontief"])
def test_an_equal_rise_in_all_prices_changes_nothing(case):
    assert deviations(case, 2035, prices=10)["percent"].abs().max() < 1e-10


@pytest.mark.parametrize("case", ["expenditure", "expenditure, scaled", "expenditure, quarterly"])
def test_nor_does_it_where_the_budget_rises_too(case):
    assert deviations(case, 2035, prices=10, budget=10)["percent"].abs().max() < 1e-10
    assert deviations(case, 2035, prices=10)["percent"].to_numpy() == pytest.approx(100 / 1.1 - 100)


def test_a_price_moves_demand_as_the_cost_shares_say():
    last = at_the_end(deviations("cobb_douglas", FAR, **{"price:energy": 10}))
    shares = estimated("cobb_douglas").table("shares").query("input == 'energy'").set_index("industry")
    elasticity = last["industry"].map(shares["share"]) - (last["input"] == "energy")
    np.testing.assert_allclose(last["percent"], 100 * (1.1**elasticity - 1), rtol=1e-5)


@pytest.mark.parametrize(
    "growth",
    [{}, {"output": 3.5}, {"output": 0, "efficiency": 0, "prices": 2}, {"efficiency": 1, "prices": 3}],
)
def test_the_ces_block_settles_on_its_desired_levels_on_a_balanced_path(growth):
    simulation = factordemand.simulate(
        estimated("ces"), {"until": 2300, "growth": growth}, industries=["mills"]
    )
    path = simulation.paths["mills"].reference
    gaps = np.log(path.filter(regex="^quantity:").to_numpy() / path.filter(like="desired:").to_numpy())
    assert np.abs(gaps[40]).max() > 1e-3
    assert np.abs(gaps[-1]).max() < 1e-8
