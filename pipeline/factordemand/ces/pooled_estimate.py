"""One input's equation at its posterior mean, with what the priors did to it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from factordemand.ces.equation import ALPHA
from factordemand.ces.nest_fit import Estimate
from factordemand.ces.posterior import SMOOTHNESS, EquationPosterior, Moments, pooled_name
from factordemand.ces.wander import step_ratio
from factordemand.estimation.pooling.priors import FAR, Prior
from factordemand.estimation.pooling.records import Shrinkage
from factordemand.indices.formulas import Array

LEAST_WEIGHT = 0.02
"""Data that narrow a prior by less than this have no estimate of their own."""


class TermEvidence(NamedTuple):
    """One input's log likelihood as score'b - ½b'·information·b, where b are its `terms`."""

    terms: tuple[str, ...]
    information: Array
    score: Array

    @classmethod
    def none(cls, terms: tuple[str, ...]) -> Self:
        return cls(terms, np.zeros((len(terms),) * 2), np.zeros(len(terms)))


class Update(NamedTuple):
    """What one input's data make of the priors of its `terms`, which are `rows` times its parameters."""

    terms: tuple[str, ...]
    rows: Array
    limits: Array
    before: Moments
    after: Moments

    def evidence(self) -> TermEvidence:
        """The normal likelihood that would do the same, as in expectation propagation.

        Where the data widen the prior, they are given a little precision, and still pull as hard as they do.
        """
        sd = np.sqrt(self.before.covariance.diagonal())
        scale, pull = sd[:, None] * sd, (self.after.mean - self.before.mean) / sd
        variances, axes = np.linalg.eigh(self.after.covariance / scale)
        least = np.minimum(np.maximum((pull @ axes) ** 2 / 2, LEAST_WEIGHT), 0.5)
        information = axes * np.maximum(1 / np.maximum(variances, 1e-12) - 1, least) @ axes.T / scale
        return TermEvidence(self.terms, information, information @ self.after.mean + pull / sd)

    def own_estimates(self) -> tuple[Array, Array, Array]:
        """Each term's estimate without its prior but with the others', its standard error, and its weight."""
        variance = self.after.covariance.diagonal()
        weight = np.maximum(1 - variance / self.before.covariance.diagonal(), 0.0)
        telling = np.where(weight >= LEAST_WEIGHT, weight, np.nan)
        own = self.before.mean + (self.after.mean - self.before.mean) / telling
        return own, np.sqrt(variance / telling), weight

    def widened(self, priors: Mapping[str, Prior]) -> dict[str, Prior]:
        """The priors that the data contradict, each made just so wide that they no longer do.

        Those of the trend stay, since it is extrapolated, and unusual growth is the least likely to last.
        """
        own, error, _ = self.own_estimates()
        variances = (
            (np.clip(own, *self.limits) - [priors[t].mean for t in self.terms]) / FAR
        ) ** 2 - error**2
        return {
            term: replace(priors[term], sd=float(variance) ** 0.5)
            for term, variance in zip(self.terms, variances, strict=True)
            if variance > priors[term].sd ** 2 and term not in ("drift", "trend_2")
        }

    def shrinkage(self, name: str, priors: Mapping[str, Prior], params: Array) -> Iterator[Shrinkage]:
        cells = zip(self.terms, *self.own_estimates(), self.rows @ params, strict=True)
        for term, own, error, weight, estimate in cells:
            yield Shrinkage(name, term, own, error, priors[term].mean, weight, estimate)


@dataclass(frozen=True, eq=False)
class PooledEstimate(Estimate):
    """`equation.known` includes the `walk`, the stochastic part of the trend.

    `wave_paths` are what each of its waves adds to it, and `wave_effects` what they add to the fitted
    changes, both in residual standard deviations.
    """

    walk: Array
    wave_paths: Array
    wave_effects: Array
    shrinkage: tuple[Shrinkage, ...]

    @classmethod
    def at(
        cls, posterior: EquationPosterior, moments: Moments, update: Update, priors: Mapping[str, Prior]
    ) -> Self:
        """The level and the trend are fitted given the posterior means of the rest."""
        marginal, smoothness = posterior.marginal, float(moments.mean[SMOOTHNESS])
        equation, free = marginal.equation, posterior.free[:-1]
        held = np.isfinite(equation.lower) | np.isfinite(equation.upper)
        held[:ALPHA] = True
        params, walk = marginal.smoothed(moments.mean[:-1], smoothness, held)
        status = (
            "estimated" if is_free else "at_bound" if term.name in update.terms else "fixed"
            for term, is_free in zip(equation.terms, free, strict=True)
        )
        return cls(
            replace(equation, known=equation.known + walk),
            params,
            np.where(free, np.sqrt(moments.covariance.diagonal()[:-1]), np.nan),
            tuple(status),
            walk,
            step_ratio(np.array(smoothness)) * marginal.waves,
            marginal.wave_effects(params, smoothness),
            tuple(update.shrinkage(equation.input, priors, np.append(params, smoothness))),
        )

    @property
    def trend(self) -> Array:
        return self.polynomial + self.walk

    @cached_property
    def _waves_used(self) -> float:
        """A wave counts by the share of it that the data determine."""
        effects = self.wave_effects
        values = np.linalg.eigvalsh(effects.T @ effects)
        return float((values / (1 + values)).sum())

    @property
    def degrees_of_freedom(self) -> float:
        return max(super().degrees_of_freedom - self._waves_used, 1.0)

    @property
    def prior_share(self) -> Array:
        shares = {row.term: 1 - row.weight for row in self.shrinkage}
        return np.where(
            self.estimated, [shares.get(pooled_name(t.name), 0.0) for t in self.equation.terms], 0
        )

    def linearised(self) -> tuple[Array, Array]:
        """In terms of each period's surprise, since smoothing leaves the residuals correlated."""
        _, regressors = super().linearised()
        root = np.linalg.cholesky(np.eye(len(regressors)) + self.wave_effects @ self.wave_effects.T)
        surprises: Array = np.linalg.solve(root, regressors).astype(float)
        return surprises @ self.params[self.estimated] + self.residuals @ root, surprises
