"""The CES algebra against numerical derivatives, direct cost minimisation and round trips."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from factordemand.ces import nesting
from tests.ces.exact import Truth, trends_from_indices, unit_demands

SEEDS = st.integers(0, 10_000)


def technology(seed):
    """Two to six inputs, with some nests Leontief and none near σ = 1."""
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 7)
    sigma = rng.choice([0.0, 0.2, 0.5, 0.9, 1.3, 2.5], count - 1)
    return rng, rng.uniform(0.1, 0.9, count - 1), sigma, rng.lognormal(0, 0.4, count)


def output(values, theta, sigma, scale):
    """The production function as the manual states it, of inputs valued at base prices."""
    aggregate = values[0]
    for value, weight, s in zip(values[1:], theta, sigma, strict=True):
        rho = 1 - 1 / s
        aggregate = (weight ** (1 / s) * value**rho + (1 - weight) ** (1 / s) * aggregate**rho) ** (1 / rho)
    return scale * aggregate


@given(SEEDS)
def test_price_elasticities_are_the_finite_differences_of_exact_demands(seed):
    _, weights, sigma, prices = technology(seed)
    cost = prices * unit_demands(prices, 1.0, weights, sigma)
    step = np.exp(1e-5 * np.eye(len(prices)))
    up, down = (np.log(unit_demands(p, 1.0, weights, sigma)) for p in (prices * step, prices / step))
    found = nesting.price_elasticities(cost, np.r_[0, sigma])
    assert_allclose(found, (up - down).T / 2e-5, atol=1e-7)
    assert_allclose(found.sum(axis=1), 0, atol=1e-12)
    assert_allclose(cost[:, None] * found, (cost[:, None] * found).T, atol=1e-12)


@given(SEEDS)
def test_efficiency_comes_back_from_its_trends(seed):
    rng, _, sigma, prices = technology(seed)
    cost = rng.lognormal(0, 1, (12, len(prices)))
    log_e = nesting.zero_at_end(rng.normal(0, 0.03, (11, len(prices))))
    trends = np.diff(trends_from_indices(log_e, cost, sigma), axis=0)
    padded, none = np.r_[0, sigma], np.zeros(len(prices), bool)
    assert_allclose(nesting.trend_changes(np.diff(log_e, axis=0), cost[:-1], padded), trends, atol=1e-13)
    assert_allclose(
        nesting.efficiency_changes(trends, cost[:-1], padded, none), np.diff(log_e, axis=0), atol=1e-12
    )


@given(SEEDS)
def test_theta_and_scale_come_back_from_the_alphas(seed):
    rng, weights, sigma, base_price = technology(seed)
    scale = rng.lognormal()
    values = unit_demands(np.ones(len(base_price)), 1.0, weights, sigma) / scale
    theta, found_scale = nesting.technology(np.log(values / base_price), base_price)
    assert_allclose(theta[1:], weights)
    assert found_scale == pytest.approx(scale)


def test_the_stored_technology_has_the_true_demands_as_its_cost_minimum():
    truth = Truth()
    table = truth.estimate()["ces_technology"]
    theta, sigma, scale = table["theta"], table["sigma"], table["scale"].iloc[0]
    prices = np.array([1.3, 0.8, 1.5, 1.0, 0.9])
    best = minimize(
        lambda logs: prices @ np.exp(logs) / output(np.exp(logs), theta, sigma, scale), np.zeros(5), tol=1e-12
    )
    demands = np.exp(best.x) / output(np.exp(best.x), theta, sigma, scale)
    assert_allclose(demands, unit_demands(prices, 1.0, theta, sigma) / scale, rtol=1e-5)
    assert_allclose(demands, unit_demands(prices, 1.0, truth.weights, truth.sigma), rtol=0.01)


def test_the_stored_elasticities_are_those_of_the_true_function():
    truth = Truth()
    table = truth.estimate()["ces_price_elasticities"]
    step = np.exp(1e-5 * np.eye(5))
    up, down = (np.log(unit_demands(p, 1.0, truth.weights, truth.sigma)) for p in (step, 1 / step))
    expected = (up - down).T / 2e-5
    assert_allclose(table["long_run"], expected.ravel(), atol=0.015)
    assert_allclose(table["short_run"], (truth.of("phi")[:, None] * expected).ravel(), atol=0.015)
    assert (table["input"].iloc[1], table["price"].iloc[1]) == ("machinery", "labour")
