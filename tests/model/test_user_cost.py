"""The user cost in the model, against closed forms."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import factordemand as fd
from tests.model.every_system import SECTIONS, accounts, run_on

TAX, PREMIUM, WRITE_OFF = 0.25, 0.0325, 0.2
STEADY = {"until": 2300, "growth": {"output": 0, "efficiency": 0, "prices": 2}, "seasonal": False}


def accounts_with_rates(frequency):
    """Machinery's price is an investment price here."""
    data = accounts(frequency)
    periods = data["period"].unique()
    rng, step = np.random.default_rng(7), 1 if frequency == "Y" else 0.25
    walk = {
        "rate": 0.05 + 0.002 * rng.normal(size=len(periods)).cumsum(),
        "wear": 0.1 + 0.001 * rng.normal(size=len(periods)).cumsum(),
    }
    rates = [
        pd.DataFrame({"industry": "a", "period": periods, "item": k, "price": v}) for k, v in walk.items()
    ]
    inflation = step * rng.normal(0.02, 0.01, len(periods))
    data.loc[data["item"] == "machinery", "price"] = 4 / step * np.exp(inflation.cumsum())
    return pd.concat([data, *rates])


def study(**keys):
    capital = {"machinery": {"depreciation": "wear", "tax_depreciation": WRITE_OFF}}
    common = {"interest": "rate", "tax": TAX, "expectations": "adaptive", "in_model": True}
    return {"user_cost": common | {"capital": capital} | keys}


@cache
def costed(name="cobb_douglas", frequency="Y", **keys):
    return run_on(accounts_with_rates(frequency), name, study(**keys))


def shifted(run, *shocks, **scenario):
    return fd.simulate(run, STEADY | {"shocks": shocks} | scenario).paths["a"]


def closed_form(now, form="kvarts"):
    """Over the investment price, in a steady state with 2% inflation."""
    tax, wear, inflation = now["tax"], now["depreciation:machinery"], 1 - 1 / 1.02
    discount = now["interest"] * (1 - tax) + PREMIUM
    gain = inflation * (1 - wear) if form == "adam" else inflation
    return (discount + wear - gain) * (1 - tax * WRITE_OFF / (WRITE_OFF + discount)) / (1 - tax)


@pytest.mark.parametrize("frequency", "YQ")
@pytest.mark.parametrize("keys", [{}, {"form": "adam"}, {"expectations": "actual"}])
def test_the_equations_give_the_user_cost_that_was_estimated_on(keys, frequency):
    run = costed(frequency=frequency, **keys)
    path = fd.simulate(run).paths["a"]
    assert_allclose(path.reference["price:machinery"], run.table("user_costs")["user_cost"], rtol=1e-12)
    stock, per_year = path.reference["quantity:machinery"], 4 if frequency == "Q" else 1
    left = stock.shift() * (1 - path.reference["depreciation:machinery"] / per_year)
    assert_allclose(path.reference["investment:machinery"], stock - left)


@pytest.mark.parametrize("name", SECTIONS)
def test_it_changes_no_systems_history_and_reaches_its_inputs(name):
    frequency = "Q" if "two levels" in name else "Y"
    run = costed(name, frequency)
    scenario = {"historical_addfactors": True, "shocks": [{"variable": "interest", "points": 1}]}
    if name.startswith("expenditure"):
        with pytest.raises(fd.InputError, match="in_model"):
            fd.simulate(run, scenario)
        return
    table = fd.simulate(run, scenario).table()
    assert_allclose(table["reference"], table["actual"])
    assert table.query("variable == 'quantity'")["percent"].abs().max() > 0.01


