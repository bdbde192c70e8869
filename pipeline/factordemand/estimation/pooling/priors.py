"""The distribution of coefficients across industries, bⱼ ~ N(m, S) with S diagonal, and how it is learned.

Arrays have a row an industry and a column a term.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from factordemand.gets.kernels import kernel
from factordemand.gets.regression import inverses
from factordemand.indices.formulas import Array

FAR, WILD = 3.0, 4.0
"""In standard deviations from the other industries. Beyond the first they lose their hold on a coefficient,
and beyond the second its industry loses its say in m and S."""
_MOST_ROUNDS, _TOLERANCE = 200, 1e-6


@dataclass(frozen=True)
class Prior:
    """One coefficient's mean and standard deviation across `industries` industries."""

    mean: float
    sd: float
    mean_std_error: float = 0.0
    industries: int = 0
    source: Literal["stated", "panel", "run"] = "stated"


@dataclass(frozen=True, eq=False)
class Posterior:
    """`weight` is the share of each coefficient's precision that comes from the industry's own data."""

    mean: Array
    covariance: Array
    weight: Array


@dataclass(frozen=True, eq=False)
class Evidence:
    """What each industry's own data say of its coefficients b: the log likelihood is score'b - ½b'Ib.

    A coefficient on which the data are silent, or that is fixed, has zeros in both.
    """

    information: Array
    score: Array

    @classmethod
    def of_estimates(cls, estimates: Array, std_errors: Array) -> "Evidence":
        """From uncorrelated estimates. One whose standard error is missing or infinite says nothing."""
        precision = np.nan_to_num(1 / np.maximum(std_errors, 1e-12) ** 2)
        return cls(precision[:, :, None] * np.eye(estimates.shape[1]), precision * np.nan_to_num(estimates))

    def posterior(self, priors: Sequence[Prior]) -> Posterior:
        """The covariance allows for the error in the priors' means."""
        mean, sd, mean_error = _arrays(priors)
        precision = np.broadcast_to(sd**-2, self.score.shape)
        posterior = self._given(mean, precision, mean_error)
        weight = np.maximum(posterior.weight, 1e-6)
        excess = np.maximum((posterior.mean - mean) ** 2 * precision / weight / FAR**2 - 1, 0)
        # A prior is widened until the coefficient is no longer far from it.
        return self._given(mean, precision / (1 + excess / weight), mean_error) if excess.any() else posterior

    def _given(self, mean: Array, precision: Array, mean_error: Array) -> Posterior:
        covariance = _inverse(self.information + precision[:, :, None] * np.eye(len(mean)))
        pull = covariance * precision[:, None, :]
        return Posterior(
            times(covariance, self.score + precision * mean),
            covariance + (pull * mean_error**2) @ pull.mT,
            np.clip(1 - diagonals(pull), 0, 1),
        )

    def marginal(self, terms: int) -> "Evidence":
        """The evidence on the first `terms` coefficients, with the others integrated out."""
        own, cross = self.information[:, :terms, :terms], self.information[:, :terms, terms:]
        slopes = cross @ _inverse(self.information[:, terms:, terms:])
        return Evidence(own - slopes @ cross.mT, self.score[:, :terms] - times(slopes, self.score[:, terms:]))

    def own_estimates(self) -> tuple[Array, Array]:
        """The estimates and standard errors without a prior. Both are missing where the data are silent."""
        scale = np.sqrt(diagonals(self.information))
        scale[scale == 0] = 1.0
        outer = scale[:, :, None] * scale[:, None, :]
        inverse = np.linalg.pinv(self.information / outer, rcond=1e-11, hermitian=True)
        known = diagonals(inverse @ (self.information / outer)) > 1 - 1e-6
        estimates, errors = times(inverse / outer, self.score), np.sqrt(np.abs(diagonals(inverse))) / scale
        return np.where(known, estimates, np.nan), np.where(known, errors, np.nan)


def learn(
    evidence: Evidence,
    weak: Sequence[Prior],
    *,
    start: Sequence[Prior] | None = None,
    rounds: int = _MOST_ROUNDS,
) -> list[Prior]:
    """m and S by restricted maximum likelihood, with `weak` as the prior on both.

    With a weak prior's mean m₀ and standard deviation s₀, m is N(m₀, s₀²), and each standard deviation s has
    the density s·exp(-s²/2s₀²). That keeps s off zero (Chung and others 2013), and near s₀ where industries
    are few. The rounds are those of EM, but for the longer steps in S of MacKay (1992).
    """
    weak_mean, weak_sd, _ = _arrays(weak)
    mean, sd, mean_error = _arrays(start or weak)
    # A wild industry widens the spread that it is measured by, and the more so the fewer there are.
    wild = 1 / (WILD**-2 + 1 / len(evidence.score))
    for _ in range(rounds):
        variance = sd**2
        covariance = _inverse(evidence.information + np.diag(1 / variance))
        # The information on m, and its score at zero, once an industry's own coefficients are integrated out.
        information = covariance @ evidence.information / variance[:, None]
        score = times(covariance, evidence.score) / variance
        surprise, precision = score - information @ mean, diagonals(information)
        distance = (surprise**2 / np.maximum(precision, 1e-300)).max(axis=1)
        say = 1 / np.maximum(distance / wild, 1) ** 2

        mean_covariance = np.linalg.inv(np.tensordot(say, information, 1) + np.diag(weak_sd**-2))
        new_mean = mean_covariance @ (say @ score + weak_mean / weak_sd**2)
        surprise = score - information @ new_mean
        expected = say @ (precision - diagonals(information @ mean_covariance @ information))
        new_sd = sd * np.sqrt((variance * (say @ surprise**2) + 1) / (variance * (expected + weak_sd**-2)))

        step = np.maximum(np.abs(new_mean - mean), np.abs(new_sd - sd)) / new_sd
        mean, sd, mean_error = new_mean, new_sd, np.sqrt(mean_covariance.diagonal())
        if step.max() < _TOLERANCE:
            break
    counts = (diagonals(evidence.information) > 0).sum(axis=0)
    return [
        Prior(float(m), float(s), float(error), int(count), "panel") if count else stated
        for m, s, error, count, stated in zip(mean, sd, mean_error, counts, weak, strict=True)
    ]


def times(matrices: Array, vectors: Array) -> Array:
    product: Array = (matrices @ vectors[..., None])[..., 0]
    return product


def diagonals(matrices: Array) -> Array:
    return matrices.diagonal(axis1=-2, axis2=-1)


def _inverse(matrices: Array) -> Array:
    return kernel(inverses)(np.ascontiguousarray(matrices))


def _arrays(priors: Sequence[Prior]) -> tuple[Array, Array, Array]:
    mean, sd, error = np.array([(prior.mean, prior.sd, prior.mean_std_error) for prior in priors]).T
    return mean, sd, error
