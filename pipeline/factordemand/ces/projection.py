"""How an industry goes on after the data where a scenario is silent: along a balanced path."""

from dataclasses import dataclass

import numpy as np

from factordemand.ces import nesting
from factordemand.ces.recursion import Fit
from factordemand.ces.settings import ProjectedGrowth, Rules
from factordemand.indices.formulas import Array

GROWTH_NOISE = 0.02
"""The yearly noise in an efficiency index at which half of its trend's growth is projected."""
GAP_NOISE = 0.003
"""The yearly noise in an equation at which half of its last gap counts as lasting."""


@dataclass(frozen=True, eq=False)
class Projection:
    """Growth is in logs, by the period. The arrays have an entry an input.

    Every price grows by `inflation` plus its input's efficiency, so that cost shares stay put and the desired
    input per unit of output falls as efficiency rises. `held_gap` is added to log x* for good.
    """

    output_growth: float
    inflation: float
    efficiency_growth: Array
    held_gap: Array


def project(fit: Fit, rules: Rules) -> Projection:
    sample = fit.sample
    growth = _trend_growth(fit, rules.projected_growth)
    return Projection(
        output_growth=float(np.diff(sample.log_output).mean()),
        inflation=float(np.diff(fit.log_paasche[:, -1]).mean()),
        efficiency_growth=nesting.efficiency_changes(growth[None], sample.cost[-1:], fit.sigma, fit.neutral)[
            0
        ],
        held_gap=rules.hold_gap * _lasting_gap(fit),
    )


def _trend_growth(fit: Fit, rule: ProjectedGrowth) -> Array:
    changes = np.diff(fit.trend, axis=0)
    growth: Array = changes[-1] if rule == "last" else changes.mean(axis=0)
    return growth * _reliability(fit) if rule == "shrunk" else growth


def _reliability(fit: Fit) -> Array:
    """The back-out divides a trend, and so its noise, by 1 - σ: that of the input's nest nearest to 1."""
    distance = np.where(fit.neutral, 1.0, np.minimum(np.abs(1 - fit.sigma), 1.0))
    least_on_the_way_out = np.minimum.accumulate(distance[::-1])[::-1]
    return _signal_share(fit, GROWTH_NOISE * least_on_the_way_out)


def _lasting_gap(fit: Fit) -> Array:
    """The last gap, as a mean over a year. Where an equation has no noise, its gap is slow adjustment only."""
    last_year = slice(-fit.sample.periods_per_year, None)
    gaps: Array = np.array([estimate.gap[last_year].mean() for estimate in fit.estimates])
    return gaps * (1 - _signal_share(fit, GAP_NOISE))


def _signal_share(fit: Fit, halving: Array | float) -> Array:
    """1 / (1 + (s/halving)²), where s is each equation's residual standard deviation over a year."""
    variance = fit.sample.periods_per_year * np.array([e.residual_sd for e in fit.estimates]) ** 2
    share: Array = halving**2 / (halving**2 + variance)
    return share
