import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from factordemand import InputError
from tests.cobb_douglas.support import assert_equal_to_statsmodels, estimated, regressors
from tests.cobb_douglas.synthetic import CAPITAL, accounts, industry
from tests.support import reference_file


@pytest.mark.parametrize("keys", [{}, {"procedure": "paper", "kappa": 1.1, "alpha": 0.05}])
def test_each_equation_is_a_statsmodels_fit_of_its_terms(keys):
    frame = accounts()
    assert_equal_to_statsmodels(frame, estimated(frame, **keys), CAPITAL)


def test_each_equation_on_us_data_is_a_statsmodels_fit_of_its_terms():
    frame = pd.read_csv(reference_file("us_klems/release_2023_klebm.csv"), dtype={"period": str})
    frame = frame[frame["industry"].isin(frame["industry"].unique()[::7])]
    frame["price"] = frame["value"] / frame["quantity"]
    results = estimated(frame)
    assert {"none", "bound", "fixed_adjustment"} <= set(results["equations"]["fallback"])
    assert_equal_to_statsmodels(frame, results, CAPITAL)


@pytest.mark.parametrize("procedure", ["paper", "robust"])
@pytest.mark.parametrize(("item", "factor"), [("energy", 1e6), ("machinery", 1e-5), ("output", 1234.5)])
def test_the_unit_of_a_series_changes_no_selection(procedure, item, factor):
    frame = accounts(["a", "b"])
    scale = np.where(frame["item"] == item, factor, 1)
    rescaled = frame.assign(quantity=frame["quantity"] * scale, price=frame["price"] / scale)
    before, after = (estimated(data, procedure=procedure) for data in (frame, rescaled))
    columns = ["gum", "terms", "verdict"]
    pd.testing.assert_frame_equal(before["candidates"][columns], after["candidates"][columns])
    slopes = [results["coefficients"].query("term != 'const'") for results in (before, after)]
    pd.testing.assert_frame_equal(*slopes, rtol=1e-6)


def test_all_nine_candidates_are_kept_and_one_is_chosen():
    results = estimated(industry("a", 1))
    for name, own in results["candidates"].groupby("input"):
        assert "".join(own["gum"]) == "abcdefghi"
        assert (own["verdict"] != "").all()
        winner = own.query("verdict == 'chosen'")["gum"].item()
        assert winner == results["equations"].set_index("input").loc[name, "gum"]


def test_an_outlier_gets_its_dummy():
    frame = industry("a", 1)
    frame.loc[(frame["item"] == "labour") & (frame["period"] == "2024"), "quantity"] *= 1.15
    terms = estimated(frame, equations={"labour": {"gum": "b"}})["coefficients"].query("input == 'labour'")
    assert terms.set_index("term").loc["impulse_2024", "estimate"] == pytest.approx(np.log(1.15), abs=0.03)


def test_pinned_terms_are_estimated_as_they_are():
    frame = industry("a", 1)
    pins = {"labour": {"terms": ["dx_1", "impulse_2009"], "adjustment": -0.3}, "energy": {"gum": "f"}}
    results = estimated(frame, equations=pins)
    labour = results["coefficients"].query("input == 'labour'").set_index("term")
    assert list(labour.index) == ["const", "ecm", "dx_1", "impulse_2009"]
    assert labour.loc["ecm", ["estimate", "status"]].tolist() == [-0.3, "fixed"]
    assert results["equations"].set_index("input").loc["energy", "gum"] == "f"
    assert_equal_to_statsmodels(frame, results, CAPITAL)


def test_a_pinned_term_that_cannot_be_estimated_is_refused_by_name():
    with pytest.raises(InputError, match=r"industry a, labour.*season_1 does not vary"):
        estimated(industry("a", 1), equations={"labour": {"terms": ["season_1"]}})


def test_the_recursive_estimates_are_fits_on_shorter_samples():
    frame = industry("a", 2)
    results = estimated(frame, equations={"labour": {"terms": ["dx_0"]}})
    shares = results["shares"].set_index("input")["share"]
    y, x = regressors(frame, shares, 1, results["long_run"].loc[0, "growth"], CAPITAL, "labour")
    path = results["recursive"].query("input == 'labour'")
    assert path["period"].iloc[-1] == "2024"
    for row in path.iloc[::5].itertuples():
        fit = sm.OLS(y["1988" : row.period], x.loc["1988" : row.period, ["const", "ecm", "dx_0"]]).fit()
        assert [row.estimate, row.std_error] == pytest.approx([fit.params["ecm"], fit.bse["ecm"]])


@pytest.mark.parametrize(("inputs", "capital"), [(["labour"], []), (CAPITAL, CAPITAL), (None, [])])
def test_any_set_of_inputs_will_do(inputs, capital):
    frame = industry("a", 1)
    results = estimated(frame, inputs=inputs, capital=capital, buildings=[])
    assert len(results["equations"]) == len(inputs or range(5))
    assert_equal_to_statsmodels(frame, results, capital)


def test_a_short_industry_fails_alone():
    results = estimated(pd.concat([industry("long", 1), industry("short", 2, first="2018")]))
    assert set(results["equations"]["industry"]) == {"long"}
    assert "has 7 periods, and 12 are needed" in results.failures.set_index("industry")["message"]["short"]