@pytest.mark.parametrize("form", ["kvarts", "adam"])
@pytest.mark.parametrize(
    "shock",
    [
        {"variable": "interest", "points": 1},
        {"variable": "tax", "points": 5},
        {"variable": "depreciation:machinery", "percent": 20},
        {"variable": "investment_price:machinery", "percent": 10},
    ],
)
def test_in_the_long_run_capital_answers_its_user_cost_as_the_cost_function_says(shock, form):
    run = costed(form=form)
    paths = shifted(run, shock)
    before, after = paths.reference.iloc[-1], paths.shocked.iloc[-1]
    for now in (before, after):
        assert now["price:machinery"] / now["investment_price:machinery"] == pytest.approx(
            closed_form(now, form)
        )
        worn = now["depreciation:machinery"] * now["quantity:machinery"]
        assert now["investment:machinery"] == pytest.approx(worn)
    change, share = after / before, run.table("shares").set_index("input").at["machinery", "share"]
    assert abs(change["price:machinery"] - 1) > 0.005
    assert change["quantity:machinery"] == pytest.approx(change["price:machinery"] ** (share - 1))
    assert change["quantity:labour"] == pytest.approx(change["price:machinery"] ** share)


def test_a_late_break_in_a_stock_does_not_move_its_investment_price():
    late = {"industry": "a", "item": "machinery", "period": "2024Q3", "measure": "quantity", "size": 0.2}
    run = run_on(accounts_with_rates("Q"), "cobb_douglas", study() | {"breaks": [late]})
    path = fd.simulate(run, {"until": 2026, "growth": {"prices": 2}, "seasonal": True}).paths["a"]
    assert_allclose(path.reference["investment_price:machinery"].pct_change(4).loc["2025":], 0.02)


@pytest.mark.parametrize("order", [list, reversed])
def test_the_growth_of_investment_prices_comes_before_that_of_all_prices(order):
    growth = dict(order([("investment_price", 1), ("prices", 3)]))
    last = fd.simulate(costed(), {"until": 2026, "growth": growth}).paths["a"].reference.tail(2)
    assert_allclose(last[["investment_price:machinery", "price:labour"]].pct_change().iloc[-1], [0.01, 0.03])


def test_held_expectations_keep_a_dearer_investment_from_lowering_the_user_cost():
    shock = {"variable": "investment_price:machinery", "percent": 10}
    free, held = (shifted(costed(), shock, until=2026, hold=hold) for hold in ((), ["expectations"]))
    assert (free.shocked / free.reference).at["2025", "price:machinery"] < 1
    assert_allclose((held.shocked / held.reference).loc["2025":, "price:machinery"], 1.1)


def test_a_user_cost_that_is_not_positive_is_refused_with_its_cause():
    scenario = {"until": 2040, "growth": {"investment_price:machinery": 40}}
    message = r"Industry a, 20\d\d, .* user cost of machinery is not positive, since expected inflation"
    with pytest.raises(fd.SimulationError, match=message):
        fd.simulate(costed(), scenario)
    with pytest.raises(fd.SimulationError, match="Industry a, 2025: interest is 5, "):
        fd.simulate(costed(), {"until": 2026, "paths": pd.DataFrame({"period": [2025], "interest": [5]})})


def test_without_the_setting_the_price_of_capital_stays_exogenous():
    run = costed(in_model=False)
    assert set(fd.simulate(run).table()["variable"]) == {"quantity"}
    with pytest.raises(fd.InputError, match="in_model = true"):
        shifted(run, {"variable": "interest", "points": 1})


def test_only_a_rate_is_shocked_in_points():
    with pytest.raises(fd.InputError, match="not a rate"):
        shifted(costed(), {"variable": "output", "points": 1})


@pytest.mark.parametrize("frequency", "YQ")
def test_rates_after_the_estimation_sample_are_used(frequency):
    run = run_on(accounts_with_rates(frequency), "cobb_douglas", study(), sample=[1900, 2019])
    path = fd.simulate(run, {"start": 2020}).paths["a"].reference
    assert_allclose(path["price:machinery"], run.table("user_costs")["user_cost"], rtol=1e-12)
