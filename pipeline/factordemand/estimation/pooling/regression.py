"""One regression in many industries: y = Xb + Zc + ε, with b ~ N(m, S) across them and ε ~ s·t₄."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from factordemand.estimation.pooling.priors import Evidence, Posterior, Prior, learn, times
from factordemand.indices.formulas import Array

ERROR_DEGREES = 4.0
_FLAT = Prior(0.0, inf)
_LEARNING_ROUNDS, _TOLERANCE = 100, 1e-2
# A fixed number, so that an industry's result does not depend on which others are in the batch.
_FINAL_ROUNDS = 10
_SMALLEST_VARIANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Regression:
    """One industry's rows. A pooled term that it lacks has a column of zeros.

    The coefficients of the `own` columns are not pooled. Their priors are N(0, own_sd²), which may be flat.
    """

    y: Array
    pooled: Array
    own: Array
    own_sd: Array


@dataclass(frozen=True, eq=False)
class PanelFit:
    """`posterior` has the pooled coefficients and then the own ones. `evidence` is on the pooled ones.

    `error_variance` is that of the normal errors that would be as informative as the t errors are.
    """

    posterior: Posterior
    evidence: Evidence
    error_variance: Array


class _Errors(NamedTuple):
    """Each row's weight, which is small for an outlier, and each industry's s².

    Weighted least squares on `working_y` has the t likelihood's slope, and its expected curvature.
    """

    working_y: Array
    weights: Array
    variance: Array


class PanelRegression:
    """The industries' regressions, padded to one shape so that each step of EM is one array operation."""

    def __init__(self, regressions: Sequence[Regression], *, degrees: float = ERROR_DEGREES) -> None:
        self._regressions, self._degrees, self._terms = regressions, degrees, regressions[0].pooled.shape[1]
        rows = max(len(one.y) for one in regressions)
        width = self._terms + max(one.own.shape[1] for one in regressions)
        self._y, self._present = np.zeros((2, len(regressions), rows))
        self._x = np.zeros((len(regressions), rows, width))
        own_precision = np.ones((len(regressions), width))
        own_precision[:, : self._terms] = 0.0
        for j, one in enumerate(regressions):
            count, end = len(one.y), self._terms + one.own.shape[1]
            self._y[j, :count], self._present[j, :count] = one.y, 1.0
            self._x[j, :count, :end] = np.hstack([one.pooled, one.own])
            own_precision[j, self._terms : end] = one.own_sd**-2
        self._own_precision = own_precision[:, :, None] * np.eye(width)
        self._flat = [_FLAT] * (width - self._terms)
        variance = np.array([one.y.var() + _SMALLEST_VARIANCE for one in regressions])
        self._start = _Errors(self._y, self._present, variance)

    def without(self, wild: Sequence[bool]) -> "PanelRegression":
        """The other industries, if there are any."""
        sound = [one for one, is_wild in zip(self._regressions, wild, strict=True) if not is_wild]
        return PanelRegression(sound, degrees=self._degrees) if 0 < len(sound) < len(wild) else self

    def learn(self, weak: Sequence[Prior], *, tolerance: float = _TOLERANCE) -> list[Prior]:
        """m and S, until a round moves them by less than `tolerance` standard errors of m."""
        errors, priors = self._start, list(weak)
        for _ in range(_LEARNING_ROUNDS):
            evidence = self._evidence(errors)
            before, priors = priors, learn(evidence.marginal(self._terms), weak, start=priors, rounds=1)
            if all(map(partial(_settled, tolerance), before, priors)):
                break
            errors = self._errors(evidence.posterior([*priors, *self._flat]), errors)
        return priors

    def fit(self, priors: Sequence[Prior]) -> PanelFit:
        errors, priors = self._start, [*priors, *self._flat]
        for _ in range(_FINAL_ROUNDS):
            errors = self._errors(self._evidence(errors).posterior(priors), errors)
        evidence = self._evidence(errors)
        return PanelFit(
            evidence.posterior(priors), evidence.marginal(self._terms), errors.variance / self._yield
        )

    @property
    def _yield(self) -> float:
        """The information in a t error over that in a normal one of the same scale: (ν + 1)/(ν + 3)."""
        return 1 - 2 / (self._degrees + 3)

    def _evidence(self, errors: _Errors) -> Evidence:
        weighted = (self._x * (self._yield * errors.weights / errors.variance[:, None])[:, :, None]).mT
        return Evidence(weighted @ self._x + self._own_precision, times(weighted, errors.working_y))

    def _errors(self, posterior: Posterior, before: _Errors) -> _Errors:
        fitted = times(self._x, posterior.mean)
        doubt = self._yield * np.einsum("jtk,jtk->jt", self._x @ posterior.covariance, self._x)
        squares = (self._y - fitted) ** 2 + doubt
        # Dividing by the weights' sum and not by the count leads to the same point, but sooner.
        variance = (before.weights * squares).sum(axis=1) / before.weights.sum(axis=1) + _SMALLEST_VARIANCE
        inverse = 1 / self._degrees
        weights = self._present * (1 + inverse) / (1 + inverse * squares / variance[:, None])
        return _Errors(fitted + (self._y - fitted) / self._yield, weights, variance)


def _settled(tolerance: float, old: Prior, new: Prior) -> bool:
    return max(abs(new.mean - old.mean), abs(new.sd - old.sd)) <= tolerance * new.mean_std_error
