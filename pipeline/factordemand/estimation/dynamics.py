"""An industry's error-correction equations as a linear system, for many sets of coefficients at once."""

from dataclasses import dataclass

import numpy as np

from factordemand.indices.formulas import Array
from factordemand.model.responses import half_life_of

HALF_LIFE = "half_life"
RESPONSE_YEARS = (1, 2, 3, 5, 10, 20)
LONGEST_HALF_LIFE = RESPONSE_YEARS[-1]


def response_term(year: int, *, own_price: bool) -> str:
    """The name of the mean response in that year to 1% more output, or to a 1% higher own price."""
    return f"response_{'price' if own_price else 'output'}_{year}"


@dataclass(frozen=True, eq=False)
class Dynamics:
    """With s the logs of output and then of each price, and v those of the inputs,

        Δv = adjustment·(v - v*)₋₁ + inertia·Δv + impact·Δs + tracking·Δv*
        v* = elasticity·s + coupling·v

    Every array starts with an axis of sets and one of inputs. `impact`, `tracking` and `inertia` end with an
    axis of lags, from 0 for the first two and from 1 for the last. The inputs on which a desired level
    depends, as capital, have desired levels that depend on none.
    """

    adjustment: Array
    inertia: Array
    impact: Array
    tracking: Array
    elasticity: Array
    coupling: Array

    def step_responses(self, periods: int) -> tuple[Array, Array]:
        """v and v* after a lasting unit rise in each of s, by period, set, input and shock."""
        lags = max(self.inertia.shape[-1], self.tracking.shape[-1]) + 1
        actual, desired = np.zeros((2, lags + periods, *self.elasticity.shape))
        adjustment, inertia, tracking = self.adjustment[..., None], self.inertia, self.tracking
        for step, t in enumerate(range(lags, lags + periods)):
            level = actual[t - 1] + adjustment * (actual[t - 1] - desired[t - 1])
            if step < self.impact.shape[-1]:
                level += self.impact[..., step]
            for lag in range(1, inertia.shape[-1] + 1):
                level += inertia[..., lag - 1, None] * (actual[t - lag] - actual[t - lag - 1])
            for lag in range(1, tracking.shape[-1]):
                level += tracking[..., lag, None] * (desired[t - lag] - desired[t - lag - 1])
            uncoupled = level + tracking[..., :1] * (self.elasticity - desired[t - 1])
            desired[t] = self.elasticity + self.coupling @ uncoupled
            actual[t] = level + tracking[..., :1] * (desired[t] - desired[t - 1])
        return actual[lags:], desired[lags:]

    def summary(self, inputs: tuple[str, ...], per_year: int) -> dict[tuple[str, str], Array]:
        """By input and term: the responses in per cent, and the half-life in years, as in the report."""
        actual, desired = self.step_responses(LONGEST_HALF_LIFE * per_year + 1)
        lives = half_life_of(actual[..., 0], desired[..., 0]) / per_year
        own = np.stack([actual[..., 0], actual[..., 1:].diagonal(axis1=2, axis2=3)])[:, :-1]
        by_year = own.reshape(2, LONGEST_HALF_LIFE, per_year, *lives.shape)
        yearly = 100 * np.expm1(np.log(1.01) * by_year).mean(axis=2)
        found = {}
        for i, name in enumerate(inputs):
            found[name, HALF_LIFE] = np.minimum(lives[:, i], LONGEST_HALF_LIFE)
            for own_price, paths in zip((False, True), yearly, strict=True):
                for year in RESPONSE_YEARS:
                    found[name, response_term(year, own_price=own_price)] = paths[year - 1, :, i]
        return found
