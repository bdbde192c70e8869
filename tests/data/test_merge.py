import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError

from factordemand.data import Panel
from factordemand.data.merge import MergeSettings, merge
from factordemand.errors import InputError
from tests.support import reference_file


def series(industry, item, first=2000, **measures):
    table = pd.DataFrame(measures, dtype=float)
    return table.assign(industry=industry, item=item, period=(first + table.index).astype(str))


def merged(*parts, **settings):
    panel, notices = merge(Panel.from_frame(pd.concat(parts, ignore_index=True)), MergeSettings(**settings))
    return panel.to_frame().set_index(["industry", "item"]).sort_index(), " ".join(n.message for n in notices)


OIL = series("x", "oil", price=[1, 2, 2], quantity=[10, 6, 6])
GAS = series("x", "gas", price=[2, 3, 6], value=[10, 24, 12])
FUEL = {"inputs": {"fuel": ["oil", "gas"]}}


def test_a_paasche_price_gives_volumes_at_last_year_s_prices():
    rows, notices = merged(OIL, GAS, **FUEL, formula="paasche")
    assert list(rows.index.unique()) == [("x", "fuel")]
    assert_allclose(rows["value"], [20, 36, 24])
    assert_allclose(rows["quantity"], [20, 6 + 2 * 8, 22 * (2 * 6 + 3 * 2) / 36])
    assert not notices


def test_a_ces_price_is_the_unit_cost_at_the_base_year_s_shares():
    rows, _ = merged(OIL, GAS, **FUEL, formula="ces", sigma=0.5, chained=False)
    assert_allclose(rows["value"] / rows["quantity"], ((np.sqrt([1, 2, 2]) + np.sqrt([1, 1.5, 3])) / 2) ** 2)
    with pytest.raises(ValidationError, match="go together"):
        MergeSettings(formula="ces")


def test_a_fixed_base_gives_volumes_at_its_prices():
    rows, _ = merged(OIL, GAS, **FUEL, formula="laspeyres", direct="quantity", chained=False, base=2001)
    assert_allclose(rows["quantity"], [2 * 10 + 3 * 5, 36, 2 * 6 + 3 * 2])


def test_inputs_and_industries_merge_in_one_step():
    other = series("y", "oil", price=[1, 1, 1], quantity=[1, 2, 3])
    rows, notices = merged(
        OIL, GAS, other, **FUEL, industries={"all": ["x", "y"]}, formula="paasche", chained=False
    )
    assert_allclose(rows.loc[("all", "fuel"), "quantity"], [21, 22 + 2, 10 + 3])
    assert "no gas of y: counted as zero" in notices


def test_a_group_of_one_is_only_renamed():
    rows, _ = merged(OIL, GAS, inputs={"petroleum": ["oil"]})
    assert_allclose(rows.loc[("x", "petroleum"), ["price", "quantity"]], OIL[["price", "quantity"]])


def test_a_member_that_enters_adds_to_the_volume_and_not_to_the_price():
    steady = series("x", "oil", price=[1, 1, 1], quantity=[5, 5, 5])
    new = series("x", "gas", quantity=[0, 2, 2], value=[0, 6, 6])
    rows, notices = merged(steady, new, **FUEL)
    assert_allclose(rows["quantity"], [5, 11, 11])
    assert "gas has no positive price in 2000" in notices
    unmeasured = series("x", "gas", quantity=[0, 2, 2], value=[1, 6, 6])
    with pytest.raises(InputError, match="x, fuel: gas has a value but no positive quantity in 2000"):
        merged(steady, unmeasured, **FUEL, direct="quantity")


FORMULAS = [{"formula": f} for f in ("tornqvist", "paasche", "laspeyres", "fisher")]
FORMULAS.append({"formula": "ces", "sigma": 0.5})


@pytest.mark.parametrize("how", FORMULAS)
@pytest.mark.parametrize("direct", ["price", "quantity"])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("none", [(0, 0), (np.nan, 0), (0, np.nan)])
def test_a_member_that_gives_way_at_the_same_price_leaves_the_volume_alone(how, direct, order, none):
    oil = series("x", "oil", quantity=[10, 5, none[0]][::order], value=[10, 5, none[1]][::order])
    gas = series("x", "gas", price=[1, 1, 1], quantity=[10, 15, 20][::order])
    assert_allclose(merged(oil, gas, **FUEL, **how, direct=direct)[0]["quantity"], 20)


def test_a_member_that_is_missing_is_not_taken_for_zero():
    late = series("x", "gas", quantity=[np.nan, 8, 2], value=[10, 24, 12])
    rows, notices = merged(OIL, late, **FUEL)
    assert rows["value"].tolist() == [36, 24]
    assert "Left out in 2000" in notices
    with pytest.raises(InputError, match="no output of y"):
        merged(OIL.assign(item="output"), OIL.assign(industry="y"), industries={"all": ["x", "y"]})


def seasons(years, growth=0.0):
    trend = np.exp(growth * np.arange(4 * years))
    quarters = pd.period_range("2010Q1", periods=4 * years, freq="Q").astype(str)
    oil = series("x", "oil", price=trend, quantity=[10] * 4 * years)
    gas = series("x", "gas", price=[1.2, 0.95, 0.8, 1.05] * years, quantity=[14, 9, 6, 11] * years * trend)
    return [part.assign(period=quarters) for part in (oil, gas)]


