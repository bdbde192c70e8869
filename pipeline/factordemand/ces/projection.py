"""How an industry goes on after the data where a scenario is silent: along a balanced path."""

from dataclasses import dataclass

import numpy as np

from factordemand.ces import nesting
from factordemand.ces.equation import GAMMA
from factordemand.ces.nest_fit import Estimate
from factordemand.ces.recursion import Fit
from factordemand.ces.settings import ProjectedGrowth, Rules
from factordemand.indices.formulas import Array

HALVING_NOISE = 0.02
"""The yearly noise in an efficiency index at which half of its trend's growth is projected."""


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
        held_gap=rules.hold_gap * np.array([_unexplained_gap(estimate) for estimate in fit.estimates]),
    )


def _trend_growth(fit: Fit, rule: ProjectedGrowth) -> Array:
    changes = np.diff(fit.trend, axis=0)
    growth: Array = changes[-1] if rule == "last" else changes.mean(axis=0)
    return growth * _reliability(fit) if rule == "shrunk" else growth


def _reliability(fit: Fit) -> Array:
    """1 / (1 + (noise/HALVING_NOISE)²). The back-out divides a trend, and so its noise, by 1 - σ."""
    distance = np.where(fit.neutral, 1.0, np.minimum(np.abs(1 - fit.sigma), 1.0))
    least_on_the_way_out = np.minimum.accumulate(distance[::-1])[::-1]
    yearly_sd = np.array([e.residual_sd for e in fit.estimates]) * np.sqrt(fit.sample.periods_per_year)
    scale = (HALVING_NOISE * least_on_the_way_out) ** 2
    reliability: Array = scale / (scale + yearly_sd**2)
    return reliability


def _unexplained_gap(estimate: Estimate) -> float:
    """Σₕ (1-γ)ʰ residual₋ₕ: the part of the last gap that is not owed to prices, output or efficiency."""
    ages = np.arange(len(estimate.residuals))[::-1]
    return float((1 - estimate.params[GAMMA]) ** ages @ estimate.residuals)
