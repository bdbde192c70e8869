from math import inf

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize
from statsmodels.regression.mixed_linear_model import MixedLM, MixedLMParams

from factordemand.estimation.pooling.limits import within_limits
from factordemand.estimation.pooling.priors import FAR, Evidence, Prior, learn
from factordemand.estimation.pooling.regression import PanelRegression, Regression

MEAN, SD = np.array([-0.3, 0.6]), np.array([0.15, 0.25])
VAGUE = [Prior(0.0, 100.0)] * 2
NORMAL = stats.norm()


def panel(seed, *, industries=60, rows=30, errors=NORMAL):
    rng = np.random.default_rng(seed)
    truth = rng.normal(MEAN, SD, (industries, 2))
    regressions = []
    for b in truth:
        count = rows + rng.integers(8)
        x = rng.normal(1, 1, (count, 2))
        y = rng.normal() + x @ b + rng.uniform(0.3, 1.2) * errors.rvs(count, random_state=rng)
        regressions.append(Regression(y, x, np.ones((count, 1)), np.array([inf])))
    return truth, regressions


def test_em_finds_what_statsmodels_mixed_model_finds():
    _, regressions = panel(1)
    em = PanelRegression(regressions, degrees=inf)
    priors = em.learn(VAGUE, tolerance=1e-6)
    fit = em.fit(priors)

    # MixedLM has one error variance and no own constants, so it gets the rows centred and in units of s.
    scaled = [
        np.column_stack([one.y, one.pooled]) / np.sqrt(variance)
        for one, variance in zip(regressions, fit.error_variance, strict=True)
    ]
    rows = np.vstack([np.linalg.svd(np.ones((len(part), 1)))[0][:, 1:].T @ part for part in scaled])
    groups = np.repeat(np.arange(len(scaled)), [len(part) - 1 for part in scaled])
    diagonal = MixedLMParams.from_components(fe_params=np.ones(2), cov_re=np.eye(2))
    peer = MixedLM(rows[:, 0], rows[:, 1:], groups, rows[:, 1:]).fit(free=diagonal, reml=True)

    assert peer.scale == pytest.approx(1, abs=0.005)
    assert [prior.mean for prior in priors] == pytest.approx(peer.fe_params, abs=5e-4)
    # The prior that keeps S off zero counts as one industry of the 60.
    assert [prior.sd for prior in priors] == pytest.approx(np.sqrt(np.diag(peer.cov_re)), rel=0.03)
    assert [prior.mean_std_error for prior in priors] == pytest.approx(peer.bse_fe, rel=0.03)
    theirs = peer.fe_params + np.array([peer.random_effects[j] for j in range(len(scaled))])
    their_priors = list(map(Prior, peer.fe_params, np.sqrt(np.diag(peer.cov_re))))
    # We shrink less where an industry lies over three standard deviations out, as one of these does.
    spread = np.sqrt([np.diag(peer.cov_re) - np.diag(peer.random_effects_cov[j]) for j in range(len(scaled))])
    near = (np.abs(theirs - peer.fe_params) < FAR * spread).all(axis=1)
    assert near.sum() == 59
    assert fit.evidence.posterior(their_priors).mean[near] == pytest.approx(theirs[near], abs=1e-3)


def test_the_t_errors_give_scipys_estimate_where_the_prior_is_flat():
    _, (one,) = panel(2, industries=1, rows=4000, errors=stats.t(4))
    ours = PanelRegression([one]).fit(VAGUE)
    x = np.column_stack([one.pooled, one.own])

    def loss(theta):
        return -stats.t.logpdf(one.y, 4, x @ theta[:3], np.exp(theta[3])).sum()

    assert ours.posterior.mean[0] == pytest.approx(minimize(loss, np.zeros(4)).x[:3], abs=1e-3)


@pytest.mark.parametrize("errors", [stats.norm(), stats.t(3)], ids=["normal", "heavy"])
def test_posterior_intervals_cover_and_beat_the_own_estimates(errors):
    truth, regressions = panel(3, industries=600, errors=errors)
    em = PanelRegression(regressions)
    fit = em.fit(em.learn(VAGUE))
    miss = fit.posterior.mean[:, :2] - truth
    sd = np.sqrt(fit.posterior.covariance.diagonal(axis1=1, axis2=2)[:, :2])
    assert 0.85 < np.mean(np.abs(miss) < 1.645 * sd) < 0.95
    assert np.mean(miss**2) < 0.85 * np.mean((fit.evidence.own_estimates()[0] - truth) ** 2)


def test_a_wild_industry_does_not_move_the_priors():
    rng = np.random.default_rng(4)
    estimates, errors = rng.normal(0.5, 0.15, (30, 1)), np.full((30, 1), 0.1)
    weak = [Prior(0.0, 1.0)]
    (clean,) = learn(Evidence.of_estimates(estimates, errors), weak)
    (spoilt,) = learn(Evidence.of_estimates(np.vstack([estimates, [9.0]]), np.vstack([errors, [0.01]])), weak)
    assert (spoilt.mean, spoilt.sd) == pytest.approx((clean.mean, clean.sd), abs=0.005)


def test_silent_data_leave_the_stated_prior_and_one_industry_keeps_its_own_estimate():
    weak = [Prior(0.2, 0.3), Prior(-1.0, 0.5)]
    evidence = Evidence.of_estimates(np.array([[0.6, np.nan]]), np.array([[0.02, inf]]))
    priors = learn(evidence, weak)
    assert priors[1] == weak[1]
    assert 0.15 < priors[0].sd < 0.45
    assert evidence.posterior(priors).mean[0] == pytest.approx([0.6, -1.0], abs=0.005)
    assert np.isnan(evidence.own_estimates()[0][0, 1])


@pytest.mark.parametrize("centre", [-0.2, 0.0, 0.05, 0.9, -4.0])
def test_one_limit_gives_the_truncated_normal(centre):
    mean, covariance = within_limits(np.array([[centre]]), np.array([[[0.01]]]), -1.0, 0.0)
    exact = stats.truncnorm((-1 - centre) / 0.1, -centre / 0.1, centre, 0.1)
    assert (mean.item(), covariance.item()) == pytest.approx((exact.mean(), exact.var()), rel=1e-5)


def test_several_limits_give_the_moments_of_the_draws_that_keep_them():
    mean = np.array([0.0, 0.1, 0.3])
    covariance = 0.04 * np.array([[1, 0.5, -0.3], [0.5, 1, 0.4], [-0.3, 0.4, 1]])
    lower, upper = np.array([-1, 0, -inf]), np.array([0, inf, inf])
    draws = np.random.default_rng(5).multivariate_normal(mean, covariance, 400_000)
    kept = draws[((draws > lower) & (draws < upper)).all(axis=1)]
    ours = within_limits(mean[None], covariance[None], lower, upper)
    assert ours[0][0] == pytest.approx(kept.mean(axis=0), abs=0.002)
    assert ours[1][0] == pytest.approx(np.cov(kept.T), abs=5e-4)
