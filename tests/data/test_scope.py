"""What the study leaves out cannot stop it."""

import pandas as pd
import pytest

import factordemand as fd
from tests.data.economy import economy

ACCOUNTS = economy("abc", shares={"labour": 0.4, "materials": 0.5, "other": 0.1})
ACCOUNTS["price"] = ACCOUNTS["value"] / ACCOUNTS["quantity"]
SPOT = ACCOUNTS.eval("industry == 'b' and item == 'other' and period == 1994")
FAULTS = {
    "a period": ACCOUNTS[~SPOT],
    "measures": ACCOUNTS.assign(value=ACCOUNTS["value"].mask(SPOT), price=ACCOUNTS["price"].mask(SPOT)),
    "a duplicate": pd.concat([ACCOUNTS, ACCOUNTS[SPOT]]),
    "text": ACCOUNTS.assign(value=ACCOUNTS["value"].astype(object).mask(SPOT, "#REF!")),
    "proportion": ACCOUNTS.assign(value=ACCOUNTS["value"].mask(SPOT, 1.0)),
}
STUDIES = {
    "industries": {"industries": ["a"], "cobb_douglas": {"industries": {"b": {"kappa": 0.9}}}},
    "only": {"cobb_douglas": {"only": ["a", "c"]}},
    "sample": {"sample": ["1996", "2010"], "cobb_douglas": {}},
    "own sample": {"cobb_douglas": {"industries": {"b": {"sample": ["1996", "2014"]}}}},
    "extras": {"extras": ["other"], "cobb_douglas": {}},
    "nesting": {"ces": {"nesting": ["labour", "materials"]}},
    "merge": {
        "industries": ["m"],
        "merge": {"industries": {"m": ["a", "c"], "n": ["b"]}},
        "cobb_douglas": {},
    },
}


def checked(study, frame, folder):
    frame.to_csv(folder / "accounts.csv", index=False)
    return fd.run({"data": str(folder / "accounts.csv"), **study}, store=folder, until="check")


@pytest.mark.parametrize("study", STUDIES)
def test_a_fault_outside_the_study_changes_nothing(tmp_path, study):
    expected = checked(STUDIES[study], ACCOUNTS, tmp_path).table("coverage")
    for frame in FAULTS.values():
        pd.testing.assert_frame_equal(checked(STUDIES[study], frame, tmp_path).table("coverage"), expected)


@pytest.mark.parametrize("fault", FAULTS)
def test_the_same_fault_inside_it_is_refused(tmp_path, fault):
    study = {"industries": ["m"], "merge": {"industries": {"m": ["a", "b"]}}, "cobb_douglas": {}}
    with pytest.raises(fd.InputError, match=r"accounts\.csv, line"):
        checked(study, FAULTS[fault], tmp_path)


def test_sound_figures_outside_the_study_are_kept_and_the_run_verifies(tmp_path):
    run = fd.run(STUDIES["sample"], data=FAULTS["a period"], store=tmp_path, until="check")
    assert len(run.table("data")) == len(ACCOUNTS) - 5
    assert fd.verify(run).passed


STOCKS = economy("ab", shares={"labour": 0.4, "materials": 0.4, "capital": 0.2})
USER_COST = {"user_cost": {"interest": 0.1, "capital": {"capital": {"depreciation": 0.1}}}}


def with_boom(year):
    """From that year, b's investment price is twice as high, which makes the year's user cost negative."""
    later = STOCKS.eval(f"industry == 'b' and item == 'capital' and period >= {year}")
    return STOCKS.assign(value=STOCKS["value"].mask(later, 2 * STOCKS["value"]))


@pytest.mark.parametrize(
    ("year", "section", "span"),
    [
        (1993, {"sample": [1996, 2012]}, ["1996", "2014"]),
        (2014, {"sample": [1996, 2012]}, ["1991", "2012"]),
        (2000, {"only": ["a"]}, []),
    ],
)
def test_a_user_cost_that_fails_outside_the_study_costs_only_spare_figures(tmp_path, year, section, span):
    study = USER_COST | {"cobb_douglas": section}
    run = checked(study, with_boom(year), tmp_path)
    # A boom before the sample also raises capital's share within it.
    samples = (
        one.table("coverage").drop(columns="mean_share") for one in (run, checked(study, STOCKS, tmp_path))
    )
    pd.testing.assert_frame_equal(*samples)
    costs = fd.run(study, data=with_boom(year), store=tmp_path, until="user_costs").table("user_costs")
    periods = costs["period"].astype(str).groupby(costs["industry"]).agg(["min", "max"])
    assert periods.to_numpy().tolist() == [["1991", "2014"], *([span] if span else [])]
    assert run.notices["message"].str.contains(f"does not use.*{year}").sum() == bool(span)


def test_a_user_cost_that_fails_inside_the_study_is_refused(tmp_path):
    with pytest.raises(fd.InputError, match="industry b, capital, 2000: the user cost"):
        checked(USER_COST | {"cobb_douglas": {"sample": [1996, 2012]}}, with_boom(2000), tmp_path)


def test_a_merge_that_fails_in_an_industry_that_no_section_estimates_stops_nothing(tmp_path):
    data = STOCKS.assign(value=STOCKS["value"].mask(STOCKS.eval("industry == 'b' and item == 'capital'")))
    study = {"merge": {"inputs": {"primary": ["labour", "capital"]}}}
    run = checked(study | {"cobb_douglas": {"only": ["a"]}}, data, tmp_path)
    assert set(run.table("coverage")["industry"]) == {"a"}
    with pytest.raises(fd.InputError, match="merging needs"):
        checked(study | {"cobb_douglas": {}}, data, tmp_path)
