"""The posterior of the one or two equations that share a σ."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from factordemand.ces.equation import SIGMA, ErrorCorrection
from factordemand.ces.nest_fit import NestFit, edges_of, held_near_one, is_near_one
from factordemand.ces.pooled_estimate import PooledEstimate, Update
from factordemand.ces.posterior import EquationPosterior, Moments
from factordemand.ces.wander import Wander
from factordemand.estimation.pooling.priors import Prior
from factordemand.indices.formulas import Array

IndustryPriors = Mapping[str, Mapping[str, Prior]]
"""By input and term. A σ stands under the input that its nest is named for."""


class NestPosterior:
    """The first of a pair hands its posterior of σ on to the last, as that one's prior."""

    def __init__(
        self, equations: Sequence[ErrorCorrection], wanders: Mapping[str, Wander], priors: IndustryPriors
    ) -> None:
        self.equations, self.wanders, self.priors = tuple(equations), wanders, priors
        self.nest = equations[-1].input
        self._sigma_prior = self._handed_on = priors[self.nest]["sigma"]
        self._first = self._posterior(equations[0], self._sigma_prior) if len(equations) == 2 else None
        if self._first and self._first.free[SIGMA]:
            self._handed_on = self._first.unlimited.sigma
        self._last = self._posterior(equations[-1], self._handed_on)

    @property
    def sigma(self) -> float:
        """Near enough for the nests within, while the priors are learned."""
        return float(
            np.clip(self._last.unlimited.mean[SIGMA], self._last.lower[SIGMA], self._last.upper[SIGMA])
        )

    def updates(self) -> dict[str, Update]:
        """By input. That of the last has all that the nest says of σ."""
        last = _update(self._last, 0)
        if self._first is None:
            return {self.nest: last}
        if self._last.free[SIGMA]:
            mean, variances = last.before.mean.copy(), last.before.covariance.diagonal().copy()
            mean[SIGMA], variances[SIGMA] = self._sigma_prior.mean, self._sigma_prior.sd**2
            last = last._replace(before=Moments(mean, np.diag(variances)))
        return {self.equations[0].input: _update(self._first, int(self._first.free[SIGMA])), self.nest: last}

    def fit(self, industry: str, margin: float) -> NestFit:
        """The posterior means, with σ kept `margin` away from 1 if its range allows."""
        updates = self.updates()
        limited, edges = self._last.limited(), edges_of(self.equations[0], margin)
        sigma = limited.sigma.mean
        if not (is_near_one(sigma, margin) and edges):
            return self._fit(limited, updates)
        edge = min(edges, key=lambda edge: abs(edge - sigma))
        held = NestPosterior([one.holding(SIGMA, edge) for one in self.equations], self.wanders, self.priors)
        fit = held._fit(held._last.limited(), updates)
        return replace(fit, notices=(held_near_one(industry, self.nest, sigma, edge),))

    def _fit(self, limited: Moments, updates: Mapping[str, Update]) -> NestFit:
        priors = self.priors[self.nest]
        last = _with_errors(limited, updates[self.nest], priors)
        estimate = PooledEstimate.at(self._last, last, updates[self.nest], priors)
        if self._first is None:
            return NestFit((estimate,), last.covariance[:-1, :-1], ())

        name = self.equations[0].input
        again = self._posterior(self.equations[0], self._sigma_without_first())
        first = _with_errors(again.limited(), updates[name], self.priors[name])
        first.mean[SIGMA] = last.mean[SIGMA]
        own, covariance = _joined(first.covariance, last.covariance)
        partner = PooledEstimate.at(again, Moments(first.mean, own), updates[name], self.priors[name])
        partner = replace(partner, status=estimate.status[:1] + partner.status[1:])
        return NestFit((partner, estimate), covariance, ())

    def _posterior(self, equation: ErrorCorrection, sigma: Prior) -> EquationPosterior:
        name = equation.input
        return EquationPosterior(equation, self.wanders[name], {**self.priors[name], "sigma": sigma})

    def _sigma_without_first(self) -> Prior:
        """What the prior and the last equation say of σ."""
        prior, handed, both = self._sigma_prior, self._handed_on, self._last.unlimited.sigma
        if not self._last.free[SIGMA]:
            return prior
        gained = max(both.sd**-2 - handed.sd**-2, 0.0)
        score = gained * both.mean + (both.mean - handed.mean) / handed.sd**2
        precision = prior.sd**-2 + gained
        return Prior((prior.mean / prior.sd**2 + score) / precision, precision**-0.5)


def _update(posterior: EquationPosterior, start: int) -> Update:
    """Of the terms from position `start` on."""
    rows, prior = posterior.rows[start:], posterior.prior
    before = Moments(prior.mean[start:], prior.covariance[start:, start:])
    return Update(
        posterior.terms[start:], rows, posterior.limits[:, start:], before, posterior.unlimited.of(rows)
    )


def _with_errors(moments: Moments, update: Update, priors: Mapping[str, Prior]) -> Moments:
    """The priors' means are estimates too, and add to the covariance."""
    errors = np.array([priors[term].mean_std_error / priors[term].sd ** 2 for term in update.terms])
    moves = moments.covariance @ update.rows.T * errors
    return Moments(moments.mean, moments.covariance + moves @ moves.T)


def _joined(first: Array, last: Array) -> tuple[Array, Array]:
    """The first's covariance with the last's variance of σ, and that of both without the smoothness.

    Only σ links the two equations.
    """
    slopes = first[SIGMA] / first[SIGMA, SIGMA] if first[SIGMA, SIGMA] else np.zeros(len(first))
    own = first + np.outer(slopes, slopes) * (last[SIGMA, SIGMA] - first[SIGMA, SIGMA])
    cross = np.outer(slopes[:-1], last[SIGMA, 1:-1])
    return own, np.block([[own[:-1, :-1], cross], [cross.T, last[1:-1, 1:-1]]])
