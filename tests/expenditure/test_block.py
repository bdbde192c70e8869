"""The block against the estimator, which has its own arithmetic."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from factordemand.demo.expenditure import households
from factordemand.errors import InputError
from factordemand.model.history import extend, history
from factordemand.model.solver import solve
from factordemand.model.tree import coefficients_of
from tests.expenditure.cases import GOODS, KEYS, run, terms

QUARTERS = households(pd.period_range("1995Q2", "2008Q4", freq="Q"), np.random.default_rng(0))
INDEXED = QUARTERS.assign(price=100 * QUARTERS["price"], value=7 * QUARTERS["price"] * QUARTERS["quantity"])


def spending(data):
    return sum(0.07 * data[f"price:{good}"] * data[f"quantity:{good}"] for good in GOODS)


@pytest.mark.parametrize("keys", [{}, {"dynamic": False, "short_run": []}])
def test_historical_add_factors_are_the_residuals(keys):
    results = run(INDEXED, **KEYS | keys, closure="scale")
    block = results.model.blocks[0]
    data = history(block).loc[block.start :]
    for good, rows in results["expenditure_fit"].groupby("input"):
        assert_allclose(data[f"addfactor:unscaled:{good}"], rows["residual"], atol=1e-10)
        assert_allclose(np.log(data[f"desired:{good}"]), rows["desired"], atol=1e-10)


@pytest.mark.parametrize("index", ["ces", "tornqvist"])
@pytest.mark.parametrize("closure", ["scale", "residual"])
def test_the_block_reproduces_history_and_keeps_its_budget_after_it(closure, index):
    results = run(INDEXED, **KEYS, closure=closure, index=index)
    block = results.model.blocks[0]
    data = extend(block, "2015Q4")
    data.loc["2010Q1":, ["extra:cars", "long_run_factor:petrol"]] *= 1.1
    solved = solve(block, data, block.start, "2015Q4")
    assert_allclose(solved.loc[:"2008Q4", block.data.columns], block.data, rtol=1e-10)
    assert_allclose(spending(solved), solved["budget"], rtol=1e-12)
    assert set(block.covariances[0].index) == set(coefficients_of(block.equations))
    assert np.sqrt(block.covariances[0].loc["sigma", "sigma"]) == pytest.approx(
        terms(results)["std_error"]["", "sigma"]
    )


def test_only_the_residual_closure_lets_a_good_be_exogenised():
    residual, scale = (run(INDEXED, **KEYS, closure=name).model.blocks[0] for name in ("residual", "scale"))
    data = extend(residual, "2010Q4")
    data.loc["2009Q1":, "quantity:petrol"] = 150.0
    solved = solve(residual, data, "2009Q1", "2010Q4", exogenised=["quantity:petrol"])
    assert solved["quantity:petrol"].iloc[-1] == 150
    assert_allclose(spending(solved), solved["budget"], rtol=1e-12)
    with pytest.raises(InputError, match="cannot be exogenised"):
        solve(scale, extend(scale, "2010Q4"), "2009Q1", "2010Q4", exogenised=["quantity:petrol"])


def test_the_tables_show_what_breaks_the_budget():
    results = run(**KEYS)
    worst = results["expenditure_budget_gap"].groupby("closure")["gap"].agg(lambda gap: gap.abs().max())
    assert worst["none"] > 1e-4
    assert worst[["scale", "residual"]].max() < 1e-12
    indices = results["expenditure_indices"]
    assert indices["ces_gap"].abs().max() < 1e-12
    sigma = terms(results)["estimate"]["", "sigma"]
    assert_allclose(
        np.log1p(indices["tornqvist_gap"]),
        (1 - sigma) * (indices["log_ces"] - indices["log_tornqvist"]),
        atol=1e-12,
    )


def test_a_residual_good_that_goes_negative_in_the_sample_is_named():
    goods = ["petrol", "public_transport", "air_travel"]
    # With sigma free, the fit would escape these impacts by going to sigma = 1.
    results = run(
        **KEYS | {"goods": goods}, sigma=0.6, speed=0.3, impact={"cars": dict.fromkeys(goods, 12.0)}
    )
    assert results.notices.query("kind == 'negative_residual'")["input"].item() == "air_travel"
    assert set(results["expenditure_budget_gap"]["closure"]) == {"none", "scale"}
