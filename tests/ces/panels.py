"""Synthetic panels of exact nested CES industries, whose parameters are drawn from known distributions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tests.ces.exact import KLEBM, Truth, estimate


@dataclass(frozen=True)
class Economy:
    """Speeds are from 0.1 to 0.6 a year. `noise`, the walks and `price_sd` are by the period."""

    industries: int = 30
    periods: int = 40
    nests: int = 2
    sigma: float = 0.75
    sigma_sd: float = 0.0
    noise: float = 0.02
    price_sd: float = 0.04
    curvature_sd: float = 0.0
    walk: float = 0.0
    growth_walk: float = 0.0
    freq: str = "Y"
    seed: int = 0

    @property
    def inputs(self):
        return KLEBM[: self.nests + 1]

    @cached_property
    def truths(self):
        rng, count = np.random.default_rng([self.seed, 13]), self.nests + 1
        years = 1 if self.freq == "Y" else 0.25
        return {
            f"i{number:02}": Truth(
                sigma=tuple(np.maximum(rng.normal(self.sigma, self.sigma_sd, self.nests), 0.0)),
                phi=tuple(rng.uniform(0.2, 0.7, count)),
                mu=tuple(rng.uniform(0.3, 0.9, count)),
                gamma=tuple(1 - (1 - rng.uniform(0.1, 0.6, count)) ** years),
                growth=tuple(years * rng.normal((0.0, 0.015, 0.008, 0.0, 0.0)[:count], 0.006)),
                curvature=tuple(rng.normal(0, self.curvature_sd, count)),
                **{
                    key: getattr(self, key) for key in ("noise", "price_sd", "walk", "growth_walk", "periods")
                },
                freq=self.freq,
                seed=1000 * self.seed + number,
            )
            for number in range(self.industries)
        }

    def frame(self, **replaced):
        """The accounts, with other truths for the industries that are named."""
        parts = [truth.frame().assign(industry=code) for code, truth in (self.truths | replaced).items()]
        return pd.concat(parts, ignore_index=True)

    def of(self, name):
        """A parameter's true values, in the order of the table of coefficients."""
        return np.concatenate([truth.of(name) for truth in self.truths.values()])

    def estimate(self, frame=None, **keys):
        keys = {"nesting": self.inputs, "procedure": "pooled"} | keys
        return estimate(self.frame() if frame is None else frame, **keys)
