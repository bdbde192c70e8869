from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from factordemand.errors import InputError
from factordemand.model.productivity import (
    TOTAL,
    Factors,
    productivity_accounts,
    productivity_growth,
    weighted_inputs,
)
from factordemand.model.scenario import Scenario, Shock
from factordemand.model.simulation import simulate
from tests.model import blocks
from tests.model.blocks import GROWTH, KAPPA
from tests.support import reference_file

SHARES = {"labour": 0.3, "machines": 0.06, "buildings": 0.04, "materials": 0.6}
FACTORS = Factors(pd.Series(SHARES), "labour", ["machines", "buildings"])


def published(name):
    return pd.read_csv(reference_file(f"published/{name}.csv"), dtype={"industry": str}, index_col="industry")


def test_table_6_of_hungnes_is_reproduced():
    table = published("modag_productivity")
    ratios = table.rename(columns=lambda name: name.replace("2012", "first").replace("2050", "last"))
    errors = (productivity_growth(ratios, years=38) - table["growth_percent"]).abs()
    # Farming's ratios are printed with one or two significant digits.
    assert errors.pop("10A") < 0.2
    assert errors.max() < 0.08


def test_table_7_of_hungnes_is_reproduced():
    table = published("modag_shift")
    assert (weighted_inputs(table) - table["inputs_percent"]).abs().max() < 0.04


def test_alpha_follows_from_the_shares_of_table_3():
    shares, alpha = (
        published("kvarts_shares").drop(columns="variable_total"),
        published("modag_shift")["alpha"],
    )
    for industry, row in shares.iterrows():
        assert Factors(row, "L", ["K10", "K30", "K40", "K50"]).alpha == pytest.approx(
            alpha[industry], abs=0.01
        )


def model(*codes, **options):
    return blocks.model_of(
        *(blocks.error_correction(c, shares=SHARES, seed=ord(c), **options) for c in codes)
    )


@pytest.mark.parametrize(("first", "last", "per_year"), [("2000", "2019", 1), ("2000Q2", "2019Q3", 4)])
def test_productivity_grows_as_technology_and_scale_imply(first, last, per_year):
    scenario = Scenario(until=2100, growth={"output": 2}, shocks=[Shock(variable="output", percent=1)])
    simulation = simulate(model("A", first=first, last=last), scenario)
    (row,) = productivity_accounts(simulation, {"A": FACTORS}, years=(2090, 2100)).itertuples()
    # The test block's own trend term adds 1e-5/SPEED a period to every input.
    inputs = (np.log(1.02) - GROWTH * per_year) / KAPPA + 1e-5 * per_year / blocks.SPEED
    assert row.alpha == pytest.approx(0.75)
    assert row.growth_percent == pytest.approx(100 * np.expm1((np.log(1.02) - inputs) / 0.4), abs=1e-6)
    assert row.inputs_percent == pytest.approx(100 * (1.01 ** (1 / KAPPA) - 1))
    assert row.q_percent == pytest.approx(100 * (1.01 ** ((1 - 0.6 / KAPPA) / 0.4) - 1))


def test_a_series_of_value_added_is_used_in_history_and_carried_on():
    block = model("A")["A"]
    data = block.data.assign(**{"extra:va": 50 * 1.03 ** np.arange(20)})
    with_series = blocks.model_of(replace(block, data=data))
    simulation = simulate(with_series, Scenario(until=2030))
    own = {"A": replace(FACTORS, value_added="va")}
    (row,) = productivity_accounts(simulation, own, years=(2009, 2019)).itertuples()
    hours = data["quantity:labour"]
    assert row.q_per_l_last / row.q_per_l_first == pytest.approx(1.03**10 * hours["2009"] / hours["2019"])
    pd.testing.assert_frame_equal(*(productivity_accounts(simulation, f) for f in (own, {"A": FACTORS})))


def test_the_total_weights_alpha_by_value_added():
    other = pd.Series(SHARES | {"labour": 0.1, "materials": 0.8})
    factors = {"A": replace(FACTORS, weight=300), "B": replace(FACTORS, shares=other, weight=100)}
    table = productivity_accounts(simulate(model("A", "B"), Scenario(until=2040)), factors).set_index(
        "industry"
    )
    assert table.loc[TOTAL, ["first_year", "last_year"]].tolist() == [2019, 2040]
    assert table.loc[TOTAL, "alpha"] == pytest.approx(0.75 * 0.75 + 0.25 * 0.5)
    assert table.loc[TOTAL, "q_per_l_first"] == pytest.approx(1)
    low, high = sorted(table.loc[["A", "B"], "growth_percent"])
    assert low < table.loc[TOTAL, "growth_percent"] < high


@pytest.mark.parametrize(
    ("factors", "years", "message"),
    [
        (replace(FACTORS, labour="labor"), None, "Did you mean 'labour'"),
        (replace(FACTORS, capital=[]), None, "no capital input"),
        (replace(FACTORS, value_added="va"), None, "needs a positive series 'va'"),
        (FACTORS, (2010, 2050), "cannot be given for 2050"),
        (FACTORS, (2015, 2010), "two whole years in order"),
    ],
)
def test_accounts_that_cannot_be_made_are_refused(factors, years, message):
    with pytest.raises(InputError, match=message):
        productivity_accounts(simulate(model("A")), {"A": factors}, years=years)
