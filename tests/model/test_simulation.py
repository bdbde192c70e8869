from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from factordemand.errors import InputError
from factordemand.model.block import Future
from factordemand.model.growth import is_seasonal
from factordemand.model.scenario import AddFactor, Exogenise, Scenario, Shock, read_scenario
from factordemand.model.simulation import simulate
from tests.model import blocks
from tests.model.blocks import GROWTH, IMPACT, KAPPA, SPEED

MODEL = blocks.model_of(blocks.error_correction("A"), blocks.error_correction("B", last="2017", seed=7))
LABOUR, CAPITAL = "quantity:labour", "quantity:capital"


def paths_of(model=MODEL, industry="A", **keys):
    return simulate(model, Scenario(**keys)).paths[industry]


def response(key=LABOUR, **keys):
    """The deviation in logs, from 2020."""
    paths = paths_of(until=2030, **keys)
    return np.log(paths.shocked[key] / paths.reference[key]).loc["2020":].to_numpy()


def test_history_is_reproduced_only_with_its_addfactors():
    exact = simulate(MODEL, Scenario(historical_addfactors=True)).table()
    np.testing.assert_allclose(exact["reference"], exact["actual"], rtol=1e-13)
    free = simulate(MODEL).table()
    assert list(free.columns) == ["industry", "variable", "input", "period", "actual", "reference"]
    assert free.groupby("industry")["period"].agg(["min", "max"]).to_numpy().tolist() == [
        ["2001", "2019"],
        ["2001", "2017"],
    ]
    assert (free["reference"] != free["actual"]).all()


def test_a_dynamic_simulation_matches_the_recursion_written_out():
    data = np.log(MODEL["A"].data)
    index = 0.7 * data["price:labour"] + 0.3 * data["price:capital"]
    desired = np.log(0.7) + index - data["price:labour"] + (data["output"] - data["efficiency"]) / KAPPA
    v = data[LABOUR].iloc[9]
    for t in range(10, 20):
        v += -0.002 + IMPACT * data["output"].diff().iloc[t] - SPEED * (v - desired.iloc[t - 1]) + 1e-5 * t
    assert paths_of(start=2010).reference[LABOUR].iloc[-1] == pytest.approx(np.exp(v), rel=1e-13)


def test_the_most_specific_growth_rate_holds():
    growth = {"price:labour": 3, "prices": 2, "output": 1}
    simulation = simulate(
        MODEL, Scenario(until=2025, growth=growth, industries={"B": {"growth": {"price": 5}}})
    )
    a, b = (100 * simulation.paths[code].reference.pct_change().iloc[-1] for code in "AB")
    keys = ["output", "price:labour", "price:capital", "efficiency"]
    assert a[keys].tolist() == pytest.approx([1, 3, 2, 100 * np.expm1(GROWTH)])
    assert b[keys[:3]].tolist() == pytest.approx([1, 5, 5])
    assert [str(paths.start) for paths in simulation.paths.values()] == ["2020", "2018"]


def test_a_seasonal_series_grows_on_the_same_quarter_and_a_smooth_one_on_the_last():
    block = blocks.error_correction(first="2000Q1", last="2009Q4")
    data = block.data.assign(output=block.data["output"] * np.tile([0.9, 1.0, 0.95, 1.15], 10))
    model = blocks.model_of(replace(block, data=data))
    ahead = paths_of(model, until=2012, growth={"output": 2, "prices": 2}).reference
    np.testing.assert_allclose(ahead["output"].pct_change(4).loc["2010Q1":], 0.02)
    np.testing.assert_allclose(ahead["price:labour"].pct_change().loc["2010Q1":], 1.02**0.25 - 1)
    flat = paths_of(model, until=2012, seasonal=False).reference
    assert (flat["output"].loc["2010Q1":] == data["output"].iloc[-1]).all()


def test_a_random_walk_is_seldom_taken_for_seasonal():
    walks = np.exp(np.random.default_rng(0).normal(0.01, 0.02, (1000, 60)).cumsum(axis=1))
    assert sum(map(is_seasonal, walks)) <= 15
    assert not is_seasonal(np.exp(0.01 * np.arange(60)))


