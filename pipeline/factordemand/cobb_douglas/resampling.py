"""Other accounts for one Cobb-Douglas industry, and what its bootstrap gives intervals for."""

from collections.abc import Mapping, Sequence
from math import inf

import numpy as np
from numpy.typing import NDArray

from factordemand.cobb_douglas.equation import EXACT
from factordemand.cobb_douglas.estimation import CobbDouglasEstimation
from factordemand.cobb_douglas.gaps import FIRST_ROW
from factordemand.cobb_douglas.general import GeneralDesign, GeneralModel, general_models, offered_terms
from factordemand.cobb_douglas.parameters import Layout
from factordemand.cobb_douglas.pooled.baseline import closing_and_trend
from factordemand.cobb_douglas.settings import CobbDouglasSettings
from factordemand.cobb_douglas.sur import Floats
from factordemand.cobb_douglas.terms import CONST, ECM, Term
from factordemand.estimation.resampling import (
    Key,
    Resampler,
    Rows,
    adjusted,
    efficiency_quantities,
    normal_draws,
)
from factordemand.model.calendar import time_index

_SLOWEST, _LEAST_KAPPA = -1e-3, 0.2
_SIGNS = {Term("dx", 0): (0.0, inf), Term("dp", 0): (-inf, 0.0)}


def resamplers(
    estimations: Sequence[CobbDouglasEstimation], settings: CobbDouglasSettings
) -> list[Resampler]:
    """An input whose accounts follow a formula has no general model, and stays as it is."""
    designs: dict[tuple[bool, str, str], dict[str, GeneralDesign]] = {}
    for one in estimations:
        limits = {ECM: (-1.0, _SLOWEST)} | (_SIGNS if one.is_pooled else {})
        for name, chosen in one.chosen.items():
            if chosen.fallback not in EXACT:
                pool = designs.setdefault((one.is_pooled, settings.group_of(one.industry), name), {})
                pool[one.industry] = GeneralDesign(
                    chosen, offered_terms(one.paths[name], one.settings), limits, one.has_wild_scale
                )
    models: dict[str, dict[str, GeneralModel]] = {one.industry: {} for one in estimations}
    for (pooled, _, name), pool in designs.items():
        for code, model in zip(pool, general_models(list(pool.values()), pooled=pooled), strict=True):
            models[code][name] = model
    return [CobbDouglasResampler(one, models[one.industry]) for one in estimations]


class CobbDouglasResampler(Resampler):
    """Output, prices and δ stay as they are. κ, γ and the general models' coefficients are drawn."""

    def __init__(self, estimation: CobbDouglasEstimation, models: Mapping[str, GeneralModel]) -> None:
        self.accounts, self._layout = estimation.accounts, Layout(estimation)
        self.rows = len(self.accounts.periods) - FIRST_ROW
        self.estimate, self.coefficients = self.read(estimation), self._layout.delivered_slopes
        inputs, shares, long_run = self.accounts.inputs, estimation.shares, estimation.long_run
        # Capital comes first, since the variable inputs' desired levels depend on it.
        self._models = [
            (inputs.index(n), models[n]) for n in (*shares.capital, *shares.variable) if n in models
        ]
        self._places = [[self._layout.places[term] for term in model.terms] for _, model in self._models]
        self._gaps = np.array([paths.gap for paths in estimation.paths.values()])
        self._net_gaps = np.array([one.equation.gap for one in estimation.chosen.values()])
        self._x, self._t = np.log(self.accounts.output.to_numpy()), time_index(self.accounts.periods)
        (self._scaling,), (self._coupling,) = self._layout.technology(self.estimate[None])
        self._scale = np.array([long_run.kappa, long_run.growth])
        self._scale_root = np.diag(np.nan_to_num([long_run.kappa_std_error, long_run.growth_std_error]))
        floor, signed = estimation.settings.growth_floor, estimation.is_pooled or estimation.rules.sign_rules
        self._half_life = (
            estimation.is_pooled * estimation.settings.efficiency_half_life * self._layout.per_year
        )
        self._floor = min(-inf if floor == "none" else floor, long_run.growth)
        self._limits = {"kappa": (0.0, inf), "growth": (self._floor, inf), "share": (0.0, 1.0)}
        self._limits |= {ECM.name: (-inf, 0.0)} | {t.name: span for t, span in _SIGNS.items() if signed}

    def draw(self, rng: np.random.Generator, sources: Rows) -> tuple[Floats, Floats]:
        scales = normal_draws(rng, self._scale, self._scale_root)
        scale = scales[np.argmax((scales >= [min(_LEAST_KAPPA, self._scale[0]), self._floor]).all(axis=1))]
        # The constants take up the mean of the rise, so the inputs stay near their paths.
        rise = self._rise(*scale)
        mean_rise, per_year = float(rise.mean()), self._layout.per_year
        rise -= mean_rise
        truth, deviations = self.estimate.copy(), np.zeros(self._gaps.shape)
        truth[:2], table = scale, self._layout.table(truth)
        for (i, model), places in zip(self._models, self._places, strict=True):
            coefficients = model.draw(rng)
            beta, first, second = coefficients[:3].tolist()
            desired = self._scaling[i] * rise + self._coupling[i].dot(deviations)
            actual_errors = model.y - model.x.dot(coefficients) + beta * desired[FIRST_ROW - 1 : -1]
            deviations[i, FIRST_ROW:] = adjusted(
                model.residuals[sources] - actual_errors, beta, first, second
            )
            gap = (self._gaps[i] + deviations[i] - desired)[-per_year:].sum() / per_year
            self._layout.write(table, i, places, coefficients, gap)
            table[i, self._layout.places[CONST]] += beta * self._scaling[i] * mean_rise
        return deviations.T, truth

    def read(self, estimation: CobbDouglasEstimation) -> Floats:
        return self._layout.read(estimation)

    def quantities(self, parameters: Floats) -> dict[Key, Floats]:
        return self._layout.quantities(parameters) | (self._efficiency(parameters) if self._half_life else {})

    def _efficiency(self, parameters: Floats) -> dict[Key, Floats]:
        """The inputs' own efficiency is a smoothing of the data, and no parameter of the generator. So it is
        that which each row of parameters gives on the actual accounts."""
        dynamics, moving = self._layout.dynamics(parameters), self._scaling > 0
        gaps = self._net_gaps - self._scaling[:, None] * self._rise(*parameters.T[:2, :, None])[:, None]
        speed = -dynamics.adjustment / (1 - dynamics.inertia.sum(axis=-1))
        trend = closing_and_trend(gaps, speed, self._half_life, self._layout.per_year)[1] * moving[:, None]
        names = [name for name, moves in zip(self.accounts.inputs, moving, strict=True) if moves]
        return efficiency_quantities(
            names, self.accounts.periods, (-trend - self._coupling @ trend)[:, moving]
        )

    def _rise(self, kappa: Floats, growth: Floats) -> Floats:
        """That of z = (x - γt)/κ, when κ and γ take these values instead of the run's."""
        rise: Floats = (self._x - growth * self._t) / kappa - (
            self._x - self._scale[1] * self._t
        ) / self._scale[0]
        return rise

    def selected(self, parameters: Floats) -> dict[Key, NDArray[np.bool_]]:
        return self._layout.selected(parameters)

    def limits(self, key: Key) -> tuple[float, float]:
        return self._limits.get(key[1], (-inf, inf))
