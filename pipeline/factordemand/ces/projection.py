"""How an industry goes on after the data where a scenario is silent: along a balanced path."""

from dataclasses import dataclass

import numpy as np

from factordemand.ces import nesting
from factordemand.ces.recursion import BlockFit
from factordemand.ces.settings import CesSettings, ProjectedGrowth
from factordemand.errors import EstimationError
from factordemand.indices.formulas import Array
from factordemand.model.block import Future

GROWTH_NOISE = 0.03
"""The yearly noise in an efficiency index at which half of its trend's growth is projected."""


@dataclass(frozen=True, eq=False)
class Projection:
    """Growth is in logs, by the period. The lists have an entry an input.

    In the long run every price grows by one rate plus its input's efficiency, so that cost shares stay put
    and the desired input per unit of output falls as efficiency rises. That fall is its `normal_growth`.
    """

    output_growth: float
    efficiency: list[Future]
    price: list[Future]
    normal_growth: list[Future]


def project(fit: BlockFit, settings: CesSettings) -> Projection:
    sample = fit.sample
    rule = settings.rules(sample.periods_per_year).projected_growth
    output_growth = float(np.diff(sample.log_output).mean())
    if rule == "labour":
        growth = _labour_alone(fit, settings.labour_input)
    else:
        trend = _trend_growth(fit, rule)[None]
        growth = nesting.efficiency_changes(trend, sample.cost[-1:], fit.sigma, fit.neutral)[0]
    if rule == "fading":
        return _fading(fit, output_growth, growth, settings.efficiency_half_life * sample.periods_per_year)
    inflation, rates = float(np.diff(fit.log_paasche[:, -1]).mean()), growth.tolist()
    return Projection(
        output_growth,
        [Future(growth=rate) for rate in rates],
        [Future(growth=inflation + rate) for rate in rates],
        [Future(level=-rate) for rate in rates],
    )


def _fading(fit: BlockFit, output_growth: float, growth: Array, half_life: float) -> Projection:
    """All starts as it went in the past, and tends to the inputs' mean, weighted by their costs.

    Efficiency does not fall for ever, so its lasting growth is at least 0.
    """
    shares = fit.sample.cost[-1] / fit.sample.cost[-1].sum()
    prices = np.diff(fit.sample.log_price, axis=0).mean(axis=0)
    lasting, inflation = max(float(shares @ growth), 0.0), float(shares @ prices)
    ratios = [
        float(np.diff(estimate.desired_ratio - estimate.own_shift).mean()) for estimate in fit.estimates
    ]
    return Projection(
        output_growth,
        [Future(lasting, fading_growth=rate - lasting, half_life=half_life) for rate in growth.tolist()],
        [Future(inflation, fading_growth=rate - inflation, half_life=half_life) for rate in prices.tolist()],
        [Future(level=-lasting, fading_level=rate + lasting, half_life=half_life) for rate in ratios],
    )


def _labour_alone(fit: BlockFit, labour: str | None) -> Array:
    """ADAM's baseline (GRH10510, section 8), on which that efficiency grows as labour productivity."""
    sample = fit.sample
    if labour not in sample.inputs:
        raise EstimationError(f'it has no input {labour}, which projected_growth = "labour" needs.')
    column = sample.inputs.index(labour)
    productivity = sample.log_output - sample.log_quantity[:, column]
    per_year = sample.periods_per_year
    growth = np.zeros(len(sample.inputs))
    growth[column] = np.mean(productivity[per_year:] - productivity[:-per_year]) / per_year
    return growth


def _trend_growth(fit: BlockFit, rule: ProjectedGrowth) -> Array:
    # A random walk is not expected to go on as it went, so the part that fades is the drift alone.
    drifts = np.column_stack([estimate.polynomial for estimate in fit.estimates])
    changes = np.diff(drifts if rule == "fading" and not fit.first_pass else fit.trend, axis=0)
    growth: Array = changes[-1] if rule == "last" else changes.mean(axis=0)
    return growth * _reliability(fit) if rule == "shrunk" else growth


def _reliability(fit: BlockFit) -> Array:
    """1 / (1 + (s/GROWTH_NOISE)²), where s is the yearly noise in each input's efficiency index.

    The back-out divides a trend, and so its noise, by 1 - σ: that of the input's nest nearest to 1.
    """
    distance = np.where(fit.neutral, 1.0, np.minimum(np.abs(1 - fit.sigma), 1.0))
    least_on_the_way_out = np.minimum.accumulate(distance[::-1])[::-1]
    yearly_sd = np.sqrt(fit.sample.periods_per_year) * np.array([e.residual_sd for e in fit.estimates])
    reliability: Array = 1 / (1 + (yearly_sd / least_on_the_way_out / GROWTH_NOISE) ** 2)
    return reliability