def test_paths_come_from_a_file_and_growth_goes_on_from_them(tmp_path):
    (tmp_path / "paths.csv").write_text(
        "Industry;period;OUTPUT;Quantity: capital\n;2020;2,5;\n;2021;3;\nb;2021;4;\nA;2022;;0,5\n;1999;1;\n"
    )
    (tmp_path / "plan.toml").write_text('until = 2023\npaths = "paths.csv"\n[growth]\noutput = 10\n')
    simulation = simulate(MODEL, read_scenario(tmp_path / "plan.toml"))
    a, b = (simulation.paths[code] for code in "AB")
    assert a.reference["output"].loc["2020":].tolist() == pytest.approx([2.5, 3, 3.3, 3.63])
    assert b.reference["output"].loc["2020":].tolist() == pytest.approx([2.5, 4, 4.4, 4.84])
    assert a.reference.loc["2022", CAPITAL] == 0.5
    assert a.exogenised[CAPITAL].loc["2020":].tolist() == [False, False, True, False]
    assert simulation.notes[:2] == (
        "Paths before the first simulated period are not used, for: A, B.",
        "Without a growth rate or a path, these stay at their last values: price:labour, price:capital.",
    )


def test_a_temporary_shock_is_a_lasting_one_less_itself_later():
    lasting = response(shocks=[Shock(variable="output", percent=5, start=2022)])
    temporary = response(shocks=[Shock(variable="output", percent=5, start=2022, end=2024)])
    assert lasting[:3] == pytest.approx([0, 0, IMPACT * np.log(1.05)])
    np.testing.assert_allclose(temporary, lasting - np.pad(lasting, (3, 0))[:-3], atol=1e-14)


def test_efficiency_saves_inputs_and_equal_prices_change_nothing():
    saved = response(shocks=[Shock(variable="efficiency", percent=1)])
    np.testing.assert_allclose(saved, -np.log(1.01) / KAPPA * (1 - (1 - SPEED) ** np.arange(11)), atol=1e-14)
    np.testing.assert_allclose(response(shocks=[Shock(variable="prices", percent=10)]), 0, atol=1e-14)


def test_a_shock_starts_in_one_period_for_all_and_only_where_asked():
    shocks = [
        Shock(variable="output", percent=1),
        Shock(variable="price:labour", percent=9, industries=["A"]),
    ]
    table = simulate(MODEL, Scenario(until=2021, shocks=shocks)).table(everything=True)
    percent = table.set_index(["industry", "variable", "input"]).sort_index()["percent"]
    assert percent["B", "output", ""].tolist() == pytest.approx([0, 0, 1, 1])
    assert percent["A", "price", "labour"].tolist() == pytest.approx([9, 9])
    assert (percent["B", "price", "labour"] == 0).all()
    assert percent["A", "addfactor", LABOUR].isna().all()


def test_an_addfactor_dies_out_at_the_speed_of_adjustment():
    decay = (1 - SPEED) ** np.arange(11)
    pushed = paths_of(until=2030, addfactors=[AddFactor(input="labour", value=0.02, end=2020)]).reference
    np.testing.assert_allclose(np.log(pushed / paths_of(until=2030).reference)[LABOUR][20:], 0.02 * decay)
    shocked = response(shocks=[Shock(variable="addfactor:labour", percent=2, end=2020)])
    np.testing.assert_allclose(shocked, np.log(1.02) * decay)


def test_a_shock_to_an_addfactor_in_levels_is_in_per_cent_too():
    scenario = Scenario(until=2020, shocks=[Shock(variable="addfactor:cars", percent=2)])
    table = simulate(blocks.model_of(blocks.budget()), scenario).table().set_index("input")
    assert table.loc["cars", "percent"] == pytest.approx(2)


def test_the_blocks_own_addfactors_can_be_switched_off():
    model = blocks.model_of(replace(MODEL["A"], future={f"addfactor:{LABOUR}": Future(level=0.03)}))
    on, off = (paths_of(model, until=2020, projected_addfactors=flag).reference for flag in (True, False))
    assert np.log(on[LABOUR] / off[LABOUR]).iloc[-1] == pytest.approx(0.03)


