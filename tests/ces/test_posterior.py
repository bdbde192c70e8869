"""The pooled procedure's integrals, against brute force on the equation's own residuals."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.fft import dct
from scipy.stats import multivariate_normal, norm

from factordemand import ces
from factordemand.ces.equation import ALPHA, GAMMA, MU, PHI, SIGMA
from factordemand.ces.posterior import EquationPosterior
from factordemand.ces.specification import Sample, specify
from factordemand.ces.wander import Wander, waves
from factordemand.data import Panel
from factordemand.estimation.pooling.priors import Prior
from factordemand.estimation.restrictions import Range
from tests.ces.exact import Truth

PRIORS = {
    "sigma": Prior(0.3, 0.3),
    "mu": Prior(0.6, 0.2),
    "gamma": Prior(0.3, 0.15),
    "drift": Prior(0.0, 0.01),
    "smoothness": Prior(0.5, 0.2),
}


def test_the_waves_are_a_random_walk_through_a_low_pass_filter():
    spectra = dct(np.diff(waves(41, 1), axis=0), axis=0, norm="ortho")
    assert_allclose(spectra, np.eye(40, 11), atol=1e-12)
    assert waves(161, 4).shape[1] == 11


def labour_equation(seed):
    truth = Truth(sigma=(0.1,), noise=0.01, walk=0.01, periods=40, seed=seed)
    settings = ces.CesSettings(nesting=truth.inputs, procedure="pooled", phi=0.45)
    sample = Sample.of(settings.accounts(Panel.from_frame(truth.frame()), "a"), truth.inputs)
    return specify(sample, settings, 1, np.zeros(40), sample.tornqvist_terms[:, 1, 1], with_trend=True)


def brute_force(equation):
    """The posterior means of σ, μ and γ. The errors' scale is integrated too, and σ is cut at 0."""
    columns, linear = waves(40, 1), [SIGMA, MU, ALPHA, ALPHA + 1]
    centre = np.array([0.3, 0.6, equation.log_ratio[-1], 0.0])
    prior = np.diag(np.square([0.3, 0.2, 3.0, 0.01]))
    price, output = np.diff(0.3 * equation.long_run[:, SIGMA]).var(), np.diff(equation.log_output).var()

    def errors(values, gamma, walk=0.0):
        params = np.zeros(6)
        params[linear], params[[PHI, GAMMA]] = values, (0.45, gamma)
        moved = replace(equation, known=equation.known + walk)
        return np.append((moved.log_ratio - moved.desired_ratio(params))[0], moved.residuals(params))

    log_weights, means = [], []
    for gamma in np.linspace(0.05, 0.85, 17):
        base = errors(centre, gamma)
        x = np.column_stack([base - errors(centre + step, gamma) for step in np.eye(4)])
        z = np.column_stack([base - errors(centre, gamma, wave) for wave in columns.T])
        for smoothness, sd in itertools.product(np.linspace(0.1, 0.95, 9), np.geomspace(0.006, 0.018, 8)):
            step = sd * (1 - smoothness) / smoothness
            first = (sd**2 + 0.55**2 * (price + step**2) + 0.2 * output) / (gamma * (2 - gamma))
            covariance = np.diag([first, *[sd**2] * 39]) + step**2 * z @ z.T + x @ prior @ x.T
            gain = np.linalg.solve(covariance, x @ prior).T
            mean, spread = centre + gain @ base, prior - gain @ x @ prior
            above = mean[0] / np.sqrt(spread[0, 0])
            mean += spread[0] / np.sqrt(spread[0, 0]) * norm.pdf(above) / norm.cdf(above)
            log_priors = -(((gamma - 0.3) / 0.15) ** 2 + ((smoothness - 0.5) / 0.2) ** 2) / 2
            log_weights.append(
                multivariate_normal.logpdf(base, cov=covariance) + norm.logcdf(above) + log_priors
            )
            means.append([mean[0], mean[1], gamma])
    return np.average(means, axis=0, weights=np.exp(np.array(log_weights) - max(log_weights)))


@pytest.mark.parametrize("seed", [1, 2])
def test_the_posterior_mean_is_that_of_the_exact_normal_model(seed, monkeypatch):
    # The exact model has well-behaved errors, which is what the procedure takes where it has no jackknife.
    monkeypatch.setattr("factordemand.ces.marginal.FEWEST_SPARE", 1000)
    equation = labour_equation(seed)
    found = EquationPosterior(equation, Wander(waves(40, 1), Range(0.05, 1.0)), PRIORS).limited()
    terms = [SIGMA, MU, GAMMA]
    distance = (found.mean[terms] - brute_force(equation)) / np.sqrt(found.covariance.diagonal()[terms])
    # The procedure plugs in an estimate of the errors' scale, which costs a small part of a standard error.
    assert np.abs(distance).max() < 0.2
