import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError

from factordemand.demo.leontief import economy
from factordemand.errors import InputError
from factordemand.leontief import LeontiefSettings, check_coefficient_table
from tests.leontief.cases import GOODS, LEVELS, NOISY, TRUTH, accounts, matrix, run, true_table

SYSTEMFIT = Path(__file__).parent / "systemfit"


def kinds(results):
    return set(results.notices["kind"])


@pytest.mark.parametrize("weighting", ["separate", "restricted", "iterated"])
def test_the_estimates_equal_those_of_r_s_systemfit(weighting):
    theirs = pd.read_csv(SYSTEMFIT / "estimates.csv").query("weighting == @weighting")
    ours = run(pd.read_csv(SYSTEMFIT / "accounts.csv"), base=2012, weighting=weighting)
    both = ours["leontief_coefficients"].merge(theirs, on=["input", "term"], suffixes=["", "_r"])
    assert len(both) == 10
    assert_allclose(both["estimate"], both["estimate_r"], atol=1e-9, rtol=0)
    assert_allclose(both["std_error"], both["std_error_r"], rtol=1e-6)


@pytest.mark.parametrize(("scale", "change"), [(1.0, 0.0), (1.2, 0.015)])
def test_exact_data_give_back_both_levels(scale, change):
    rows = accounts(scale=scale, change=change)
    results = run(rows, **LEVELS, base=2000, scale=scale, annual_technical_change=change)
    for level, b in TRUTH.items():
        assert_allclose(matrix(results, level), b, atol=1e-10)
    assert "singular" in kinds(results)


def test_technical_change_is_estimated_and_its_neglect_is_noticed():
    rows = accounts(scale=1.2, change=0.04)
    results = run(rows, **LEVELS, base=2000, scale=1.2, annual_technical_change="estimate")
    trend = results["leontief_coefficients"].set_index("term").loc["annual_technical_change"]
    # The index is exact for one level, and good to the third order for two.
    assert (trend["estimate"], trend["status"]) == (pytest.approx(0.04, abs=1e-6), "estimated")
    assert_allclose(matrix(results), TRUTH["output"], atol=1e-4)
    assert "far_from_data" not in kinds(results)
    assert "far_from_data" in kinds(run(accounts(noise=0.02, change=0.06), **LEVELS))


def test_the_demo_s_truth_is_within_three_standard_errors():
    demo = economy(0)
    keys = tomllib.loads(demo.study)["leontief"] | {"base": 2010, "rebase": []}
    both = run(demo.accounts.query("period < '2012'"), **keys)["leontief_coefficients"].merge(demo.truth)
    assert len(both) == len(demo.truth)
    assert (abs(both["estimate"] - both["value"]) < 3 * both["std_error"]).all()


def test_estimating_in_one_base_year_and_rebasing_equals_estimating_in_the_other():
    moved = run(base=2000, rebase=[{"year": 2015, "correction": "none", "keep": "demand"}])
    columns = ["estimate", "std_error"]
    direct = run(base=2015)["leontief_coefficients"][columns]
    assert_allclose(moved["leontief_coefficients"][columns], direct, rtol=1e-6)


def test_the_units_of_the_accounts_do_not_matter():
    unit = NOISY["item"].map({"oil": 1000.0, "output": 0.01}).fillna(1)
    changed = NOISY.assign(quantity=NOISY["quantity"] * unit, value=NOISY["value"] * 1e6)
    assert_allclose(matrix(run(changed, **LEVELS)), matrix(run(**LEVELS)), atol=1e-10)


def test_a_sector_may_lack_a_good_the_aggregate_or_the_upper_level():
    def zero(items):
        rows = NOISY.copy()
        rows.loc[rows["item"].isin(items), ["quantity", "value"]] = 0.0
        return rows

    assert matrix(run(zero(["oil"]), **LEVELS), "energy").to_dict() == {"electricity": {"electricity": 1.0}}
    assert list(matrix(run(zero(GOODS), **LEVELS))) == ["materials", "labour"]
    lower_only = run(NOISY[NOISY["item"].isin(GOODS)], lower=LEVELS["lower"], upper=False)
    assert_allclose(matrix(lower_only, "energy"), matrix(run(**LEVELS), "energy"))
    assert set(lower_only["leontief_matrix"]["level"]) == {"energy"}