def test_an_exogenised_input_follows_its_data_or_its_growth():
    in_history = paths_of(exogenise=[Exogenise(input="capital")])
    assert in_history.reference[CAPITAL].tolist() == in_history.actual[CAPITAL].tolist()
    free = paths_of(until=2030).reference[CAPITAL]
    change = Exogenise(input="capital", growth=4, start=2023, end=2025)
    steered = paths_of(until=2030, exogenise=[change]).reference[CAPITAL]
    assert steered[:"2022"].tolist() == free[:"2022"].tolist()
    assert steered["2025"] == pytest.approx(free["2022"] * 1.04**3)
    assert abs(np.log(steered / free)["2026"]) == pytest.approx(
        (1 - SPEED) * abs(np.log(steered / free)["2025"])
    )


def test_a_held_input_stays_on_its_reference_path():
    shocks = [Shock(variable="output", percent=1)]
    assert not response(CAPITAL, shocks=shocks, hold=["capital"]).any()
    assert response(shocks=shocks, hold=["capital"]).all()
    moved = response(CAPITAL, shocks=[Shock(variable=CAPITAL, percent=3, end=2021)])
    assert moved[:3] == pytest.approx(np.log(1.03) * np.array([1, 1, 1 - SPEED]))


def test_a_start_that_the_data_do_not_allow_is_moved_with_a_note():
    assert simulate(MODEL, Scenario(start=1990)).notes == (
        "The data allow a start in 2001, not 1990, for: A, B.",
    )


def shock(**keys):
    return {"until": 2030, "shocks": [{"variable": "output", "percent": 1} | keys]}


def table(**columns):
    return {"until": 2030, "paths": pd.DataFrame({"period": [2020, 2021]} | columns)}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (shock(variable="price:labor"), "cannot be shocked. Did you mean 'price:labour'"),
        (shock(variable="desired:labour"), "It is in the model, but"),
        (shock(start=2010), "simulated from 2020, and a change begins in 2010"),
        (shock(start=2040), "after the simulation ends in 2030"),
        (shock(start=2025, end=2022), "ends in 2022, before it begins"),
        (shock(industries=["C"]), "no equations for industry 'C'"),
        ({"until": "2030Q1"}, "the model is annual"),
        ({"until": 1995}, "nothing to simulate"),
        ({"growth": {"output": 2}}, "Set a later `until`"),
        ({"until": 2030, "growth": {"outptu": 2}}, "Did you mean 'output'"),
        ({"exogenise": [{"input": "land"}]}, "'land' cannot be exogenised"),
        ({"addfactors": [{"input": "land", "value": 1}]}, "'land' cannot have an add-factor"),
        (table(outpt=[1, 2]), "cannot be given a path. Did you mean 'output'"),
        (table(output=[1, 2], Output=[3, 4]), "the column 'output' twice"),
        (table(output=[1, -2]), "row 1: output is -2, and must be a positive number"),
        (table(output=[1, "x"]), "row 1: output is x"),
        (table(output=[1, 2], period=[2020, 2020]), "row 1: 2020 is given twice"),
        (table(output=[1, 2], period=["2020", "2020Q1"]), "row 1: 2020Q1 has another frequency"),
        (table(output=[1, 2], industry=["A", "Z"]), "row 1: toy has no equations for industry 'Z'"),
    ],
)
def test_a_scenario_that_does_not_fit_the_model_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        simulate(MODEL, Scenario(**keys))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("untill = 2030", "plan.toml: untill: this key is unknown. Did you mean 'until'"),
        ('[[shocks]]\nvariable = "output"\npercent = 1\nstrat = 2020', "shocks 1, strat: .* 'start'"),
        ('[[shocks]]\nvariable = "output"\npercent = -100', "percent: Input should be greater than -100"),
        ('until = "soon"', "until: 'soon' is not a year or a quarter"),
        ("[growth]\noutput = nan", "growth, output: Input should be a finite number"),
        ('hold = ["capital"]', "under a shock, and there is none"),
        ("until = ", "not valid TOML"),
    ],
)
def test_a_bad_scenario_file_is_refused(text, message, tmp_path):
    (tmp_path / "plan.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_scenario(tmp_path / "plan.toml")
