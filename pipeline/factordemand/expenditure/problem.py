"""The equations that are estimated, as functions of one vector of parameters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from factordemand.expenditure.sample import Sample
from factordemand.indices.formulas import Array

SIGMA, SHORT_PRICE, SPEED = range(3)
"""The places of the common parameters in the vector. α, the shifts and the impacts follow."""


@dataclass(frozen=True, eq=False)
class Parameters:
    """`shifts` and `impacts` have a row a good, and the columns of the sample's arrays of those names.

    The shift on a trend is -(1-σ)ω, which stays finite as σ passes 1.
    """

    sigma: float
    short_price: float
    speed: float
    alpha: Array
    shifts: Array
    impacts: Array


@dataclass(frozen=True, eq=False)
class Problem:
    """A sample with the CES index, or with the Törnqvist index in its place."""

    sample: Sample
    ces: bool

    @cached_property
    def unbiased(self) -> Array:
        """A basis of the vectors v with Σ sᵢvᵢ = 0 at base shares: the shifts only bias the budget."""
        return np.asarray(np.linalg.svd(self.sample.base_shares[None, :])[2][1:].T)

    @cached_property
    def weights(self) -> Array:
        """Each equation counts by its good's mean share."""
        return np.asarray(self.sample.shares.mean(axis=0))

    @cached_property
    def places(self) -> tuple[slice, slice, slice]:
        """Of α, the shifts and the impacts. In the CES index a common part of the α has no effect."""
        goods = len(self.sample.goods)
        shifts = SPEED + 1 + goods - self.ces
        impacts = shifts + (goods - 1) * self.sample.shifters.shape[1]
        end = impacts + goods * self.sample.impacts.shape[1]
        return slice(SPEED + 1, shifts), slice(shifts, impacts), slice(impacts, end)

    @property
    def size(self) -> int:
        return int(self.places[-1].stop)

    def unpack(self, vector: Array) -> Parameters:
        alpha, shifts, impacts = (vector[place] for place in self.places)
        goods = len(self.sample.goods)
        if self.ces:
            alpha = self.unbiased @ alpha
            alpha = alpha - np.logaddexp.reduce(alpha)
        return Parameters(
            vector[SIGMA],
            vector[SHORT_PRICE],
            vector[SPEED],
            alpha,
            self.unbiased @ shifts.reshape(goods - 1, self.sample.shifters.shape[1]),
            impacts.reshape(goods, self.sample.impacts.shape[1]),
        )

    def log_weights(self, p: Parameters) -> Array:
        """log aᵢ - (1-σ) log eᵢ."""
        return p.alpha + self.sample.shifters @ p.shifts.T

    def log_ces(self, p: Parameters) -> Array:
        terms = self.log_weights(p) + (1 - p.sigma) * self.sample.log_prices
        return np.asarray(np.logaddexp.reduce(terms, axis=1) / (1 - p.sigma))

    def relative_prices(self, p: Parameters) -> Array:
        """log(pᵢ/P)."""
        return self.sample.log_prices - (self.log_ces(p) if self.ces else self.sample.log_tornqvist)[:, None]

    def gaps(self, p: Parameters, relative_prices: Array) -> Array:
        """log xᵢ - log x*ᵢ, which is also the gap in the log share."""
        return np.asarray(np.log(self.sample.shares) - self.log_weights(p) - (1 - p.sigma) * relative_prices)

    def residuals(self, vector: Array) -> Array:
        """A row a period and a column a good. Δlog xᵢ - Δlog(C/P) is Δlog sᵢ - Δlog(pᵢ/P)."""
        p = self.unpack(vector)
        relative = self.relative_prices(p)
        gaps, impacts = self.gaps(p, relative), self.sample.impacts[self.sample.lags :] @ p.impacts.T
        if not self.sample.lags:
            return np.asarray(gaps - impacts)
        trend = self.sample.trend
        efficiency = np.diff(self.sample.shifters[:, :trend], axis=0) @ p.shifts[:, :trend].T
        change = np.diff(np.log(self.sample.shares) - (1 + p.short_price) * relative, axis=0)
        return np.asarray(change - p.speed * efficiency - impacts + p.speed * gaps[:-1])

    def weighted(self, vector: Array) -> Array:
        return np.ravel(self.residuals(vector) * np.sqrt(self.weights))
