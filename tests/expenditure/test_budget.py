"""The equations and their closures, on ADAM's transport model and on random systems."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from factordemand.errors import InputError, SimulationError
from factordemand.expenditure import ExpenditureSystem, adam_transport, simulate

YEARS = pd.period_range("2000", "2011", freq="Y")
GOODS = ["petrol", "public_transport"]
BUDGET, PRICES = pd.Series(100.0, YEARS), pd.DataFrame(1.0, YEARS, GOODS)


def step(size, column="cars"):
    return pd.DataFrame({column: np.where(YEARS.year >= 2002, size, 1.0)}, YEARS)


def walks(rng, columns):
    return pd.DataFrame(
        np.exp(rng.normal(0, 0.02, (len(YEARS), len(columns))).cumsum(axis=0)), YEARS, columns
    )


def box_1(budget, prices, efficiency, cars):
    """The paper's equations, number for number."""
    delta = np.array([0.382311, 1 - 0.382311])
    p, e = prices.to_numpy(), efficiency.to_numpy()
    index = (delta**0.604368 * (p / e) ** (1 - 0.604368)).sum(axis=1, keepdims=True) ** (1 / (1 - 0.604368))
    real, relative = np.log(budget.to_numpy()[:, None] / index), np.log(p / index)
    desired = real - 0.604368 * relative - (1 - 0.604368) * np.log(e) + 0.604368 * np.log(delta)
    drivers = real - 0.256071 * relative + 0.330319 * (1 - 0.604368) * np.log(e)
    drivers += np.array([0.8, -0.551699]) * np.log(cars.to_numpy())
    path = [desired[0]]
    for t in range(1, len(p)):
        path.append(path[-1] + drivers[t] - drivers[t - 1] + 0.330319 * (desired[t - 1] - path[-1]))
    return np.exp(path)


@pytest.mark.parametrize("closure", ["none", "scale", "residual"])
def test_the_fixture_follows_boxes_1_3_and_4(closure):
    rng = np.random.default_rng(0)
    budget, prices, efficiency, cars = (
        100 * walks(rng, ["c"])["c"],
        walks(rng, GOODS),
        walks(rng, GOODS),
        walks(rng, ["cars"]),
    )
    expected = box_1(budget, prices, efficiency, cars)
    if closure == "scale":
        expected *= (budget / (prices * expected).sum(axis=1)).to_numpy()[:, None]
    if closure == "residual":
        expected[:, 1] = (budget - prices["petrol"] * expected[:, 0]) / prices["public_transport"]
    paths = simulate(adam_transport(), budget, prices, extras=cars, efficiency=efficiency, closure=closure)
    assert_allclose(paths.filter(like="quantity"), expected, rtol=1e-12)


def test_a_shock_to_the_car_stock_breaks_the_budget_and_each_closure_restores_it():
    def gap(closure, size):
        return simulate(adam_transport(), BUDGET, PRICES, extras=step(size), closure=closure)[
            "budget_gap"
        ].abs()

    assert gap("none", 1.0).max() < 1e-12
    share = 0.382311**0.604368 / (0.382311**0.604368 + 0.617689**0.604368)
    assert gap("none", 1.1)["2002"] == pytest.approx(share * 1.1**0.8 + (1 - share) * 1.1**-0.551699 - 1)
    assert gap("none", 1.1)["2002"] > 0.004
    assert gap("scale", 1.1).max() < 1e-12
    assert gap("residual", 1.1).max() < 1e-12


def test_a_negative_residual_good_is_a_named_error():
    with pytest.raises(SimulationError, match=r"2002.*public_transport.*residual"):
        simulate(adam_transport(), BUDGET, PRICES, extras=step(4.0))


def test_a_long_run_factor_moves_the_ratio_of_demands_by_itself():
    paths = simulate(adam_transport(), BUDGET, PRICES, extras=step(1), long_run_factors=step(1.2, "petrol"))
    ratio = paths["desired:petrol"] / paths["desired:public_transport"]
    assert ratio["2002"] / ratio["2001"] == pytest.approx(1.2)


@st.composite
def random_cases(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    goods = list("abcde")[: draw(st.integers(2, 5))]
    system = ExpenditureSystem(
        alpha=pd.Series(rng.normal(0, 0.2, len(goods)), goods),
        sigma=draw(st.floats(0, 0.7) | st.floats(1.3, 2.5)),
        short_price=-rng.uniform(),
        speed=rng.uniform(0.2, 1),
        long_run=pd.DataFrame({"cars": rng.normal(0, 0.2, len(goods))}, goods),
        short_run=pd.DataFrame({"cars": rng.normal(0, 0.2, len(goods))}, goods),
    )
    options = {
        "closure": draw(st.sampled_from(["scale", "residual"])),
        "extras": walks(rng, ["cars"]),
        "efficiency": walks(rng, goods),
        "long_run_factors": walks(rng, goods) ** 0.2,
    }
    return system, walks(rng, ["c"])["c"], walks(rng, goods), options


@given(random_cases())
def test_spending_adds_up_in_the_short_and_the_long_run(case):
    system, budget, prices, options = case
    paths = simulate(system, budget, prices, **options)
    for role in ("quantity", "desired"):
        assert_allclose((prices * paths.filter(like=role).to_numpy()).sum(axis=1), budget, rtol=1e-12)


@given(random_cases())
def test_demand_is_homogeneous_in_prices_and_budget(case):
    system, budget, prices, options = case
    inflation = pd.Series(1.3 ** np.arange(len(YEARS)), YEARS)
    inflated = simulate(system, 2 * budget * inflation, prices.mul(inflation, axis=0), **options)
    assert_allclose(inflated, 2 * simulate(system, budget, prices, **options), rtol=1e-10, atol=1e-12)


def test_a_fourth_season_may_be_given_if_it_balances_the_others():
    system, effects = adam_transport(), {"season_1": 0.1, "2": -0.1, "season_3": 0.2, "season_4": -0.2}
    summary = replace(system, seasons=pd.DataFrame(effects, system.goods)).summary()
    assert summary.filter(like="season_", axis=0).iloc[:, 0].tolist() == list(effects.values())


def with_season(name):
    system = adam_transport()
    return replace(system, seasons=pd.DataFrame({name: 0.1}, system.goods))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulate(adam_transport(), BUDGET, PRICES), "extras needs a column 'cars'"),
        (lambda: simulate(adam_transport(), BUDGET, PRICES, extras=step(1, "car")), "Did you mean 'cars'"),
        (lambda: simulate(adam_transport(), BUDGET, PRICES, extras=step(0)), "extras, cars, 2002"),
        (lambda: simulate(adam_transport(), BUDGET[1:], PRICES, extras=step(1)), "same periods"),
        (lambda: simulate(adam_transport(), BUDGET, PRICES, closure="scaled"), "Did you mean 'scale'"),
        (lambda: replace(adam_transport(), sigma=1.0), "not 1"),
        (lambda: replace(adam_transport(), speed=0.0), "above 0"),
        (lambda: replace(adam_transport(), long_run=pd.DataFrame({"cars": [1]}, ["petrol"])), "full row"),
        (lambda: with_season("season_4"), "column 'season_4'"),
        (lambda: with_season("winter"), "column 'winter'"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
