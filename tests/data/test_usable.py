import numpy as np
import pandas as pd
import pytest

from factordemand import EstimationError, InputError, Panel
from factordemand.data.usable import usable_accounts

YEARS = range(2000, 2021)
COSTS = {"labour": 60.0, "materials": 39.0, "art": 1.0}


def accounts(values=(), quantities=(), **keys):
    """Prices rise by 2% a year. `values` and `quantities` overwrite (item, years, figure)."""
    rows = [("a", year, "output", 10.0, np.nan) for year in YEARS]
    rows += [("a", year, i, 5.0, cost * 1.02 ** (year - 2000)) for i, cost in COSTS.items() for year in YEARS]
    frame = pd.DataFrame(rows, columns=["industry", "period", "item", "quantity", "value"])
    for measure, changes in (("value", values), ("quantity", quantities)):
        for item, years, figure in changes:
            frame.loc[(frame["item"] == item) & frame["period"].isin(years), measure] = figure
    return usable_accounts(Panel.from_frame(frame), "a", **keys)


def told(found):
    return {notice.input: notice.message for notice in found.notices}


def span(found):
    return found.periods[0].year, found.periods[-1].year


def test_clean_accounts_pass_untouched():
    found = accounts()
    assert (told(found), span(found)) == ({}, (2000, 2020))
    pd.testing.assert_frame_equal(found.price * found.quantity * found.unit, found.value)


def test_an_input_that_is_zero_throughout_is_left_out():
    found = accounts([("art", YEARS, 0)])
    assert "art" not in found.inputs
    assert "zero throughout" in told(found)["art"]


def test_early_zeros_cut_the_sample():
    found = accounts([("art", range(2000, 2004), 0)])
    assert span(found) == (2004, 2020)
    assert told(found)["art"] == "2000-2003: the value is 0. The industry's sample is cut to 2004-2020."


def test_a_minor_input_goes_before_a_third_of_the_sample_does():
    found = accounts([("art", range(2000, 2012), 0)])
    assert (span(found), set(found.inputs)) == ((2000, 2020), {"labour", "materials"})
    assert "left out" in told(found)["art"]
    assert span(accounts([("labour", range(2000, 2012), 0)])) == (2012, 2020)


def late(starts, costs):
    """Each item has rows from its year in `starts` on, or else from the first."""
    rows = [
        ("a", year, item, 5.0, cost)
        for item, cost in {"output": 100.0, **costs}.items()
        for year in range(starts.get(item, 2000), 2021)
    ]
    return Panel.from_frame(pd.DataFrame(rows, columns=["industry", "period", "item", "quantity", "value"]))


@pytest.mark.parametrize("seed", range(12))
def test_an_input_s_share_does_not_depend_on_the_years_that_are_missing(seed):
    random = np.random.default_rng(seed)
    share = random.choice([0.03, 0.045, 0.055, 0.09])
    costs = {"labour": 60.0, "materials": 40 - 100 * share, "capital": 100 * share}
    starts = {"capital": random.integers(2012, 2017), "labour": random.integers(2000, 2005)}
    found = usable_accounts(late(starts, costs), "a")
    topics = {notice.input: notice.topic for notice in found.notices}
    if share > 0.05:
        assert (span(found), topics["capital"]) == ((starts["capital"], 2020), "cut_sample")
    else:
        assert (span(found), topics["capital"]) == ((starts["labour"], 2020), "dropped_input")
        assert f"{share:.2%} of cost" in told(found)["capital"]


@pytest.mark.parametrize("other", ["labour", "output"])
def test_a_minor_input_stays_if_the_sample_is_that_short_anyway(other):
    found = usable_accounts(late({"art": 2012, other: 2012}, COSTS), "a")
    assert (set(found.inputs), span(found)) == (set(COSTS), (2012, 2020))


def test_an_input_outside_the_sample_is_not_dropped_in_silence():
    found = usable_accounts(late({"labour": 2012}, COSTS), "a", sample=("2000", "2010"))
    assert [(notice.input, notice.topic) for notice in found.notices] == [("labour", "dropped_input")]


@pytest.mark.parametrize("treatment", ["bridge", "refuse"])
def test_a_series_starts_and_ends_where_it_is_whole(treatment):
    lacking = [("labour", [2000, 2001], np.nan)], [("materials", [2020], np.nan)]
    found = accounts(*lacking, treatment=treatment)
    assert span(found) == (2002, 2019)
    assert told(found)["labour"].startswith("2000-2001: only the quantity is given. The industry's sample")


def test_one_negative_cost_is_bridged_by_its_price():
    found = accounts([("materials", [2010], -7)])
    pd.testing.assert_frame_equal(found.value, accounts().value)
    assert "2010: the value is -7. The price is interpolated" in told(found)["materials"]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"values": [("materials", [2020], -7)]}, (2000, 2019)),
        ({"values": [("materials", [2005], -7)], "treatment": "shorten"}, (2006, 2020)),
        ({"values": [("materials", [2005], 0)], "quantities": [("materials", [2005], 0)]}, (2006, 2020)),
    ],
)
def test_what_cannot_be_bridged_cuts_the_sample(changes, expected):
    found = accounts(**changes)
    assert span(found) == expected
    assert "sample is cut" in told(found)["materials"]


def test_a_study_can_refuse_every_treatment():
    with pytest.raises(
        InputError, match="industry a, materials, 2010: the value is -7, and it must be positive"
    ):
        accounts([("materials", [2010], -7)], treatment="refuse")


def test_an_input_with_one_measure_is_refused():
    with pytest.raises(InputError, match="two of price, quantity and value"):
        accounts([("labour", YEARS, np.nan)])


def test_a_sample_outside_the_data_fails_the_industry():
    with pytest.raises(EstimationError, match="outside the sample 1980 to 1990"):
        accounts(sample=("1980", "1990"))
