"""Properties of the function and the sector, on seeded random cases."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from factordemand.errors import InputError
from factordemand.leontief import (
    GeneralizedLeontief,
    Sector,
    check_homogeneity,
    lag_factors,
    net_elasticities,
    normal_coefficients,
)

SYMMETRIC = ["diagonal", "shadow", "biproportional"]
seeds = st.integers(0, 2**32 - 1)


def labelled(rows, inputs="abcde"):
    return pd.DataFrame(rows, list(inputs[: len(rows)]), list(inputs[: len(rows)]))


def function_of(rng, inputs=None):
    """Some pairs are complements, and every input coefficient is positive near prices of 1."""
    inputs = inputs or "abcde"[: rng.integers(2, 6)]
    b = rng.uniform(-0.01, 0.1, (len(inputs), len(inputs)))
    return GeneralizedLeontief(labelled(b + b.T + np.diag(rng.uniform(0.2, 0.5, len(inputs))), inputs))


def near_one(rng, inputs, spread=0.3):
    return pd.Series(rng.lognormal(0, spread, len(inputs)), list(inputs))


def case(seed):
    rng = np.random.default_rng(seed)
    function = function_of(rng)
    return function, *(near_one(rng, function.inputs) for _ in range(2))


def sector_case(seed):
    rng = np.random.default_rng(seed)
    sector = Sector(function_of(rng, "MULK"), {"U": function_of(rng, "EF")})
    return sector, *(near_one(rng, sector.inputs) for _ in range(2))


def log_derivatives(of, prices, h=1e-5):
    def moved(name, step):
        return np.log(of(prices * np.exp(step * (prices.index == name))))

    return np.column_stack([(moved(name, h) - moved(name, -h)) / (2 * h) for name in prices.index])


TWO = GeneralizedLeontief(labelled([[0.3, 0.2], [0.2, 0.3]]))
ONES = {"a": 1.0, "b": 1.0}
CONVEX = GeneralizedLeontief(labelled([[0.7, -0.2], [-0.2, 0.7]]))


def test_a_case_worked_by_hand():
    prices = {"a": 4.0, "b": 1.0}
    assert TWO.unit_cost(prices) == pytest.approx(2.3)
    assert_allclose(TWO.input_coefficients(prices), [0.4, 0.7])
    assert_allclose(TWO.elasticities(prices), [[-1 / 8, 1 / 8], [2 / 7, -2 / 7]])
    assert_allclose(TWO.shadow_elasticities(prices), [[0, 1 / 8 + 2 / 7], [1 / 8 + 2 / 7, 0]])
    assert_allclose(TWO.rebase(prices).b, np.array([[1.2, 0.4], [0.4, 0.3]]) / 2.3)


@given(seeds)
def test_rebasing_keeps_the_sum_and_the_elasticities(seed):
    old, ratios, prices = case(seed)
    new = old.rebase(ratios)
    assert new.b.to_numpy().sum() == pytest.approx(old.b.to_numpy().sum(), rel=1e-13)
    assert_allclose(new.elasticities(prices / ratios), old.elasticities(prices), atol=1e-13)
    assert_allclose(new.shadow_elasticities(prices / ratios), old.shadow_elasticities(prices), atol=1e-12)


@given(seeds)
def test_rebasing_in_two_steps_equals_one(seed):
    function, first, second = case(seed)
    assert_allclose(function.rebase(first).rebase(second).b, function.rebase(first * second).b, atol=1e-14)


@given(seeds)
def test_elasticities_equal_finite_differences(seed):
    function, prices, _ = case(seed)
    found = function.elasticities(prices)
    assert_allclose(found, log_derivatives(function.input_coefficients, prices), atol=1e-8)
    assert_allclose(function.cost_shares(prices), log_derivatives(function.unit_cost, prices)[0], atol=1e-8)
    assert check_homogeneity(found)["passed"].all()


@given(seeds)
def test_a_shadow_elasticity_is_the_response_of_an_input_ratio_at_constant_cost(seed):
    function, prices, _ = case(seed)
    shares = function.cost_shares(prices)
    direction = pd.Series({"a": shares["b"], "b": -shares["a"]}).reindex(prices.index, fill_value=0)
    up, down = (function.input_coefficients(prices * np.exp(h * direction)) for h in (1e-5, -1e-5))
    response = np.log(up["a"] / up["b"] * down["b"] / down["a"]) / (2e-5 * (shares["a"] + shares["b"]))
    assert function.shadow_elasticities(prices)["a"]["b"] == pytest.approx(-response, abs=1e-8)


@given(seeds)
def test_the_shadow_elasticity_round_trip_is_exact(seed):
    function, prices, _ = case(seed)
    again = GeneralizedLeontief.from_shadow_elasticities(
        function.shadow_elasticities(prices),
        prices,
        function.input_coefficients(prices),
        allow_nonconcave=True,
    )
    assert_allclose(again.b, function.b, atol=1e-13)


@given(seeds, st.floats(0, 3))
def test_the_approximation_to_ces_has_its_elasticities(seed, sigma):
    _, prices, a = case(seed)
    function = GeneralizedLeontief.from_ces(sigma, prices, a)
    shares = (prices * a / (prices @ a)).to_numpy()
    assert_allclose(function.input_coefficients(prices), a, atol=1e-12)
    assert_allclose(function.elasticities(prices), sigma * (shares - np.eye(len(a))), atol=1e-12)


@pytest.mark.parametrize("correction", [*SYMMETRIC, "equations"])
@given(seed=seeds)
def test_each_correction_passes_through_and_keeps_what_it_says(correction, seed):
    old, prices, miss = case(seed)
    target = old.input_coefficients(prices) * miss**0.5
    new = old.pass_through(prices, target, correction=correction)
    assert_allclose(new.input_coefficients(prices), target, rtol=1e-11)
    assert new.is_symmetric == (correction in SYMMETRIC) == np.allclose(new.b, new.b.T, rtol=1e-13, atol=0)
    ratio = (new.b / old.b).to_numpy()
    kept = {
        "diagonal": (ratio[~np.eye(len(ratio), dtype=bool)], 1),
        "shadow": (new.shadow_elasticities(prices), old.shadow_elasticities(prices)),
        "biproportional": (ratio, np.sqrt(np.abs(np.outer(np.diag(ratio), np.diag(ratio))))),
        "equations": (new.elasticities(prices), old.elasticities(prices)),
    }
    assert_allclose(*kept[correction], atol=1e-11)


@given(seeds, st.floats(0.7, 1.5), st.floats(-0.03, 0.03))
def test_rebasing_with_output_leaves_every_demand_as_it_was(seed, scale, change):
    """This needs e^(+ε·years/μ) in the denominator. The paper's (2.8) has the other sign."""
    old, ratios, prices = case(seed)
    q, years, y, t = 1.4, 7, 3.0, 11
    new = old.rebase_with_output(ratios, q, scale=scale, technical_change=change, years=years)
    before = old.input_coefficients(prices) * (y * np.exp(-change * t)) ** (1 / scale)
    after = new.input_coefficients(prices / ratios) * (q * y * np.exp(-change * (t - years))) ** (1 / scale)
    assert_allclose(after / ratios, before)


