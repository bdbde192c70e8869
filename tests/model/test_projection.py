"""After the data: carried residuals, balanced paths, fading growth, ragged edges and runaways."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import factordemand as fd
from factordemand.model import Scenario, Shock, roles, simulate
from factordemand.model.block import Future
from factordemand.model.continuation import with_later_data
from factordemand.model.history import extend
from factordemand.model.runaway import runaway_notices
from factordemand.model.serial import model_from_dict, model_to_dict
from tests.model import blocks
from tests.model.every_system import accounts, quantities, reference, run_of, run_on

FADING = Future(growth=0.01, fading_growth=0.04, half_life=2)


def test_a_carried_residual_keeps_constant_returns_and_the_elasticities():
    run = run_of("leontief", "Y")
    for variable in ("output", "price:energy"):
        scenario = {"until": 2026, "shocks": [{"variable": variable, "percent": 5}]}
        carried, bare = (
            fd.simulate(run, scenario | {"projected_addfactors": keep}).table() for keep in (True, False)
        )
        assert_allclose(carried["percent"], bare["percent"])
        assert np.abs(carried["reference"] / bare["reference"] - 1).max() > 0.01


def test_a_path_that_has_left_the_data_is_not_pulled_back_to_them():
    path = quantities(reference(run_of("leontief", "Y"), start=2020, until=2026))
    assert_allclose(path.loc["2025"], path.loc["2024"])


def test_the_simulation_says_when_it_uses_the_runs_addfactors():
    def notes(name, **scenario):
        return " ".join(fd.simulate(run_of(name, "Y"), scenario).notes)

    assert "own add-factors" in notes("cobb_douglas", until=2030)
    assert "last residuals" in notes("leontief", until=2030)
    assert "add-factors" not in notes("cobb_douglas", until=2030, projected_addfactors=False)
    assert "add-factors" not in notes("cobb_douglas")


def shares(path):
    costs = path.filter(regex="^cost:")
    return costs.div(costs.sum(axis=1), axis=0).to_numpy()


def gaps(path):
    return np.log(quantities(path).to_numpy() / path.filter(like="desired:").to_numpy())


def steady(run, key, percent, until):
    last = run.model()["a"].data[key]
    periods = pd.period_range(last.index[-1] + 1, pd.Period(f"{until}-12", last.index.freq))
    years = np.arange(1, len(periods) + 1) / (4 if periods.freqstr.startswith("Q") else 1)
    return pd.DataFrame({"period": periods.astype(str), key: last.iloc[-1] * (1 + percent / 100) ** years})


@pytest.mark.parametrize("frequency", "YQ")
def test_open_prices_follow_the_scenarios_efficiency(frequency):
    growth = {"efficiency": 0, "efficiency:labour": 1.5}
    path = reference(run_of("ces", frequency), until=2150, growth=growth, seasonal=False)
    assert_allclose(shares(path)[-1], shares(path)[-41], atol=1e-5)
    assert np.abs(gaps(path)[-4:].mean(axis=0)).max() < 1e-4
    real_wage = (path["price:labour"] / path["price:energy"]).groupby(path.index.year).last()
    assert real_wage[2150] / real_wage[2149] == pytest.approx(1.015)


@pytest.mark.parametrize("frequency", "YQ")
@pytest.mark.parametrize("key", ["output", "efficiency:labour"])
def test_a_steady_path_gives_what_its_growth_rate_gives(key, frequency):
    run = run_of("ces", frequency)
    by_path = reference(run, until=2040, paths=steady(run, key, 4, 2040), seasonal=False)
    assert_allclose(by_path, reference(run, until=2040, growth={key: 4}, seasonal=False), rtol=1e-9)


def test_a_step_in_a_path_is_not_normal_growth():
    run = run_of("ces", "Y")
    stepped = steady(run, "output", 4, 2040).assign(output=lambda table: 0.9 * table["output"])
    shocks = [{"variable": "output", "percent": -10}]
    shocked = fd.simulate(run, {"until": 2040, "growth": {"output": 4}, "shocks": shocks}).paths["a"].shocked
    assert_allclose(reference(run, until=2040, paths=stepped), shocked, rtol=1e-9)


def test_labours_efficiency_alone_can_be_the_runs_own_baseline():
    data = accounts("Y")
    path = reference(run_on(data, "ces", projected_growth="labour"), until=2150)
    levels = data.pivot(index="period", columns="item", values="quantity")
    growth = np.log(path.filter(regex="^efficiency:")).diff().iloc[-1]
    assert growth.pop("efficiency:labour") == pytest.approx(
        np.log(levels["output"] / levels["labour"]).diff().mean()
    )
    assert_allclose(growth, 0)
    assert_allclose(shares(path)[-1], shares(path)[-21], atol=1e-5)


def test_growth_fades_unless_the_scenario_sets_it():
    model = blocks.model_of(replace(blocks.error_correction(), future={"efficiency": FADING}))
    model = model_from_dict(model_to_dict(model))

    def growth(**keys):
        path = simulate(model, Scenario(until=2025, **keys)).paths["A"].reference
        return np.log(path["efficiency"]).diff().iloc[-6:].to_numpy()

    assert_allclose(growth(), 0.01 + 0.04 * 0.5 ** (np.arange(1, 7) / 2))
    assert_allclose(growth(growth={"efficiency": 2}), np.log(1.02))


@pytest.mark.parametrize(
    "future", [FADING, Future(0.01, 2.0, 0.02, 0.5, 3), Future(fading_level=1, half_life=1)]
)
def test_later_data_leave_the_blocks_own_future_as_it_was(future):
    block = replace(blocks.error_correction(), future={"efficiency": future})
    later = blocks.error_correction(last="2022").data.drop(columns="efficiency").loc["2020":]
    assert_allclose(
        extend(with_later_data(block, later), 2030)["efficiency"], extend(block, 2030)["efficiency"]
    )


def test_output_and_prices_are_used_beyond_the_last_year_of_capital():
    data = accounts("Y")
    run = run_on(data.query("item != 'machinery' or period < '2024'"), "cobb_douglas")
    simulation = fd.simulate(run, {"until": 2026})
    last = data.query("period == '2024'").set_index("item")
    path, table = simulation.paths["a"].reference, simulation.table().set_index(["input", "period"])
    assert_allclose(path.loc["2024":, "output"], last.at["output", "quantity"])
    assert path.at["2024", "price:labour"] == pytest.approx(last.at["labour", "price"])
    assert table.at[("labour", "2024"), "actual"] == pytest.approx(last.at["labour", "quantity"])
    assert any("2024 are not complete" in note for note in simulation.notes)


@pytest.mark.parametrize("system", ["cobb_douglas", "ces", "leontief"])
def test_a_projection_passes_through_the_inputs_that_outlast_capital(system):
    data = accounts("Y").query("item != 'machinery' or period < '2023'").copy()
    data.loc[(data["item"] == "energy") & (data["period"] >= "2023"), "quantity"] *= 0.5
    run = run_on(data, system)
    shock = {"variable": "output", "percent": 1}
    paths = fd.simulate(run, {"until": 2026, "shocks": [shock]}).paths["a"]
    energy = data.query("item == 'energy' and period >= '2023'")["quantity"].to_numpy()
    assert_allclose(paths.reference.loc["2023":"2024", "quantity:energy"], energy)
    assert paths.shocked.at["2024", "quantity:energy"] > 1.001 * energy[-1]
    if system == "leontief":
        assert_allclose(paths.reference.loc["2025":, "quantity:energy"], energy[-1], rtol=0.03)
    forecast = fd.simulate(run, {"start": 2023, "until": 2026}).paths["a"].reference
    assert forecast.at["2023", "quantity:energy"] > 1.5 * energy[0]


def pushed(addfactor):
    block = blocks.error_correction()
    return replace(block, future={roles.addfactor(roles.quantity("capital")).key: Future(level=addfactor)})


def test_an_input_far_from_its_desired_level_is_named():
    """The gap settles at the add-factor over the speed."""
    (notice,) = runaway_notices(block := pushed(blocks.SPEED * np.log(3)))
    assert (notice.input, notice.kind, notice.severity) == ("capital", "runaway", "serious")
    assert "3.0 times its desired level" in notice.message
    notes = simulate(blocks.model_of(block), Scenario(until=2060)).notes
    assert [note for note in notes if "runs away" in note] == [
        "Warning: industry A, capital runs away: in 2060 it is 3.0 times its desired level."
    ]
    assert runaway_notices(pushed(blocks.SPEED * np.log(1.5))) == []


def test_an_input_that_is_held_under_a_shock_does_not_run_away():
    scenario = Scenario(until=2060, shocks=[Shock(variable="output", percent=300)], hold=["capital"])
    notes = simulate(blocks.model_of(blocks.error_correction()), scenario).notes
    assert not any("runs away" in note for note in notes)


def test_steady_progress_is_no_runaway_however_long_it_lasts():
    notes = simulate(blocks.model_of(blocks.error_correction()), Scenario(until=2400)).notes
    assert not any("runs away" in note for note in notes)


@pytest.mark.parametrize("frequency", "YQ")
def test_a_run_and_its_report_name_an_input_whose_trend_runs_away(frequency, tmp_path):
    data = accounts(frequency)
    years = pd.PeriodIndex(data["period"], freq=frequency).asi8 / (4 if frequency == "Q" else 1) - 54
    boom = np.where(data["item"] == "machinery", np.exp(0.2 * years), 1)
    run = run_on(data.assign(quantity=data["quantity"] * boom), "ces", procedure="paper")
    assert "machinery" in run.table("notices").query("kind == 'runaway'")["input"].tolist()
    assert any("machinery runs away" in note for note in fd.simulate(run, {"until": 2060}).notes)
    if frequency == "Y":
        fd.write_report(run, tmp_path)
        assert any("machinery runs away" in page.read_text("utf-8") for page in tmp_path.rglob("*.html"))


def test_a_first_step_larger_than_any_in_the_data_is_named():
    block = blocks.error_correction()
    for factor, named in ((1, False), (3, True)):
        far = replace(
            block, data=block.data.assign(**{"quantity:capital": factor * block.data["quantity:capital"]})
        )
        notes = simulate(blocks.model_of(far), Scenario(until=2020)).notes
        assert any("capital moves -" in note for note in notes) == named
