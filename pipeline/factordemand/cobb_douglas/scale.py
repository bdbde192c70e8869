"""The scale elasticity κ and the growth γ: the estimates, and the values imposed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import nan
from typing import get_args

import numpy as np
import pandas as pd
from scipy.special import stdtr

from factordemand.cobb_douglas.dynamic_scale import long_run_slopes
from factordemand.cobb_douglas.settings import Basis, CobbDouglasSettings, Estimator
from factordemand.cobb_douglas.shares import Shares
from factordemand.cobb_douglas.sur import Floats, NotIdentified, Slopes, System
from factordemand.data.accounts import Accounts
from factordemand.errors import EstimationError, Notice

PLAUSIBLE_KAPPA = (0.5, 2.0)
RESTRICTIONS = {"free": (None, None), "constant_returns": (1.0, None), "no_trend": (None, 0.0)}


@dataclass(frozen=True)
class Scale:
    """κ and γ by the period. A value that is imposed has no standard error and no test."""

    kappa: float
    growth: float
    kappa_std_error: float = nan
    growth_std_error: float = nan
    p_constant_returns: float = nan
    p_no_growth: float = nan


class ScaleEquations:
    """vᵢ + pᵢ - p_A = cᵢ + η x + θ t + εᵢ for every input, with κ = 1/η and γ = -θ/η."""

    def __init__(
        self,
        accounts: Accounts,
        shares: Shares,
        hac_lags: int | None,
        levels: Mapping[str, Sequence[Floats]] | None = None,
    ) -> None:
        """`levels` are, by input, own terms that move its long run. Their effects are taken out first."""
        log_cost = np.log(accounts.quantity.to_numpy()) + np.log(accounts.price.to_numpy())
        self._left: Floats = log_cost - shares.all_prices.to_numpy()[:, None]
        self._output: Floats = np.log(accounts.output.to_numpy())
        known = np.column_stack([np.ones(len(log_cost)), self._output, np.arange(len(log_cost))])
        for name, own in (levels or {}).items():
            z, left = np.column_stack(own), self._left[:, accounts.inputs.index(name)]
            z = z[:, np.ptp(z, axis=0) > 0]
            z = (z - z.mean(axis=0)) / z.std(axis=0)
            rest = z - known @ np.linalg.lstsq(known, z)[0]
            # The ridge leaves to scale and trend what cannot be told from them.
            left -= z @ np.linalg.solve(rest.T @ rest + 1e-8 * np.eye(z.shape[1]), rest.T @ left)
        self._delta: Floats = shares.delta.to_numpy()
        beside_variable = [name in shares.capital and bool(shares.variable) for name in accounts.inputs]
        self._capital: Floats = np.log(accounts.quantity.to_numpy()) @ (self._delta * beside_variable)
        self._hac_lags, self._frequency = hac_lags, accounts.periods_per_year

    def estimate(
        self, estimator: Estimator, basis: Basis, kappa: float | None, growth: float | None
    ) -> Scale:
        """Estimate whichever of κ and γ is None, given the other."""
        if kappa is not None and growth is not None:
            return Scale(kappa, growth)
        slopes = self.slopes(estimator, basis, kappa, growth)
        b, errors = slopes.estimates, np.sqrt(np.maximum(np.diag(slopes.covariance), 0))

        def p_value(which: int, null: float) -> float:
            # The floor lets data that fit exactly pass a true null, whatever their rounding errors.
            t_ratio = abs(b[which] - null) / max(errors[which], 1e-12)
            return float(2 * stdtr(slopes.degrees_of_freedom, -t_ratio))

        if kappa is not None:
            return Scale(kappa, -b[0] * kappa, nan, errors[0] * kappa, nan, p_value(0, 0))
        if abs(b[0]) < 1e-10:
            raise NotIdentified("the inputs do not move with output, so that κ is infinite")
        if growth is not None:
            return Scale(1 / b[0], growth, errors[0] / b[0] ** 2, nan, p_value(0, 1))
        gradient = np.array([b[1] / b[0] ** 2, -1 / b[0]])
        growth_error = np.sqrt(max(gradient @ slopes.covariance @ gradient, 0))
        return Scale(
            1 / b[0], -b[1] / b[0], errors[0] / b[0] ** 2, growth_error, p_value(0, 1), p_value(1, 0)
        )

    def slopes(self, estimator: Estimator, basis: Basis, kappa: float | None, growth: float | None) -> Slopes:
        """η if κ is None, and θ if γ is."""
        y, x, t = self._left, self._output, np.arange(len(self._output), dtype=float)
        if basis == "differences":
            y, x, t = np.diff(y, axis=0), np.diff(x), np.diff(t)
        if kappa is not None:
            y, regressors = y - x[:, None] / kappa, t[:, None]
        else:
            regressors = np.column_stack([x, t] if growth is None else [x - growth * t])
        if estimator == "dynamic":
            inputs = self._left @ self._delta
            return long_run_slopes(inputs, x, self._capital, y @ self._delta, regressors, self._frequency)
        system = System.of(y, regressors, own_intercepts=basis == "levels")
        lags = newey_west_lags(len(self._output), basis) if self._hac_lags is None else self._hac_lags
        return system.slopes(self._weights(system, estimator), hac_lags=lags)

    def _weights(self, system: System, estimator: Estimator) -> Floats:
        if estimator == "share_weighted":
            return self._delta
        return system.maximum_likelihood_weights() if estimator == "ml" else system.two_step_weights()


def newey_west_lags(periods: int, basis: Basis) -> int:
    """A wide window for the persistent residuals in levels; the usual short one in differences."""
    return int(1.3 * periods**0.5 if basis == "levels" else 4 * (periods / 100) ** (2 / 9))


def scale_table(
    equations: ScaleEquations, industry: str, *, dynamic: bool
) -> tuple[pd.DataFrame, list[Notice]]:
    """All six variants by the three static estimators, and on request the three `dynamic` ones.

    One that cannot be had gets a notice instead of a row.
    """
    rows, omitted = [], dict[str, list[str]]()
    for estimator, basis, restriction in product(get_args(Estimator), get_args(Basis), RESTRICTIONS):
        if estimator == "dynamic" and not (dynamic and basis == "levels"):
            continue
        try:
            scale = equations.estimate(estimator, basis, *RESTRICTIONS[restriction])
        except NotIdentified as cause:
            omitted.setdefault(str(cause), []).append(f"{estimator}/{basis}/{restriction}")
        else:
            rows.append({"estimator": estimator, "basis": basis, "restriction": restriction} | vars(scale))
    notices = [
        Notice(industry, "", "scale", f"No scale estimate for {', '.join(variants)}: {cause}.")
        for cause, variants in omitted.items()
    ]
    return pd.DataFrame(rows), notices


@dataclass(frozen=True)
class LongRun:
    """The κ and γ that the gaps use, and where they come from."""

    kappa: float
    growth: float
    kappa_std_error: float
    growth_std_error: float
    source: str


def impose(
    estimate: Callable[[float | None, float | None], Scale],
    method: str,
    settings: CobbDouglasSettings,
    industry: str,
) -> tuple[LongRun, list[Notice]]:
    """Take from the study what it gives, and `estimate` the rest given that."""
    kappa, growth = settings.imposed_scale()
    source = f"κ {'by ' + method if kappa is None else 'imposed'}; "
    source += f"growth {'by ' + method if growth is None else 'imposed'}"
    notices = []
    try:
        scale = estimate(kappa, growth)
        if growth is None and settings.growth_floor != "none" and scale.growth < settings.growth_floor:
            floor = settings.growth_floor
            message = (
                f"Estimated growth, {scale.growth:.3g} a period in logs, is raised to the floor of {floor:g}."
            )
            notices.append(Notice(industry, "", "growth_floor", message))
            scale = estimate(kappa, floor)
            source += ", floored"
    except NotIdentified as cause:
        raise EstimationError(f"{method} gives no estimate: {cause}. Give `kappa` and `growth`.") from None
    if scale.kappa <= 0:
        raise EstimationError(f"{method} gives κ = {scale.kappa:.3g}, and it must be positive. Give `kappa`.")
    if not PLAUSIBLE_KAPPA[0] <= scale.kappa <= PLAUSIBLE_KAPPA[1]:
        notices.append(Notice(industry, "", "scale", f"The κ in use, {scale.kappa:.3g}, is far from 1."))
    errors = float(scale.kappa_std_error), float(scale.growth_std_error)
    return LongRun(float(scale.kappa), float(scale.growth), *errors, source), notices