@settings(max_examples=15)
@given(seeds)
def test_a_sector_s_net_elasticities_equal_finite_differences(seed):
    sector, prices, _ = sector_case(seed)
    net, energy, every = sector.elasticities(prices), sector.lower["U"], sector.prices(prices)
    assert_allclose(net, log_derivatives(sector.input_coefficients, prices), atol=1e-8)
    own = sector.upper.elasticities(every)["U"]["U"]
    by_formula = net_elasticities(energy.elasticities(prices), own, energy.cost_shares(prices))
    assert_allclose(net.loc[["E", "F"], ["E", "F"]], by_formula)


@settings(max_examples=15)
@given(seeds)
def test_a_rebased_sector_keeps_its_elasticities_by_any_route(seed):
    sector, first, second = sector_case(seed)
    stepwise, direct = sector.rebase(first).rebase(second), sector.rebase(first * second)
    for name, function in direct.levels.items():
        assert_allclose(stepwise.levels[name].b, function.b, atol=1e-14)
    assert_allclose(
        sector.rebase(first).elasticities(second / first), sector.elasticities(second), atol=1e-13
    )


def test_a_sector_without_an_upper_level_has_its_gross_elasticities():
    assert_allclose(Sector(None, {"U": TWO}).elasticities(ONES), TWO.elasticities(ONES))


