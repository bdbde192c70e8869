"""The estimation of a whole industry, from the outermost nest inwards."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from factordemand.ces import nesting
from factordemand.ces.equation import ALPHA, ErrorCorrection
from factordemand.ces.nest_fit import Estimate, NestFit, fit_nest, is_near_one
from factordemand.ces.nesting import Mask
from factordemand.ces.pooled_estimate import Update
from factordemand.ces.pooled_nest import IndustryPriors, NestPosterior
from factordemand.ces.settings import CesSettings
from factordemand.ces.specification import SMOOTHNESS_RANGE, Sample, specify
from factordemand.ces.wander import Wander, waves
from factordemand.errors import EstimationError
from factordemand.indices.formulas import Array

Nest = TypeVar("Nest", NestFit, NestPosterior)
Fitter = Callable[[Sequence[ErrorCorrection]], Nest]

LARGEST_LOG_EFFICIENCY = 300.0
"""Beyond this, the ratio of two indices can overflow."""


@dataclass(frozen=True, eq=False)
class BlockFit:
    """An industry's estimates. The arrays have a row a period and a column an input.

    `shift` is the part of the trend that the efficiency indices cannot carry. It is zero unless a nest is
    `neutral`, which it is where the study fixes σ near 1. A second pass keeps the `first_pass` that gave its
    indices.
    """

    sample: Sample
    nests: tuple[NestFit, ...]
    trend: Array
    log_efficiency: Array
    shift: Array
    neutral: Mask
    first_pass: "BlockFit | None" = None

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        return _estimates(self.nests)

    @cached_property
    def sigma(self) -> Array:
        return _sigma(self.nests)

    def parameter(self, position: int) -> Array:
        """φ, μ, γ or α of each input."""
        return np.array([estimate.params[position] for estimate in self.estimates])

    @cached_property
    def log_paasche(self) -> Array:
        """Each nest's chained Paasche index of p/e, which the simulation model uses."""
        return nesting.nest_indices(self.sample.log_price - self.log_efficiency, self.sample.cost, "paasche")

    @cached_property
    def paasche_terms(self) -> Array:
        return nesting.substitution_terms(self.sample.log_price - self.log_efficiency, self.log_paasche)

    @cached_property
    def model_ratio(self) -> Array:
        """w = log x* - log X, as the simulation model has it."""
        shift = self.shift + np.column_stack([estimate.own_shift for estimate in self.estimates])
        return self.parameter(ALPHA) - self.log_efficiency + self.paasche_terms @ self.sigma + shift


def fit_industry(sample: Sample, settings: CesSettings, priors: IndustryPriors | None = None) -> BlockFit:
    """With `priors`, the estimates are posterior means under those."""

    def fit(equations: Sequence[ErrorCorrection]) -> NestFit:
        if priors is None:
            return fit_nest(sample.industry, equations, settings.sigma_margin)
        return NestPosterior(equations, _wanders(sample, settings), priors).fit(
            sample.industry, settings.sigma_margin
        )

    first = _first_pass(sample, settings, fit)
    return _second_pass(first, settings, fit) if settings.second_pass else first


def updates_of(sample: Sample, settings: CesSettings, priors: IndustryPriors) -> dict[str, Update]:
    """By input, what the industry's data make of these priors."""
    posterior = partial(NestPosterior, wanders=_wanders(sample, settings), priors=priors)
    nests = _fit_nests(sample, settings, posterior, sample.tornqvist_terms, known=None)
    return {name: update for nest in nests for name, update in nest.updates().items() if update.terms}


def _wanders(sample: Sample, settings: CesSettings) -> dict[str, Wander]:
    columns = waves(len(sample.periods), sample.periods_per_year)
    return {
        name: Wander(columns, settings.smoothness_of(name, SMOOTHNESS_RANGE))
        if settings.stochastic and name not in sample.fixed
        else Wander.none(len(columns))
        for name in sample.inputs
    }


def _first_pass(sample: Sample, settings: CesSettings, fit: Fitter[NestFit]) -> BlockFit:
    """Estimate on Törnqvist indices of the uncorrected prices, and back efficiency out of the trends."""
    nests = _fit_nests(sample, settings, fit, sample.tornqvist_terms, known=None)
    trend = np.column_stack([estimate.trend for estimate in _estimates(nests)])
    sigma, lagged_cost = _sigma(nests), sample.cost[:-1]
    neutral = np.array([is_near_one(value, settings.sigma_margin) for value in sigma])
    changes = nesting.efficiency_changes(np.diff(trend, axis=0), lagged_cost, sigma, neutral)
    if np.abs(changes).sum(axis=0).max() > LARGEST_LOG_EFFICIENCY:
        raise EstimationError(
            "the efficiency indices that its trends imply are too large to compute with. Bound sigma away "
            "from 1, raise sigma_margin, or lower trend_degree."
        )
    shift = np.zeros_like(trend)
    if neutral.any():
        shift = trend - nesting.zero_at_end(nesting.trend_changes(changes, lagged_cost, sigma))
    return BlockFit(sample, nests, trend, nesting.zero_at_end(changes), shift, neutral)


def _second_pass(first: BlockFit, settings: CesSettings, fit: Fitter[NestFit]) -> BlockFit:
    """Estimate the simulation model's own equations, with the efficiency indices held fixed."""
    sample = first.sample
    nests = _fit_nests(sample, settings, fit, first.paasche_terms, known=first.shift - first.log_efficiency)
    changes = nesting.trend_changes(np.diff(first.log_efficiency, axis=0), sample.cost[:-1], _sigma(nests))
    trend = nesting.zero_at_end(changes) + first.shift
    return BlockFit(sample, nests, trend, first.log_efficiency, first.shift, first.neutral, first_pass=first)


def _fit_nests(
    sample: Sample, settings: CesSettings, fit: Fitter[Nest], terms: Array, known: Array | None
) -> tuple[Nest, ...]:
    """Each nest's fit, innermost first. Trends are estimated unless the efficiency terms are `known`."""
    sigma = np.zeros(len(sample.inputs))
    nests: list[Nest] = []
    for k in range(len(sigma) - 1, 0, -1):
        given = terms @ sigma + (0.0 if known is None else known)
        equations = [
            specify(sample, settings, i, given[:, i], terms[:, i, k], with_trend=known is None)
            for i in ((0, 1) if k == 1 else (k,))
        ]
        nests.insert(0, fit(equations))
        sigma[k] = nests[0].sigma
    return tuple(nests)


def _estimates(nests: tuple[NestFit, ...]) -> tuple[Estimate, ...]:
    return tuple(estimate for nest in nests for estimate in nest.estimates)


def _sigma(nests: tuple[NestFit, ...]) -> Array:
    return np.array([0.0, *(nest.sigma for nest in nests)])
