"""Other accounts for one CES industry, and what its bootstrap gives intervals for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from factordemand.ces import nesting
from factordemand.ces.equation import ALPHA, GAMMA, MU, PHI, SIGMA, Term
from factordemand.ces.nest_fit import Estimate, is_near_one
from factordemand.ces.pooled_estimate import PooledEstimate
from factordemand.ces.recursion import BlockFit
from factordemand.ces.settings import CesSettings
from factordemand.data.accounts import Accounts
from factordemand.estimation.dynamics import RESPONSE_YEARS, Dynamics, response_term
from factordemand.estimation.resampling import (
    Key,
    Resampler,
    Rows,
    adjusted,
    efficiency_quantities,
    normal_draws,
    normal_root,
    rescaled,
)
from factordemand.indices.formulas import Array


class Estimated(Protocol):
    """An industry whose stages are done."""

    accounts: Accounts
    settings: CesSettings
    fit: BlockFit


def resamplers(estimations: Sequence[Estimated], settings: CesSettings) -> list[Resampler]:
    return [CesResampler(one) for one in estimations]


class CesResampler(Resampler):
    """Output and the price indices stay as they are. σ, φ, μ, γ and a stochastic trend are drawn.

    The data come from the first pass, which is the more general model. The vector has each input's
    coefficients, the last period's costs, and the efficiency indices by period and input.
    """

    def __init__(self, estimation: Estimated) -> None:
        self.accounts, fit = estimation.accounts, estimation.fit
        self._fit, self._margin = fit.first_pass or fit, estimation.settings.sigma_margin
        self._inputs, self._equations = fit.sample.inputs, [one.equation for one in fit.estimates]
        self._columns = [self.accounts.inputs.index(name) for name in self._inputs]
        self._starts = np.cumsum([0, *(len(equation.terms) for equation in self._equations)])
        self._residuals = [rescaled(one.residuals, one.degrees_of_freedom) for one in self._fit.estimates]
        self._walks = [_walk_root(one) for one in self._fit.estimates]
        self._nests = [_NestDraws(self._fit, k) for k in range(1, len(self._inputs))]
        self.rows, self.estimate = len(fit.sample.periods) - 1, self.read(estimation)
        self._places = {
            (fit.sample.nest_of(i) if term.kind == "sigma" else equation.input, term.name): (i, j)
            for i, equation in enumerate(self._equations)
            for j, term in enumerate(equation.terms)
        }
        self.coefficients = [key for key, (_, j) in self._places.items() if j < ALPHA]
        self._limits = dict(self._response_limits()) | {
            key: (float(self._equations[i].lower[j]), float(self._equations[i].upper[j]))
            for key, (i, j) in self._places.items()
        }

    def draw(self, rng: np.random.Generator, sources: Rows) -> tuple[Array, Array]:
        fit, sample = self._fit, self._fit.sample
        params = [one for nest in self._nests for one in nest.draw(rng, self._margin)]
        sigma = np.array([0.0, *(own[SIGMA] for own in params[1:])])
        trend, deviations = fit.trend.copy(), np.zeros((self.rows + 1, len(self.accounts.inputs)))
        for i, (estimate, own) in enumerate(zip(fit.estimates, params, strict=True)):
            walk = self._walks[i] @ rng.standard_normal(self._walks[i].shape[1])
            outer = slice(max(i, 1) + 1, None)
            moved = walk + sample.tornqvist_terms[:, i, outer] @ (sigma - fit.sigma)[outer]
            equation = replace(estimate.equation, known=estimate.equation.known + moved)
            if equation.lower[ALPHA] < equation.upper[ALPHA]:
                # The first gap stays what it was.
                own[ALPHA] += estimate.desired_ratio[0] - equation.desired_ratio(own)[0]
            forcing = self._residuals[i][sources] - equation.residuals(own)
            deviations[1:, self._columns[i]] = adjusted(forcing, -own[GAMMA])
            trend[:, i] += walk
        cost = sample.cost * np.exp(deviations[:, self._columns])
        changes = nesting.efficiency_changes(np.diff(trend, axis=0), cost[:-1], sigma, fit.neutral)
        return deviations, self._vector(fit, params, cost[-1], nesting.zero_at_end(changes))

    def read(self, estimation: Estimated) -> Array:
        fit = estimation.fit
        return self._vector(
            fit, [one.params for one in fit.estimates], fit.sample.cost[-1], fit.log_efficiency
        )

    def _vector(self, fit: BlockFit, params: Sequence[Array], cost: Array, log_efficiency: Array) -> Array:
        coefficients: list[float] = []
        for equation, estimate, own in zip(self._equations, fit.estimates, params, strict=True):
            by_term: dict[Term, float] = dict(zip(estimate.equation.terms, own.tolist(), strict=True))
            coefficients += [by_term.get(term, 0.0) for term in equation.terms]
        return np.concatenate([coefficients, cost, log_efficiency.ravel()])

    def quantities(self, parameters: Array) -> dict[Key, Array]:
        count, sample = len(self._inputs), self._fit.sample
        costs, indices = np.split(parameters[:, self._starts[-1] :], [count], axis=1)
        sigma, phi, mu, gamma = (parameters[:, self._starts[:-1] + j] for j in (SIGMA, PHI, MU, GAMMA))
        elasticity = np.ones((len(parameters), count, count + 1))
        for own, cost, sigmas in zip(elasticity, costs, sigma, strict=True):
            own[:, 1:] = nesting.price_elasticities(cost, sigmas)
        impact = np.concatenate([mu[..., None], phi[..., None] * elasticity[..., 1:]], axis=2)
        none = np.zeros((len(parameters), count, count))
        dynamics = Dynamics(-gamma, none[..., :0], impact[..., None], none[..., :1], elasticity, none)
        found = {key: parameters[:, self._starts[i] + j] for key, (i, j) in self._places.items()}
        found |= dynamics.summary(self._inputs, sample.periods_per_year)
        paths = indices.reshape(len(parameters), len(sample.periods), count).mT
        return found | efficiency_quantities(self._inputs, sample.periods, paths)

    def selected(self, parameters: Array) -> dict[Key, NDArray[np.bool_]]:
        offered = {
            (name, o.term.name) for name, own in self._fit.sample.own.items() for o in own if not o.forced
        }
        return {
            key: parameters[:, self._starts[i] + j] != 0
            for key, (i, j) in self._places.items()
            if key in offered
        }

    def limits(self, key: Key) -> tuple[float, float]:
        return self._limits.get(key, (-inf, inf))

    def _response_limits(self) -> Iterator[tuple[Key, tuple[float, float]]]:
        """Within the ranges of theory, no input overshoots, and none rises with its own price."""
        for equation in self._equations:
            if equation.lower[:ALPHA].min() >= 0 and equation.upper[PHI:ALPHA].max() <= 1:
                for year in RESPONSE_YEARS:
                    yield (equation.input, response_term(year, own_price=False)), (0.0, 1.0)
                    yield (equation.input, response_term(year, own_price=True)), (-inf, 0.0)


class _NestDraws:
    """The nest's σ, and the φ, μ and γ of its one or two equations."""

    def __init__(self, fit: BlockFit, k: int) -> None:
        nest = fit.nests[k - 1]
        self._estimates, self._neutral = nest.estimates, bool(fit.neutral[k])
        # The nest's covariance has σ, and then the other terms of each equation in turn.
        starts = (0, len(nest.estimates[0].params) - 1)[: len(nest.estimates)]
        places = [SIGMA, *(start + j for start in starts for j in (PHI, MU, GAMMA))]
        self._root = normal_root(np.nan_to_num(nest.covariance[np.ix_(places, places)]))
        rows = [np.array([one.params, one.equation.lower, one.equation.upper]) for one in nest.estimates]
        self._mean, self._lower, self._upper = np.hstack(
            [rows[-1][:, :1], *(one[:, 1:ALPHA] for one in rows)]
        )

    def draw(self, rng: np.random.Generator, margin: float) -> list[Array]:
        """Each equation's parameters: within their limits, and with a σ for which the indices exist."""
        draws = normal_draws(rng, self._mean, self._root)
        draws = draws[((draws >= self._lower) & (draws <= self._upper)).all(axis=1)]
        drawn = next((one for one in draws if self._neutral or not is_near_one(one[0], margin)), self._mean)
        return [
            np.concatenate([drawn[:1], own, estimate.params[ALPHA:]])
            for estimate, own in zip(self._estimates, drawn[1:].reshape(-1, 3), strict=True)
        ]


def _walk_root(estimate: Estimate) -> Array:
    """Times standard normals, this gives what smoothing may have missed of the stochastic trend."""
    if not isinstance(estimate, PooledEstimate) or not estimate.wave_effects.size:
        return np.zeros((len(estimate.desired_ratio), 0))
    effects, residuals = estimate.wave_effects, estimate.residuals
    covariance = np.linalg.inv(np.eye(effects.shape[1]) + effects.T @ effects)
    root: Array = estimate.wave_paths @ normal_root(covariance * (residuals @ residuals))
    return root / float(np.sqrt(estimate.degrees_of_freedom))
