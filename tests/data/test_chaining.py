"""Volumes from the previous year's prices."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from factordemand import InputError, Panel
from factordemand.indices import quantity_index
from tests.data.read_support import read, refusal, write

NAN = np.nan


def volumes(value, previous, periods=None, **more):
    periods = range(2019, 2019 + len(value)) if periods is None else periods
    keys = {"industry": "a", "item": "output", "period": periods}
    rows = Panel.from_frame(
        pd.DataFrame(keys | {"value": value, "previous_year_prices": previous} | more)
    ).rows
    return rows["quantity"]


@pytest.mark.parametrize(
    "labels",
    [("Current prices", "Previous year's prices"), ("Løbende priser", "Foregående års priser (mio. kr.)")],
)
def test_the_offices_labels_need_no_mapping(tmp_path, labels):
    figures = [(2019, 0, 100), (2020, 0, 110), (2020, 1, 104), (2021, 0, 121), (2021, 1, 112.2)]
    rows = "".join(f"a,{year},output,{labels[label]},{figure}\n" for year, label, figure in figures)
    panel = read(write(tmp_path, f"industry,period,item,measure,figure\n{rows}"))
    assert_allclose(panel.rows[["quantity", "value"]].T, [[100, 104, 106.08], [100, 110, 121]])


@pytest.mark.parametrize(
    ("value", "previous", "expected"),
    [
        ([100, 110, 121], [97, 104, 112.2], [100, 104, 106.08]),
        ([90, 100, 110], [NAN, NAN, 104], [NAN, 100, 104]),
        ([100, 110, 121], [NAN, 104, NAN], [100, 104, NAN]),
        ([100, 110, NAN], [NAN, 104, 112.2], [100, 104, 106.08]),
        ([0, 0, 10, 12], [0, 0, 0, 11], [0, 0, 10, 11]),
    ],
)
def test_series_that_start_and_end_apart(value, previous, expected):
    assert_allclose(volumes(value, previous), expected)


@pytest.mark.parametrize("seed", range(3))
def test_quarters_are_linked_by_annual_overlap(seed):
    quarters = pd.period_range("2000Q1", "2004Q2", freq="Q")
    steps = np.random.default_rng(seed).normal(0, 0.1, (2, len(quarters), 3))
    prices, quantities = (pd.DataFrame(np.exp(step.cumsum(axis=0)), quarters) for step in steps)
    values, years = prices * quantities, quarters.year
    last_year = (values.groupby(years).sum() / quantities.groupby(years).sum()).shift().loc[years]
    previous = (quantities * last_year.to_numpy()).sum(axis=1, skipna=False)
    found = volumes(values.sum(axis=1).to_numpy(), previous.to_numpy(), quarters)
    index = quantity_index(quantities, values, formula="laspeyres", base=2000, link="year")
    assert found[:4].isna().all()
    assert_allclose(found[4:], index[4:] * values[:4].to_numpy().sum() / 4)


def test_a_published_volume_wins():
    assert volumes([100, 110], [NAN, 104], quantity=[50, 53]).tolist() == [50, 53]


def test_a_broken_chain_and_a_lack_of_values_are_refused(tmp_path):
    with pytest.raises(InputError, match="2021: the quantity is missing"):
        volumes([100, 110, 121, 130], [NAN, 104, NAN, 125])
    path = write(tmp_path, "industry,period,item,value\na,2020,output,104\n")
    assert "along with those at current prices" in refusal(path, measure="previous_year_prices")


def test_values_in_another_unit_are_refused(tmp_path):
    rows = "a,2019,output,100,\na,2020,output,110,104\na,2021,output,121,112.2\n"
    path = write(tmp_path, f"industry,period,item,value,previous_year_prices\n{rows}")
    assert "2020: the value is 0.00106 times" in refusal(path, scale={"value": 0.001})
    scaled = read(path, scale={"value": 0.001, "previous_year_prices": 0.001})
    assert_allclose(scaled.rows["quantity"], [0.1, 0.104, 0.10608])


def test_one_year_of_hyperinflation_is_chained():
    assert_allclose(volumes([100, 104_000, 208_000], [NAN, 104, 104_000]), [100, 104, 104])
