"""An equation's constant, split into a growth correction and the input's own efficiency.

In history the two add up to the estimated equation. Beyond the data, the growth correction follows the
scenario's normal growth, and the growth of efficiency dies away, so that every gap closes.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from factordemand.cobb_douglas.equation import EstimatedEquation
from factordemand.cobb_douglas.pooled.drift import Drift
from factordemand.cobb_douglas.scale import LongRun
from factordemand.cobb_douglas.shares import Shares
from factordemand.cobb_douglas.sur import Floats
from factordemand.cobb_douglas.terms import CONST, ECM
from factordemand.estimation.terms import SHORT_RUN

_SMOOTHNESS = {1: 100.0, 4: 25600.0}
"""The Hodrick-Prescott λ of efficiency in history. It shapes the past desired level, and no projection."""


@dataclass(frozen=True, eq=False)
class Baseline:
    """One input's part of the baseline. The arrays have an entry a period, and growth is in logs a period.

    The desired level is that of the cost function, plus `level`, less `log_efficiency`. The input is `gap`
    above it. `normal_growth` is the input's growth beyond that of the cost function, and `efficiency_growth`
    is that of the first period after the data. `loadings` are what the growth correction has of each own
    regressor's normal growth.
    """

    drift: Drift
    level: float
    gap: Floats
    log_efficiency: Floats
    normal_growth: Floats
    efficiency_growth: float
    loadings: Mapping[str, float]


def baselines(
    equations: Mapping[str, EstimatedEquation],
    drifts: Mapping[str, Drift],
    shares: Shares,
    long_run: LongRun,
    half_life: float,
) -> dict[str, Baseline]:
    """For the inputs in `drifts`. `half_life` is in periods."""
    found: dict[str, Baseline] = {}
    for name in (name for name in (*shares.capital, *shares.variable) if name in drifts):
        # Capital in place counts in efficiency units, which moves the variable inputs' desired levels.
        of_capital = np.zeros(len(equations[name].paths.v))
        through_capital: dict[str, float] = {}
        for kind in found.keys() & set(shares.capital) if name in shares.variable else ():
            of_capital += shares.delta[kind] * found[kind].log_efficiency / shares.variable_share
            for series, effect in _elasticities(equations[kind]).items():
                displaced = shares.by_input[kind] * effect / shares.variable_share
                through_capital[series] = through_capital.get(series, 0.0) - displaced
        found[name] = _baseline(
            equations[name], drifts[name], long_run, half_life, of_capital, through_capital
        )
    return {name: found[name] for name in equations if name in found}


def _elasticities(equation: EstimatedEquation) -> dict[str, float]:
    """Of the desired level, by own regressor."""
    effects = {**equation.long_run_effects, **equation.paths.own.long_run}
    return {term.series: effect for term, effect in effects.items() if term.series}


def _loadings(
    equation: EstimatedEquation, momentum: float, tracked: float, through_capital: Mapping[str, float]
) -> dict[str, float]:
    """What the input lacks, after the short-run effects, to keep up with a logged regressor that grows."""
    found, elasticities = {}, _elasticities(equation)
    for series, own in equation.paths.own.series.items():
        at_once = sum(
            b for t, b in equation.coefficients.items() if t.series == series and t.kind in SHORT_RUN
        )
        indirect = through_capital.get(series, 0.0)
        loading = momentum * (elasticities.get(series, 0.0) + indirect) - tracked * indirect - at_once
        if loading and own.normal_growth is not None:
            found[series] = loading
    return found


def normal_output_growth(log_output: Floats) -> float:
    return float(log_output[-1] - log_output[0]) / (len(log_output) - 1)


def _baseline(
    equation: EstimatedEquation,
    drift: Drift,
    long_run: LongRun,
    half_life: float,
    of_capital: Floats,
    through_capital: Mapping[str, float],
) -> Baseline:
    paths, beta, coefficients = equation.paths, equation.coefficients[ECM], equation.coefficients
    total = {
        kind: sum(value for term, value in coefficients.items() if term.kind == kind)
        for kind in ("dv", "dx", "dtarget", "season")
    }
    momentum, output_growth = 1 - total["dv"], normal_output_growth(paths.x)
    desired_growth = (output_growth - long_run.growth) / long_run.kappa
    correction = (momentum - total["dtarget"]) * desired_growth - total["dx"] * output_growth
    loadings = _loadings(equation, momentum, total["dtarget"], through_capital)
    correction += sum(
        value * (paths.own.series[name].normal_growth or 0.0) for name, value in loadings.items()
    )

    # The drift beyond the growth correction is a gap that is closing where the input adjusts fast, and a
    # trend where it adjusts slowly. The first period's forecast is the same either way.
    unexplained = drift.value - correction
    closing, trend = closing_and_trend(
        equation.gap, np.array(-beta / momentum), half_life, paths.periods_per_year
    )
    level = equation.last_gap - closing * unexplained / beta

    # What the estimated equation has for a constant, once its gap is taken from the new desired level.
    constant = coefficients[CONST] + total["season"] / 4 + beta * (level + np.append(trend[0], trend[:-1]))
    for term in (term for term in coefficients if term.kind == "dtarget"):
        constant += coefficients[term] * np.roll(np.diff(of_capital, prepend=of_capital[0]), term.lag)
    return Baseline(
        drift=drift,
        level=float(level),
        gap=equation.gap - level - trend,
        log_efficiency=-trend - of_capital,
        normal_growth=(constant - correction) / momentum,
        efficiency_growth=float(-(1 - closing) * unexplained / momentum),
        loadings=loadings,
    )


def closing_and_trend(gap: Floats, speed: Floats, half_life: float, per_year: int) -> tuple[Floats, Floats]:
    """The share of the smoothed gap that is taken to be closing, and the rest, which ends at zero.

    `gap` has the axes of `speed`, and then one of periods.
    """
    closing = speed**2 / (speed**2 + (1 - 0.5 ** (1 / half_life)) ** 2)
    smooth = gap @ _smoother(gap.shape[-1], _SMOOTHNESS[per_year]).T
    return closing, (1 - closing)[..., None] * (smooth - smooth[..., -1:])


@cache
def _smoother(periods: int, smoothness: float) -> Floats:
    second_differences = np.diff(np.eye(periods), 2, axis=0)
    return np.asarray(np.linalg.inv(np.eye(periods) + smoothness * second_differences.T @ second_differences))
