"""κ and γ as posterior means, given each industry's own long-run slopes."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, nan

import numpy as np

from factordemand.cobb_douglas.scale import Scale
from factordemand.cobb_douglas.sur import Floats, Slopes
from factordemand.estimation.pooling.limits import within_limits
from factordemand.estimation.pooling.priors import WILD, Evidence, Prior, diagonals, learn, times
from factordemand.estimation.pooling.records import PriorSource, Shrinkage

TERMS = ("kappa", "growth")
_LOWER, _UPPER = np.array([0.2, -inf]), np.array([5.0, inf])
_LINEARISATIONS = 6


def weak_priors(periods_per_year: int) -> list[Prior]:
    return [Prior(1.0, 0.2), Prior(0.005 / periods_per_year, 0.015 / periods_per_year)]


@dataclass(frozen=True, eq=False)
class OwnScale:
    """κ and γ as the study imposes them, or None; and the slopes of the others, where the data give any."""

    kappa: float | None
    growth: float | None
    slopes: Slopes | None


@dataclass(frozen=True, eq=False)
class PooledScale:
    """The posterior of (κ, γ). An imposed one has no variance. It is wild far from the panel's."""

    mean: Floats
    covariance: Floats
    shrinkage: tuple[Shrinkage, ...]
    is_wild: bool

    def given(self, kappa: float | None, growth: float | None) -> Scale:
        """As `ScaleEquations.estimate`. The κ that is given is the study's, and γ may be its floor."""
        mean, covariance = self.mean, self.covariance
        if growth is not None and covariance[1, 1] > 0:
            slopes = covariance[1] / covariance[1, 1]
            mean = np.clip(mean + slopes * (growth - mean[1]), _LOWER, _UPPER)
            covariance = covariance - np.outer(slopes, covariance[1])
        errors = np.sqrt(np.maximum(covariance.diagonal(), 0))
        return Scale(
            mean[0] if kappa is None else kappa,
            mean[1] if growth is None else growth,
            errors[0] if kappa is None else nan,
            errors[1] if growth is None else nan,
        )


def pool_scale(own: Sequence[OwnScale], periods_per_year: int, source: PriorSource) -> list[PooledScale]:
    slopes, weak = _PanelSlopes(own), weak_priors(periods_per_year)

    def learned() -> list[Prior]:
        priors, at = weak, slopes.starting_at(weak)
        for _ in range(_LINEARISATIONS):
            evidence = slopes.linearised(at)
            priors = learn(evidence, weak, start=priors)
            at = slopes.posterior(evidence, priors)[0]
        return [priors[k] for k in estimated]

    estimated = np.flatnonzero(slopes.free.any(axis=0)).tolist()
    found = dict(zip(estimated, source([TERMS[k] for k in estimated], learned), strict=True))
    priors = [found.get(k, stated) for k, stated in enumerate(weak)]
    mean = slopes.starting_at(priors)
    for _ in range(_LINEARISATIONS):
        evidence = slopes.linearised(mean)
        mean, covariance = slopes.posterior(evidence, priors)
    weights, errors = evidence.posterior(priors).weight, evidence.own_estimates()[1]
    return [
        PooledScale(
            mean[j],
            covariance[j],
            tuple(
                Shrinkage("", TERMS[k], slopes.own[j, k], errors[j, k], priors[k].mean, weights[j, k], nan)
                for k in np.flatnonzero(slopes.free[j])
            ),
            any(
                abs(mean[j, k] - priors[k].mean) > WILD * priors[k].sd for k in np.flatnonzero(slopes.free[j])
            ),
        )
        for j in range(len(own))
    ]


class _PanelSlopes:
    """The slopes estimate (1/κ, -γ/κ). One that is imposed has no slope, and so no information."""

    def __init__(self, own: Sequence[OwnScale]) -> None:
        self._imposed = np.array([(one.kappa, one.growth) for one in own], dtype=float)
        self.free = np.isnan(self._imposed)
        self._slopes, self._information = np.zeros((len(own), 2)), np.zeros((len(own), 2, 2))
        for j, (free, one) in enumerate(zip(self.free, own, strict=True)):
            if one.slopes is not None:
                cautious = one.slopes.cautious_covariance
                # The floor keeps exact data finite.
                covariance = (one.slopes.covariance if cautious is None else cautious) + 1e-16 * np.eye(
                    free.sum()
                )
                self._slopes[j, free] = one.slopes.estimates
                self._information[j][np.ix_(free, free)] = np.linalg.inv(covariance)
        eta = np.where(self.free[:, 0], self._slopes[:, 0], 1 / self._imposed[:, 0])
        known = (diagonals(self._information) > 0) & (eta != 0)[:, None]
        ratios = np.column_stack([np.ones(len(own)), -self._slopes[:, 1]])
        self.own = np.divide(ratios, eta[:, None], out=np.full_like(ratios, nan), where=known)

    def starting_at(self, priors: Sequence[Prior]) -> Floats:
        return np.where(self.free, np.clip([prior.mean for prior in priors], _LOWER, _UPPER), self._imposed)

    def linearised(self, at: Floats) -> Evidence:
        kappa, growth = at.T
        jacobian = np.array([[-1 / kappa**2, 0 * kappa], [growth / kappa**2, -1 / kappa]]).transpose(2, 0, 1)
        jacobian *= self.free[:, None, :]
        working = self._slopes - np.column_stack([1 / kappa, -growth / kappa]) + times(jacobian, at)
        weighted = jacobian.mT @ self._information
        return Evidence(weighted @ jacobian, times(weighted, working))

    def posterior(self, evidence: Evidence, priors: Sequence[Prior]) -> tuple[Floats, Floats]:
        posterior = evidence.posterior(priors)
        covariance = posterior.covariance * self.free[:, :, None] * self.free[:, None, :]
        return within_limits(np.where(self.free, posterior.mean, self._imposed), covariance, _LOWER, _UPPER)
