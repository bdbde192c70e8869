"""An exact relation in the accounts is recovered or named, by every system."""

import numpy as np
import pandas as pd
import pytest

from factordemand import Panel, ces, cobb_douglas, expenditure, leontief
from factordemand.data.usable import usable_accounts
from factordemand.estimation.fixed_coefficients import fixed_coefficients
from factordemand.model import step_responses
from tests.cobb_douglas.synthetic import tidy

INPUTS = ["labour", "energy", "materials"]
ESTIMATORS = {
    "robust": lambda p: cobb_douglas.estimate(p, cobb_douglas.CobbDouglasSettings(procedure="robust")),
    "paper": lambda p: cobb_douglas.estimate(p, cobb_douglas.CobbDouglasSettings(procedure="paper")),
    "ces": lambda p: ces.estimate(p, ces.CesSettings(nesting=INPUTS)),
    "second_pass": lambda p: ces.estimate(p, ces.CesSettings(nesting=INPUTS, second_pass=True)),
    "leontief": lambda p: leontief.estimate(p, leontief.LeontiefSettings()),
}
ROUNDINGS = {
    "exact": lambda q: q,
    "one decimal": lambda q: q.round(1),
    "whole": lambda q: q.round(),
    "three digits": lambda q: q.map(lambda figure: float(f"{figure:.3g}")),
}


def accounts(seed, materials, *, quarterly=False):
    """Labour and energy adjust with noise. `materials` gives its log from log output and time."""
    rng = np.random.default_rng(seed)
    periods = pd.period_range("1990", periods=60 if quarterly else 30, freq="Q" if quarterly else "Y")
    n = len(periods)
    x = 7 + np.cumsum(rng.normal(0.015, 0.035, n))
    p = {name: np.cumsum(rng.normal(0.02, 0.04, n)) for name in INPUTS}
    v = {name: x - 1 - 0.5 * (p[name] - p["materials"]) + rng.normal(0, 0.02, n) for name in INPUTS[:2]}
    return tidy("a", periods, x, p, v | {"materials": materials(x, np.arange(n))})


def two_fifths(x, t):
    return np.log(0.4) + x


def responses(results, shock):
    table = step_responses(results.model["a"], 40)
    return table.query("input == 'materials' and shock == @shock")["percent"].to_numpy()


def named(results, kind):
    return results.notices.query("kind == @kind")["input"].tolist()


@pytest.mark.parametrize("system", ESTIMATORS)
@pytest.mark.parametrize(("seed", "rounding"), list(enumerate(ROUNDINGS)))
def test_a_fixed_coefficient_follows_output_at_once_and_no_price(system, seed, rounding):
    frame = accounts(seed, two_fifths, quarterly=seed % 2 == 1)
    results = ESTIMATORS[system](
        Panel.from_frame(frame.assign(quantity=ROUNDINGS[rounding](frame["quantity"])))
    )
    assert named(results, "fixed_coefficient") == ["materials"]
    np.testing.assert_allclose(responses(results, "output"), 1, atol=1e-6)
    np.testing.assert_allclose(responses(results, "price:materials"), 0, atol=1e-6)
    assert "materials" not in results.notices.query("severity == 'serious'")["input"].tolist()


@pytest.mark.parametrize("system", ESTIMATORS)
def test_so_does_a_coefficient_that_falls_steadily(system):
    results = ESTIMATORS[system](Panel.from_frame(accounts(5, lambda x, t: x - 1 - 0.01 * t)))
    assert "-1.00% a period" in results.notices.query("kind == 'fixed_coefficient'")["message"].item()
    np.testing.assert_allclose(responses(results, "output"), 1, atol=1e-6)


def test_in_an_inner_nest_it_follows_output_and_the_notice_says_where_it_belongs():
    panel = Panel.from_frame(accounts(6, two_fifths))
    results = ces.estimate(
        panel, ces.CesSettings(nesting=["materials", "labour", "energy"], sigma={"energy": 0.4})
    )
    assert responses(results, "output")[0] == pytest.approx(1)
    assert "put it last" in results.notices.query("kind == 'fixed_coefficient'")["message"].item()


def test_its_efficiency_equation_has_no_price_effect():
    panel = Panel.from_frame(accounts(7, two_fifths).round({"quantity": 0}))
    results = ces.estimate_efficiency(panel, ces.EfficiencySettings(input="materials"))
    assert named(results, "fixed_coefficient") == ["materials"]
    estimates = results["efficiency_coefficients"].set_index("term")["estimate"]
    assert estimates[["beta", "omega_1"]].tolist() == pytest.approx([0, 0], abs=1e-4)


@pytest.mark.parametrize("system", ["robust", "paper"])
@pytest.mark.parametrize("elasticity", [0.0, 0.6])
def test_another_exact_elasticity_is_kept(system, elasticity):
    results = ESTIMATORS[system](Panel.from_frame(accounts(8, lambda x, t: 1 + elasticity * x)))
    assert named(results, "exact_relation") == ["materials"]
    assert responses(results, "output")[0] == pytest.approx(elasticity, abs=0.005)


def test_ces_recovers_an_exact_impact_too():
    results = ESTIMATORS["ces"](Panel.from_frame(accounts(8, lambda x, t: 1 + 0.6 * x)))
    assert responses(results, "output")[0] == pytest.approx(0.6, abs=0.03)


def test_goods_in_fixed_proportions_do_not_substitute():
    frame = accounts(9, two_fifths).query("item != 'output'")
    frame["quantity"] = np.tile(frame["quantity"].to_numpy()[-30:], 3) * np.repeat([1, 2, 3], 30)
    results = expenditure.estimate(Panel.from_frame(frame), expenditure.ExpenditureSettings(dynamic=False))
    assert results["expenditure_coefficients"].query("term == 'sigma'")["estimate"].item() == pytest.approx(
        0, abs=1e-6
    )


@pytest.mark.parametrize("seed", range(5))
def test_rounded_values_and_prices_show_it_and_a_little_behaviour_hides_it(seed):
    def found(frame):
        return list(fixed_coefficients(usable_accounts(Panel.from_frame(frame), "a")))

    frame = accounts(seed, two_fifths).fillna({"price": 1.0})
    published = frame.assign(
        value=(frame["price"] * frame["quantity"]).round(), price=frame["price"].round(2)
    )
    assert found(published.drop(columns="quantity")) == ["materials"]
    noise = np.random.default_rng(seed).normal(0, 0.003, 30)
    assert found(accounts(seed, lambda x, t: two_fifths(x, t) + noise).round({"quantity": 0})) == []


def test_a_pin_overrules_it_and_a_vintage_without_it_is_searched_again():
    panel = Panel.from_frame(accounts(1, two_fifths))
    pin = {"materials": {"terms": ["dx_0"], "adjustment": -0.1}}
    pinned = cobb_douglas.estimate(panel, cobb_douglas.CobbDouglasSettings(equations=pin))
    assert pinned["equations"]["gum"].tolist()[-1] == "pinned"
    noise = np.random.default_rng(0).normal(0, 0.02, 30)
    later = Panel.from_frame(accounts(1, lambda x, t: two_fifths(x, t) + noise))
    results = cobb_douglas.estimate(
        later, cobb_douglas.CobbDouglasSettings(), like=ESTIMATORS["robust"](panel)
    )
    assert named(results, "searched_again") == ["materials"]
