"""The optimiser and the standard errors against scipy and statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, stats

from factordemand.ces import CesSettings
from factordemand.ces.equation import ALPHA, GAMMA, MU, PHI, SIGMA
from factordemand.ces.fitted import fitted_equation
from factordemand.ces.recursion import fit_industry
from factordemand.ces.specification import PRIORS, Sample
from factordemand.data import Panel
from tests.ces.exact import Truth


def fit(truth, **keys):
    settings = CesSettings(nesting=truth.inputs, **keys)
    accounts = settings.accounts(Panel.from_frame(truth.frame()), "a")
    return fit_industry(Sample.of(accounts, truth.inputs), settings)


def loss(estimates, parts, *, priors):
    """The concentrated likelihood of equations that share the first parameter, and scipy's t densities."""
    total, distances = 0.0, [(parts[0][SIGMA], *PRIORS["sigma"])]
    for equation, params in zip((estimate.equation for estimate in estimates), parts, strict=True):
        total += equation.observations / 2 * np.log(np.mean(equation.residuals(params) ** 2))
        gap = equation.log_ratio - equation.desired_ratio(params)
        distances += [(params[PHI], *PRIORS["phi"]), (params[GAMMA], *PRIORS["gamma"])]
        distances += [(end, 0.0, 1 / equation.gap_weight) for end in gap[[0, -1]] if priors]
    values, centres, scales = np.transpose(distances)
    return total - (stats.t.logpdf(values, 4, centres, scales).sum() if priors else 0.0)


@pytest.mark.parametrize("priors", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_scipy_finds_no_better_optimum_for_the_innermost_pair(seed, priors):
    truth = Truth(sigma=(0.4,), noise=0.03, periods=30, seed=seed)
    pair = fit(truth, priors=priors, trend_degree=1).estimates
    first, second = (estimate.equation for estimate in pair)
    lower, upper = np.r_[first.lower, second.lower[1:]], np.r_[first.upper, second.upper[1:]]
    ours = np.r_[pair[0].params, pair[1].params[1:]]
    units = np.where(np.arange(len(ours)) % 5 == 0, 0.05, 1.0)
    units[SIGMA] = 1.0

    def objective(scaled):
        params = scaled * units
        return loss(pair, [params[:6], np.r_[params[0], params[6:]]], priors=priors)

    start = ours.copy()
    start[[0, 1, 2, 3, 6, 7, 8]] = 0.5
    best = optimize.minimize(
        objective,
        start / units,
        method="SLSQP",
        bounds=optimize.Bounds(lower / units, upper / units),
        tol=1e-9,
    )
    assert objective(ours / units) < best.fun + 1e-7
    assert objective(ours / units) == pytest.approx(best.fun, abs=1e-4)


def test_an_outer_equation_has_the_estimates_and_errors_of_nonlinear_least_squares():
    outer = fit(Truth(noise=0.003), procedure="paper").estimates[-1]
    equation = outer.equation
    params, covariance = optimize.curve_fit(
        lambda _, *p: equation.residuals(np.array(p)),
        None,
        np.zeros(equation.observations),
        p0=[0.5, 0.5, 0.5, 0.5, -1, 1e-3, 1e-5],
    )
    assert_allclose(outer.params, params, rtol=1e-4, atol=1e-8)
    assert_allclose(outer.std_errors, np.sqrt(covariance.diagonal()), rtol=1e-3)


def test_derivatives_are_the_finite_differences():
    estimate = fit(Truth(noise=0.01, freq="Q"), seasonals=True, trend_degree=3).estimates[2]
    equation, params, residuals = estimate.equation, estimate.params, estimate.residuals
    # The equation is linear in each parameter alone, so a large step is exact, and it rounds less.
    steps = 0.01 * np.eye(len(params))
    first = [(equation.residuals(params - s) - equation.residuals(params + s)) / 0.02 for s in steps]
    second = [
        residuals @ (equation.jacobian(params + s) - equation.jacobian(params - s)) / 0.02 for s in steps
    ]
    assert_allclose(equation.jacobian(params), np.transpose(first), rtol=1e-6, atol=1e-8)
    assert_allclose(equation.curvature(residuals), second, rtol=1e-6, atol=1e-8)


def test_the_recursive_adjustment_is_ols_on_growing_samples():
    block = fit(Truth(noise=0.003), procedure="paper")
    estimate = block.estimates[-1]
    equation = estimate.equation
    regressors = np.column_stack(
        [estimate.gap[:-1], np.diff(estimate.desired_ratio), np.diff(equation.log_output)]
    )
    _, values, errors = zip(*fitted_equation(block, len(block.estimates) - 1).recursion.path, strict=True)
    for dropped in (0, 20):
        rows = slice(0, equation.observations - dropped)
        ols = sm.OLS(np.diff(equation.log_quantity)[rows], sm.add_constant(regressors)[rows]).fit()
        assert (values[-1 - dropped], errors[-1 - dropped]) == pytest.approx((ols.params[1], ols.bse[1]))


def test_the_innermost_pair_share_their_sigma_and_nothing_else():
    first, second = fit(Truth(noise=0.003)).estimates[:2]
    assert first.params[SIGMA] == second.params[SIGMA]
    assert all(first.params[position] != second.params[position] for position in (PHI, MU, GAMMA, ALPHA))
