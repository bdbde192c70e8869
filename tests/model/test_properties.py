"""What holds for every system, on years and on quarters."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import factordemand as fd
from tests.model.every_system import CASES, LAST_YEAR, accounts, quantities, reference, run_of, run_on
from tests.model.experiments import legend_of
from tests.model.reading import READERS

pytestmark = pytest.mark.parametrize(("name", "frequency"), CASES)
STILL = {"prices": 0, "efficiency": 0}


def scale_of(name):
    return "budget" if name.startswith("expenditure") else "output"


@pytest.mark.parametrize("last_year", [None, 2019])
def test_a_projection_starts_where_the_data_end(name, frequency, last_year):
    run = run_of(name, frequency, last_year)
    simulation = fd.simulate(run, {"until": 2026, "growth": STILL | {scale_of(name): 0}, "seasonal": False})
    path, data = (
        quantities(frame) for frame in (simulation.paths["a"].reference, simulation.paths["a"].actual)
    )
    assert data.index[-1].year == LAST_YEAR
    first_step = np.log(path.iloc[len(data)] / data.iloc[-1]).abs()
    if name.startswith("leontief") or (frequency == "Y" and name in ("expenditure, static", "efficiency")):
        assert first_step.max() < 1e-12
    else:
        assert (first_step < np.log(data).diff().abs().max()).all()


def test_equal_growth_in_all_prices_changes_nothing(name, frequency):
    def path(inflation):
        real = {"budget": 1.02 * (100 + inflation) - 100} if scale_of(name) == "budget" else {"output": 2}
        growth = {"prices": inflation} | real
        return quantities(reference(run_of(name, frequency), until=2040, growth=growth))

    assert_allclose(path(7), path(0), rtol=1e-9)


def test_rescaling_a_series_changes_only_its_level(name, frequency):
    data = accounts(frequency)
    factors = dict(zip(data["item"].unique(), np.exp(np.random.default_rng(1).normal(0, 4, 5)), strict=True))
    factor = data["item"].map(factors)
    rescaled = data.assign(quantity=data["quantity"] * factor, price=1000 * data["price"] / factor)
    scenario = {"until": 2035, "start": 2015, "growth": {"price:energy": 5}}
    before, after = (reference(run, **scenario) for run in (run_of(name, frequency), run_on(rescaled, name)))
    for key in (key for key in quantities(before) if key != "quantity:bought"):
        assert_allclose(after[key], before[key] * factors[key.partition(":")[2]], rtol=1e-6)


@pytest.mark.parametrize("last_year", [None, 2019])
def test_an_export_solves_to_the_simulation_or_says_why_not(name, frequency, last_year, tmp_path):
    run, scenario = run_of(name, frequency, last_year), {"until": 2027, "growth": {"price:energy": 4}}
    fd.export(run, "frml", tmp_path, scenario=scenario)
    read, legend, path = READERS["frml"](tmp_path), legend_of(tmp_path), reference(run, **scenario)
    read.start = str(path.loc["2019":].index[0]).lower()
    solved = read.solve()
    for row in legend.query("kind == 'endogenous' and role == 'quantity'").itertuples():
        assert_allclose(solved[row.name], path[f"quantity:{row.item}"], rtol=1e-9)
    bare = fd.export(run, "frml", tmp_path)
    assert bare.end.year == LAST_YEAR
    assert any("--until" in note for note in bare.notes)
    assert "--until" in (tmp_path / "model.frm").read_text()


def test_data_after_the_sample_are_used_and_compared(name, frequency):
    run, data = run_of(name, frequency, 2019), accounts(frequency)
    if name.startswith("leontief"):
        data = data.assign(period=data["period"].str[:4])
    truth = data.groupby(["item", "period"])["quantity"].sum()

    def later(**scenario):
        table = fd.simulate(run, scenario).table().query("'2020' <= period < '2025' and input != 'bought'")
        assert table["period"].str[:4].nunique() == 5
        assert_allclose(table["actual"], truth[pd.MultiIndex.from_frame(table[["input", "period"]])])
        return np.log(table["reference"] / table["actual"]).abs().max()

    assert later(until=2030) < 1e-10
    assert later(historical_addfactors=True) < 1e-10
    assert later(start=2020) > 1e-3
    assert any("2020" in note and "add-factors" in note for note in fd.simulate(run, {"until": 2030}).notes)
