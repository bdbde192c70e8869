"""Estimates on data from an exact nested CES function."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.ces.exact import KLEBM, Truth, costs, estimate, notices, term, trends_from_indices, wide

CASES = {
    "five inputs": Truth(),
    "a pair": Truth(sigma=(0.6,)),
    "quarters": Truth(freq="Q", periods=100, price_sd=0.02, curvature=(0.0,) * 5, growth=(0, 0.005, 0, 0, 0)),
}


@pytest.mark.parametrize("procedure", ["paper", "robust"])
@pytest.mark.parametrize("case", CASES)
def test_without_noise_only_the_approximation_is_left(case, procedure):
    truth = CASES[case]
    results = truth.estimate(procedure=procedure)
    for name in ("sigma", "phi", "mu", "gamma"):
        assert_allclose(term(results, name), truth.of(name), atol=0.03, err_msg=name)
    paths = wide(results["ces_efficiency"], "log_efficiency", truth.inputs)
    assert_allclose(paths, truth.log_efficiency(), atol=0.02)
    assert notices(results, "not_converged").empty


@pytest.mark.parametrize("procedure", ["paper", "robust"])
def test_good_substitutes_strain_the_approximation_and_a_notice_says_so(procedure):
    """Cost shares swing widely and lag behind the desired ones, so the true trends are no polynomials."""
    truth = Truth(sigma=(1.6, 0.5))
    results = truth.estimate(procedure=procedure)
    assert_allclose(term(results, "sigma"), truth.sigma, atol=0.03)
    paths = wide(results["ces_efficiency"], "log_efficiency", truth.inputs)
    assert_allclose(paths, truth.log_efficiency(), atol=0.1)
    assert not notices(results, "paasche_gap").empty


def test_inputs_that_are_always_at_their_desired_levels():
    """γ then has little to go by, and the prior on the gap keeps the trends with the data."""
    truth = Truth(phi=(1,) * 5, mu=(1,) * 5)
    results = truth.estimate()
    assert_allclose(term(results, "sigma"), truth.sigma, atol=0.002)
    paths = wide(results["ces_efficiency"], "log_efficiency", truth.inputs)
    assert_allclose(paths, truth.log_efficiency(), atol=0.02)


@pytest.mark.parametrize("procedure", ["paper", "robust"])
def test_standard_errors_measure_the_errors(procedure):
    """Over 20 samples the t ratios of 4 σ and 15 dynamic parameters should spread about as N(0, 1) does."""
    ratios = {name: [] for name in ("sigma", "phi", "mu", "gamma")}
    for seed in range(20):
        truth = Truth(noise=0.002, periods=80, curvature=(0.0,) * 5, seed=seed)
        results = truth.estimate(procedure=procedure)
        for name, found in ratios.items():
            found.extend((term(results, name) - truth.of(name)) / term(results, name, "std_error"))
    for name, found in ratios.items():
        assert 0.75 < np.sqrt(np.mean(np.square(found))) < 1.35, name


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"sigma": {"buildings": 0, "materials": 0}},
        {"sigma": {"labour": 1.8}, "trend_degree": 4, "flat_growth": True},
        {"second_pass": True},
        {"nesting": ("machinery", "labour", "buildings", "materials", "energy")},
    ],
)
def test_the_stored_indices_return_the_stored_trends(keys):
    truth = Truth(noise=0.005)
    results, inputs = truth.estimate(**keys), keys.get("nesting", KLEBM)
    log_e, trend = (
        wide(results["ces_efficiency"], c, inputs).to_numpy() for c in ("log_efficiency", "trend")
    )
    sigma = results["ces_elasticities"]["sigma"].to_numpy()
    assert_allclose(
        trends_from_indices(log_e, costs(truth.frame(), inputs).to_numpy(), sigma), trend, atol=1e-12
    )
    assert not log_e[-1].any()
    assert np.abs(log_e).max() > 0.5


def test_the_tables_rebuild_the_desired_levels_and_residuals():
    truth = Truth(noise=0.005)
    frame, results = truth.frame(), truth.estimate()
    rows = frame.assign(input=frame["item"])
    p, x = (np.log(wide(rows, column, KLEBM).to_numpy()) for column in ("price", "quantity"))
    y, cost = np.log(wide(rows, "quantity", ["output"]).to_numpy()), costs(frame, KLEBM).to_numpy()
    w = term(results, "alpha") + wide(results["ces_efficiency"], "trend", KLEBM).to_numpy()
    inner = p[:, 0]
    for k, sigma in enumerate(term(results, "sigma"), start=1):
        shares = cost[:, : k + 1] / cost[:, : k + 1].sum(axis=1, keepdims=True)
        index = np.r_[
            0, ((shares[1:] + shares[:-1]) / 2 * np.diff(p[:, : k + 1], axis=0)).sum(axis=1).cumsum()
        ]
        index -= index[-1]
        w[:, k] -= sigma * (p[:, k] - index)
        w[:, :k] -= sigma * (inner - index)[:, None]
        inner = index
    phi, mu, gamma = (term(results, name) for name in ("phi", "mu", "gamma"))
    dx, dw, dy = (np.diff(series, axis=0) for series in (x, w, y))
    g = (1 - phi) * dw.mean(axis=0) + (1 - mu) * dy.mean()
    residuals = dx - phi * dw - mu * dy - g + gamma * (x - w - y)[:-1]
    assert_allclose(wide(results["ces_fit"], "desired", KLEBM), (w + y)[1:], atol=1e-10)
    assert_allclose(wide(results["ces_fit"], "residual", KLEBM), residuals, atol=1e-10)
    assert_allclose(results["ces_equations"]["growth_correction"], g, atol=1e-12)


def test_units_and_inflation_move_no_slope():
    frame = Truth(noise=0.005).frame()
    units = frame["item"].map(dict(zip([*KLEBM, "output"], [1e-3, 7, 1e6, 1, 0.2, 40], strict=True)))
    inflation = np.exp(np.sin(frame["period"].astype(int)))
    other = frame.assign(quantity=frame["quantity"] * units, price=frame["price"] * inflation / units)
    first, second = (estimate(one, nesting=KLEBM) for one in (frame, other))
    for name in ("sigma", "phi", "mu", "gamma", "trend_1", "trend_2"):
        assert_allclose(term(first, name), term(second, name), atol=1e-6)
    pd.testing.assert_frame_equal(first["ces_efficiency"], second["ces_efficiency"], atol=1e-6)


def test_the_order_of_the_innermost_pair_does_not_matter():
    truth = Truth(noise=0.005)
    swapped = truth.estimate(nesting=("labour", "machinery", *KLEBM[2:]))
    usual = truth.estimate()
    assert_allclose(term(swapped, "sigma"), term(usual, "sigma"), atol=1e-6)
    assert_allclose(
        *(wide(r["ces_efficiency"], "log_efficiency", KLEBM) for r in (swapped, usual)), atol=1e-6
    )


def test_seasonals_are_recovered():
    seasons = (0.02, -0.01, 0.03, -0.04)
    truth = Truth(sigma=(0.5,), freq="Q", periods=100, curvature=(0, 0), seasons=seasons, noise=0.001)
    results = truth.estimate(seasonals=True)
    for quarter in (1, 2, 3):
        assert_allclose(term(results, f"season_{quarter}"), seasons[quarter - 1] - seasons[3], atol=0.002)
    assert_allclose(term(results, "sigma"), 0.5, atol=0.02)


def test_the_second_pass_closes_the_paasche_gap_and_keeps_the_indices():
    truth = Truth(noise=0.002)
    first, second = truth.estimate(), truth.estimate(second_pass=True)
    assert first["ces_equations"]["paasche_gap_fitted"].min() > 1e-5
    assert second["ces_equations"]["paasche_gap_fitted"].max() < 1e-12
    assert_allclose(second["ces_efficiency"]["log_efficiency"], first["ces_efficiency"]["log_efficiency"])
    assert_allclose(term(second, "sigma"), truth.sigma, atol=0.05)
    assert second["ces_elasticities"]["conditional_on"].str.contains("the efficiency indices").all()


@pytest.mark.parametrize(("freq", "default"), [("Y", "robust"), ("Q", "paper")])
def test_the_default_procedure_follows_the_frequency(freq, default):
    truth = Truth(sigma=(0.5,), noise=0.03, freq=freq)
    results = truth.estimate()
    pd.testing.assert_frame_equal(
        results["ces_coefficients"], truth.estimate(procedure=default)["ces_coefficients"]
    )
    assert (results["ces_elasticities"]["prior_share"] > 0).all() == (default == "robust")


def test_a_prior_that_outweighs_the_data_is_reported():
    results = Truth(sigma=(0.5,), noise=0.2, price_sd=0.005).estimate()
    assert results["ces_elasticities"]["prior_share"].item() > 0.9
    assert notices(results, "prior")["input"].tolist() == ["labour"]