def test_labels_count_and_their_order_does_not():
    function, prices, _ = case(3)
    shuffled = GeneralizedLeontief(function.b.iloc[:, ::-1])
    pd.testing.assert_frame_equal(shuffled.elasticities(prices[::-1]), function.elasticities(prices))


def test_a_function_that_is_not_concave_is_reported_and_left_as_it_is():
    assert TWO.is_concave(ONES)
    assert not CONVEX.is_concave(ONES)
    assert CONVEX.rebase(ONES).b["a"]["b"] == pytest.approx(-0.2)


def test_weather_and_slow_adjustment_follow_the_paper_s_formulas():
    assert_allclose(normal_coefficients({"a": 0.6, "b": 0.4}, {"a": 1.2, "b": 1.0}), [5 / 9, 4 / 9])
    prices = pd.DataFrame({"a": 1.0, "b": [9.0, 1, 1, 1, 1, 4]})
    beta = lag_factors(TWO, prices, decay=0.5)
    assert_allclose(beta, [(0.3 + 0.2 * (32 + 15) / 31) / 0.7, (0.3 + 0.2 * (8 + 15) / 31) / 0.4])


def from_omega(rows):
    return GeneralizedLeontief.from_shadow_elasticities(labelled(rows), ONES, ONES)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GeneralizedLeontief(labelled([[1, 0.2], [0.3, 1]])), r"not symmetric: \(a, b\) is 0.2"),
        (lambda: GeneralizedLeontief(labelled([[1, np.nan], [np.nan, 1]])), "a, b: the value is nan"),
        (lambda: GeneralizedLeontief(TWO.b.set_axis(["a", "c"])), "the same inputs"),
        (lambda: GeneralizedLeontief(np.eye(2)), "must be a DataFrame"),
        (lambda: TWO.elasticities({"a": 1, "b": 0}), "b: the value is 0, and it must be positive"),
        (lambda: TWO.rebase({"a": 1}), "lack 'b'"),
        (lambda: CONVEX.elasticities({"a": 1, "b": 100}), "coefficient of a is -1.3"),
        (lambda: TWO.pass_through(ONES, ONES, correction="diagonl"), "Did you mean 'diagonal'"),
        (lambda: from_omega([[0, -1], [-1, 0]]), "not admissible.*not concave"),
        (lambda: from_omega([[-1, 1], [1, 0]]), r"not admissible: \(a, a\)"),
        (lambda: from_omega([[0, 1], [2, 0]]), "not symmetric"),
        (lambda: GeneralizedLeontief.from_ces(-1, ONES, ONES), "zero or positive"),
        (lambda: Sector(TWO, {"c": TWO}), "named for an input"),
        (lambda: Sector(TWO, {"a": TWO}), "in two places"),
        (lambda: net_elasticities(TWO.b, -0.5, ONES), "shares sum to 2"),
        (lambda: lag_factors(TWO, pd.DataFrame([ONES]), decay=0.5), "needs 5 years"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_biproportional_correction_without_a_solution_is_an_error():
    """With a zero diagonal both costs are 0.5·η_a·η_b, so they cannot differ."""
    function = GeneralizedLeontief(labelled([[0, 0.5], [0.5, 0]]))
    with pytest.raises(InputError, match="no positive η"):
        function.pass_through(ONES, {"a": 0.6, "b": 0.4}, correction="biproportional")
