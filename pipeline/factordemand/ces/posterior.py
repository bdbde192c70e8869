"""The posterior of one equation under normal priors, by quadrature over φ, γ and the smoothness.

The parameters are the equation's, with the smoothness added at the end.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from factordemand.ces.equation import ALPHA, GAMMA, MU, PHI, SIGMA, ErrorCorrection
from factordemand.ces.marginal import Conditional, Marginal
from factordemand.ces.wander import Wander
from factordemand.estimation.pooling.limits import cut_normal
from factordemand.estimation.pooling.priors import Prior
from factordemand.indices.formulas import Array

SMOOTHNESS = -1
ON_GRID = np.array([PHI, GAMMA, SMOOTHNESS])
RULES = [np.polynomial.legendre.leggauss(nodes) for nodes in (5, 6, 4)]
REACH = 3.3
"""How many standard deviations the grid spans on each side of the mean."""
MOST_GRIDS = 20
_ONE_NODE = np.zeros(1), np.ones(1)


@dataclass(frozen=True, eq=False)
class Moments:
    mean: Array
    covariance: Array

    def of(self, rows: Array) -> "Moments":
        return Moments(rows @ self.mean, rows @ self.covariance @ rows.T)

    @property
    def sigma(self) -> Prior:
        return Prior(float(self.mean[SIGMA]), float(self.covariance[SIGMA, SIGMA]) ** 0.5)


class EquationPosterior:
    """`priors` are by term. `terms` are those of them that are free here, and `rows` their weights on the
    parameters: the drift is the polynomial's mean growth, and each other term is one parameter.

    `unlimited` keeps only φ, γ and the smoothness within their limits, and `limited()` keeps all.
    """

    def __init__(self, equation: ErrorCorrection, wander: Wander, priors: Mapping[str, Prior]) -> None:
        self.lower = np.array([*equation.lower, wander.smoothness.lower])
        self.upper = np.array([*equation.upper, wander.smoothness.upper])
        self.free = self.lower < self.upper
        names = [*map(pooled_name, (term.name for term in equation.terms)), "smoothness"]
        pooled = [j for j, name in enumerate(names) if self.free[j] and name in priors]
        self.terms, self.rows = tuple(names[j] for j in pooled), np.eye(len(names))[pooled]
        self.limits = np.array([self.lower[pooled], self.upper[pooled]])
        if "drift" in self.terms:
            trend = slice(ALPHA + 1, ALPHA + 1 + len(equation.trend_powers))
            growth = (equation.long_run[-1, trend] - equation.long_run[0, trend]) / equation.observations
            self.rows[self.terms.index("drift"), trend] = growth

        centre, sd = np.where(self.free, 0.0, self.lower), np.ones(len(names))
        centre[pooled], sd[pooled] = np.reshape(
            [(priors[t].mean, priors[t].sd) for t in self.terms], (-1, 2)
        ).T
        typical = np.minimum(np.maximum(centre, self.lower), self.upper)
        typical[MU] = 1 - np.hypot(1 - typical[MU], min(sd[MU], 0.3) * self.free[MU])
        linear_priors = np.column_stack([self.rows[:, :-1], centre[pooled]]) / sd[pooled, None]
        off_grid = ~self.rows[:, ON_GRID].any(axis=1)
        self.marginal = Marginal(equation, wander.waves, linear_priors[off_grid], typical)

        self._centre, self._sd, variance = centre[ON_GRID], sd[ON_GRID], sd**2
        limits = self.lower[ON_GRID], (self.upper + ~self.free)[ON_GRID]
        centre[ON_GRID], variance[ON_GRID], _ = cut_normal(self._centre, self._sd, *limits)
        self.prior = Moments(centre[pooled], np.diag(variance[pooled]))
        self._lay(centre[ON_GRID], np.sqrt(variance[ON_GRID]))
        self.unlimited = self._integrate(lambda: self._given)

    def limited(self) -> Moments:
        moments = self._integrate(self._within_limits)
        return Moments(np.clip(moments.mean, self.lower, self.upper), moments.covariance)

    def _within_limits(self) -> Conditional:
        """At each node, one limit is imposed after the other, and the node loses the mass that is cut off."""
        log_likelihood, mean, covariance = self._given
        for j, position in enumerate(self.marginal.linear):
            lower, upper = self.lower[position], self.upper[position]
            if np.isfinite(lower) or np.isfinite(upper):
                variance = covariance[j, j]
                cut_mean, cut_variance, log_mass = cut_normal(mean[j], np.sqrt(variance), lower, upper)
                slopes = covariance[j] / variance
                mean = mean + slopes * (cut_mean - mean[j])
                covariance = covariance + slopes[:, None] * slopes * (cut_variance - variance)
                log_likelihood = log_likelihood + log_mass
        return Conditional(log_likelihood, mean, covariance)

    def _integrate(self, by_node: Callable[[], Conditional]) -> Moments:
        """The grid is laid again over the posterior until it resolves that."""
        lower, upper = self.lower[ON_GRID], self.upper[ON_GRID]
        for grids in range(1, MOST_GRIDS + 1):
            given, (first, last) = by_node(), self._box
            weights = _normalised(self._log_weights + given.log_likelihood)
            mean, width = self._nodes @ weights, last - first
            sd = np.sqrt((self._nodes - mean[:, None]) ** 2 @ weights)
            spills = (mean - 2.3 * sd < first) & (first > lower) | (mean + 2.3 * sd > last) & (last < upper)
            if grids == MOST_GRIDS or not (spills | (sd < width / 10)).any():
                break
            self._lay(mean, np.maximum(sd, width / 25) * np.where(spills, 1.5, 1.0))
        return self._moments(weights, given)

    def _lay(self, mean: Array, sd: Array) -> None:
        lower, upper, free = self.lower[ON_GRID], self.upper[ON_GRID], self.free[ON_GRID]
        first = np.where(free, np.maximum(lower, mean - REACH * sd), lower)
        last = np.where(free, np.minimum(upper, mean + REACH * sd), upper)
        self._box = first, last
        rules = [rule if is_free else _ONE_NODE for rule, is_free in zip(RULES, free, strict=True)]
        axes = [a + (b - a) / 2 * (points + 1) for a, b, (points, _) in zip(first, last, rules, strict=True)]
        nodes = np.empty((3, *map(len, axes)))
        nodes[0], nodes[1], nodes[2] = axes[0][:, None, None], axes[1][:, None], axes[2]
        self._nodes, self._given = nodes.reshape(3, -1), self.marginal.at(*axes)
        weights = (rules[0][1][:, None, None] * rules[1][1][:, None] * rules[2][1]).ravel()
        log_prior = -(self._sd**-2) / 2 @ (self._nodes - self._centre[:, None]) ** 2
        self._log_weights = np.log(weights) + log_prior

    def _moments(self, weights: Array, given: Conditional) -> Moments:
        linear = self.marginal.linear
        values = np.repeat(self.lower[:, None], len(weights), axis=1)
        values[ON_GRID], values[linear] = self._nodes, given.mean
        centre = np.where(self.free, values @ weights, self.lower)
        spread = values - centre[:, None]
        total = spread * weights @ spread.T
        total[linear[:, None], linear] += given.covariance @ weights
        return Moments(centre, total)


def pooled_name(term: str) -> str:
    """The prior of the linear term is on the mean growth of the whole polynomial."""
    return "drift" if term == "trend_1" else term


def _normalised(log_weights: Array) -> Array:
    weights: Array = np.exp(log_weights - log_weights.max())
    normalised: Array = weights / weights.sum()
    return normalised