def test_a_table_may_hold_one_triangle_and_zeros_for_what_a_sector_lacks():
    table = true_table()
    gas = pd.DataFrame({"input": "gas", "other": [*GOODS, "gas"], "coefficient": 0.0, "level": "energy"})
    given = pd.concat([table[table["input"] <= table["other"]], gas.assign(industry="x")])
    assert_allclose(matrix(run(given=given, **LEVELS), "energy"), TRUTH["energy"])


def test_a_function_that_is_not_concave_is_named_and_kept():
    table = true_table()
    table.loc[table["level"] == "energy", "coefficient"] = [0.7, -0.1, -0.1, 0.5]
    results = run(given=table, **LEVELS)
    assert results.notices.query("kind == 'not_concave'")["message"].str.contains("makes energy").item()
    concave = results["leontief_checks"].query("check == 'concavity'").set_index("level")["passed"]
    assert concave.to_dict() == {"energy": False, "output": True}
    assert matrix(results, "energy")["oil"]["electricity"] == -0.1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="other"), "no column 'other'"),
        (lambda t: t.drop(index=[1, 2]), r"lacks \(electricity, oil\)"),
        (lambda t: t.assign(coefficient=t["coefficient"] + (t.index == 1)), "level energy.*not symmetric"),
        (lambda t: t.assign(coefficient=t["coefficient"].mask(t.index == 3)), "row 3: the coefficient is"),
        (lambda t: t.assign(coefficient=-t["coefficient"]), "sums to -1"),
        (lambda t: t.assign(base_year=2000 + t.index), "several base years"),
        (lambda t: pd.concat([t, t[:1]]), "twice"),
    ],
)
def test_a_bad_table_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        check_coefficient_table(change(true_table()))


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (NOISY, {"sample": (2000, 2007)}, "has 8 whole years"),
        (NOISY.assign(value=NOISY["quantity"]), {}, "do not vary apart"),
        (NOISY, {"given": true_table()}, "has a level 'energy'"),
        (NOISY, {"given": true_table().assign(industry="y"), **LEVELS}, "no rows for it"),
        (
            NOISY[NOISY["item"] != "labour"],
            {"given": true_table(), "lower": LEVELS["lower"]},
            "Correct the table",
        ),
    ],
)
def test_an_industry_that_cannot_be_estimated_fails_with_its_cause(rows, keys, message):
    assert message in run(rows, **keys).failures["message"].item()


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (NOISY, {"base": 1980}, "needs the year 1980"),
        (NOISY, {"rebase": [{"year": 1992, "slow_adjustment": {"output": 0.5}}]}, "needs the year 1988"),
        (NOISY.assign(value=np.where(NOISY.index == 7, 0, NOISY["value"])), {}, "1991.*must be positive"),
        (NOISY, {"given": true_table().drop(columns="base_year"), **LEVELS}, "no base year"),
        (NOISY, {"given": true_table(), "base": 2001, **LEVELS}, "have the base year 2000"),
    ],
)
def test_bad_input_stops_the_job(rows, keys, message):
    with pytest.raises(InputError, match=message):
        run(rows, **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"upper": False}, "needs a lower level"),
        ({"inputs": ["oil", "energy"], "lower": LEVELS["lower"]}, "named twice"),
        ({"inputs": ["labour"], "lower": LEVELS["lower"]}, "not among the inputs"),
        ({"inputs": ["output"]}, "what the inputs make"),
        ({"rebase": [{"year": 2010, "slow_adjustment": {"oil": 0.5}}]}, "not a level"),
        ({"rebase": [{"year": 2010, "correction": "none", "weather": {"oil": 1.1}}]}, "need a correction"),
    ],
)
def test_contradictory_settings_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        LeontiefSettings(**keys)