@pytest.mark.parametrize("how", [FORMULAS[1], FORMULAS[2], FORMULAS[4], {"link": "year"}])
@pytest.mark.parametrize("direct", ["price", "quantity"])
def test_identical_years_have_identical_volumes(how, direct):
    volumes = merged(*seasons(10), **FUEL, **how, direct=direct)[0]["quantity"].to_numpy().reshape(10, 4)
    assert_allclose(volumes / volumes[0], 1)


@pytest.mark.parametrize("how", [{"formula": "paasche"}, {"formula": "laspeyres", "direct": "quantity"}])
@pytest.mark.parametrize("chained", [True, False])
def test_quarters_add_up_to_the_volumes_of_the_annual_accounts(how, chained):
    quarters = seasons(4, growth=0.03)
    years = [
        part.assign(value=part["price"] * part["quantity"], period=part["period"].str[:4])
        .groupby(["industry", "item", "period"], as_index=False)[["quantity", "value"]]
        .sum()
        for part in quarters
    ]
    how = FUEL | how | {"base": 2011} | ({} if chained else {"chained": False, "link": "year"})
    by_quarter, by_year = (merged(*parts, **how)[0]["quantity"].to_numpy() for parts in (quarters, years))
    assert_allclose(by_quarter.reshape(4, 4).sum(axis=1), by_year)


def test_drift_from_quarter_to_quarter_is_told():
    assert not merged(*seasons(10), **FUEL)[1]
    assert (
        "ends -33.1% from that of annual" in merged(*seasons(10), **FUEL, formula="paasche", link="period")[1]
    )


def test_periods_without_value_or_without_data_are_reported():
    oil = series("x", "oil", quantity=[0, 0, 4, 5], value=[0, 0, 8, 20])
    gas = series("x", "gas", first=2001, quantity=[1, 1, 1], value=[0, 0, 0])
    rows, notices = merged(oil, gas, **FUEL)
    assert_allclose(rows["quantity"], [0, 8, 10])
    for part in ("Left out in 2000", "gas is zero throughout", "not positive in 2001"):
        assert part in notices


def test_extra_series_are_kept_summed_or_left_out():
    extras = [
        series(industry, item, quantity=[level, 2, 3])
        for industry, own in (("x", 1), ("y", 4))
        for item, level in (("weather", 1), ("cars", own), ("strikes", own))
    ]
    rows, notices = merged(OIL, *extras, industries={"all": ["x", "y"]}, summed=["cars"])
    assert_allclose(rows.loc[("all", "weather"), "quantity"], [1, 2, 3])
    assert_allclose(rows.loc[("all", "cars"), "quantity"], [5, 4, 6])
    assert ("all", "strikes") not in rows.index
    assert "differs among the industries" in notices


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"inputs": {"fuel": ["oil", "gaz"]}}, "no item 'gaz'. Did you mean 'gas'"),
        ({"industries": {"all": ["x", "z"]}}, "no industry 'z'"),
        ({"inputs": {"gas": ["oil"]}}, "already have the item 'gas'"),
        ({"inputs": {"fuel": ["oil", "cars"]}}, "cars, 2000: merging needs two of"),
        ({"industries": {"all": ["x", "y"]}}, "output, 2000: merging needs two of"),
        (FUEL | {"base": 1990}, "base period 1990"),
    ],
)
def test_what_cannot_be_merged_is_refused(settings, message):
    volumes = [series(*key, quantity=[1, 2, 3]) for key in (("x", "cars"), ("x", "output"), ("y", "output"))]
    with pytest.raises(InputError, match=message):
        merged(OIL, GAS, *volumes, **settings)


@pytest.mark.parametrize("inputs", [{"a": []}, {"a": ["b", "c"], "d": ["c"]}, {"a": ["output", "b"]}])
def test_groups_must_be_disjoint_inputs(inputs):
    with pytest.raises(ValidationError):
        MergeSettings(inputs=inputs)


def test_an_empty_section_changes_nothing():
    panel = Panel.from_frame(OIL)
    pd.testing.assert_frame_equal(merge(panel, MergeSettings())[0].rows, panel.rows)


def test_us_materials_and_services_merge_to_the_reference_aggregate():
    detailed, reference = (
        Panel.from_frame(pd.read_csv(reference_file(f"us_klems/{name}.csv"), dtype={"industry": str}))
        for name in ("release_2023", "release_2023_klebm")
    )
    settings = MergeSettings(inputs={"materials": ["materials", "services"]}, direct="quantity", base=2012)
    panel, notices = merge(detailed, settings)
    ours, theirs = (
        p.rows.loc[p.rows["item"] == "materials", ["quantity", "value"]] for p in (panel, reference)
    )
    assert_allclose(ours, theirs, rtol=1e-8)
    assert [(n.industry, "negative weight, in 2021" in n.message) for n in notices] == [("481", True)]


def test_the_whole_us_economy_merges_with_its_values_kept():
    panel = Panel.from_frame(
        pd.read_csv(reference_file("us_klems/release_2023.csv"), dtype={"industry": str})
    )
    settings = MergeSettings(
        industries={"all": panel.industries}, inputs={"ideas": ["rd", "art", "software"]}
    )
    whole = merge(panel, settings)[0].rows
    assert np.all(whole["quantity"] > 0)
    assert_allclose(*(rows.groupby("period")["value"].sum() for rows in (whole, panel.rows)))
