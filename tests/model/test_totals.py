"""Totals, groups and productivity over time."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import factordemand as fd
from tests.cobb_douglas.synthetic import accounts
from tests.model.every_system import SECTIONS, run_on

DATA = accounts().query("item != 'buildings'")
GOODS = {"goods": ["farms", "mills"]}
SHIFT = {"until": 2035, "shocks": [{"variable": "output", "percent": 2, "industries": ["farms"]}]}


def path(table, industry, variable, column="reference", item=""):
    return table.query("industry == @industry and variable == @variable and input == @item")[
        column
    ].to_numpy()


@pytest.mark.parametrize("name", SECTIONS)
def test_totals_are_the_accounts_at_the_last_years_prices(name):
    run = run_on(DATA, name, {"model": {"groups": GOODS}})
    table = fd.totals(run, fd.simulate(run, {"start": 1990, "historical_addfactors": True}))
    rows = DATA.query("item == 'energy' and period >= '1990'")
    fixed = rows["quantity"] * rows.groupby("industry")["price"].transform("last")
    for group, kept in (("(total)", rows["industry"] != ""), ("goods", rows["industry"] != "shops")):
        expected = fixed[kept].groupby(rows["period"]).sum()
        for column in ("actual", "reference"):
            assert_allclose(path(table, group, "quantity", column, "energy"), expected)


def test_they_do_not_depend_on_an_industrys_units_and_add_up():
    factor = np.where(DATA["industry"] == "farms", 1000, 1)
    rescaled = DATA.assign(quantity=DATA["quantity"] * factor, price=DATA["price"] / factor)
    tables = []
    for data in (DATA, rescaled):
        run = run_on(data, "cobb_douglas")
        simulation = fd.simulate(run, SHIFT, host_series=True)
        tables.append(fd.totals(run, simulation, groups=GOODS | {"trade": ["shops"]}))
    pd.testing.assert_frame_equal(*tables, atol=1e-9)
    total, goods, trade = (
        path(tables[0], group, "value_added", "shocked") for group in ("(total)", "goods", "trade")
    )
    assert_allclose(total, goods + trade)
    assert_allclose(trade, simulation.paths["shops"].shocked.loc["2025":, "value_added"])
    assert (
        0
        < path(tables[0], "(total)", "output", "percent")[0]
        < path(tables[0], "goods", "output", "percent")[0]
        < 2
    )


@pytest.mark.parametrize(
    ("groups", "message"),
    [({"x": ["mill"]}, "Did you mean 'mills'"), ({"x": ["shops"]}, "lacks"), ({"farms": ["mills"]}, "own")],
)
def test_a_group_that_cannot_be_summed_is_refused(groups, message):
    run = run_on(DATA, "cobb_douglas")
    with pytest.raises(fd.InputError, match=message):
        fd.totals(run, fd.simulate(run, industries=GOODS["goods"]), groups=groups)


def test_productivity_follows_a_given_path_of_value_added():
    run = run_on(DATA, "cobb_douglas")
    own = fd.simulate(run, {"until": 2035}, host_series=True)
    added = own.paths["farms"].reference.loc["2025":, "value_added"] * 1.01 ** np.arange(1, 12)
    given = pd.DataFrame(
        {"industry": "farms", "period": added.index.astype(str), "value_added": added.to_numpy()}
    )
    raised = fd.simulate(run, {"until": 2035, "paths": given}, host_series=True)
    before, after = (fd.productivity_paths(run, s, groups=GOODS).set_index("industry") for s in (own, raised))
    change = after["productivity"] / before["productivity"]
    assert_allclose(change["farms"], 1.01 ** np.arange(12))
    assert 1 < change["(total)"].iloc[-1] < change["goods"].iloc[-1] < 1.01**11
    growth = fd.productivity(run, raised, groups=GOODS).set_index("industry")["growth_percent"]
    assert (1 + growth["goods"] / 100) ** 11 == pytest.approx(after.loc["goods", "productivity"].iloc[-1])
