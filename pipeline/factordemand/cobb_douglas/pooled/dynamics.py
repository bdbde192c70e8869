"""One input's equations in all industries, with core coefficients that are shrunk to the panel's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from math import inf

import numpy as np

from factordemand.cobb_douglas.equation import EstimatedEquation
from factordemand.cobb_douglas.gaps import InputPaths
from factordemand.cobb_douglas.sur import Floats
from factordemand.cobb_douglas.terms import CONST, ECM, Term
from factordemand.estimation.pooling.limits import within_limits
from factordemand.estimation.pooling.priors import Prior
from factordemand.estimation.pooling.records import PriorSource, Shrinkage
from factordemand.estimation.pooling.regression import PanelRegression, Regression
from factordemand.gets.regression import Fit

WEAK_PRIORS = {
    ECM: Prior(-0.15, 0.2),
    Term("dv", 1): Prior(0.1, 0.3),
    Term("dx", 0): Prior(0.5, 0.5),
    Term("dx", 1): Prior(0.0, 0.25),
    Term("dp", 0): Prior(-0.3, 0.3),
}
CORE = tuple(WEAK_PRIORS)
FURTHER_LAG_SD = 0.2
"""A further lag was selected for being large, so it is shrunk to zero."""
_LIMITS = {"dv": (-0.5, 0.95), "dx": (0.0, inf), "dp": (-inf, 0.0)}
"""On the sum of an effect up to each of its lags: the signs of theory, and stability."""


@dataclass(frozen=True, eq=False)
class Design:
    """An equation to be pooled. Of the `selected` terms, it keeps those that are not core terms.

    Δ desired demand is no further term: the core has its parts.
    """

    paths: InputPaths
    selected: tuple[Term, ...]
    slowest_adjustment: float
    fixed: Mapping[Term, float] = field(default_factory=dict)

    @cached_property
    def core(self) -> list[Term]:
        return [term for term in CORE if term not in self.fixed and (term == ECM or self.paths.varies(term))]

    @cached_property
    def further(self) -> list[Term]:
        taken = {*CORE, *self.fixed}
        wanted = dict.fromkeys((CONST, *self.selected))
        return [term for term in wanted if term not in taken and term.kind not in ("impulse", "dtarget")]

    @cached_property
    def impulses(self) -> dict[Term, int]:
        """Each is a row left out."""
        return {
            term: self.paths.labels.index(term.period) for term in self.selected if term.kind == "impulse"
        }

    @cached_property
    def y(self) -> Floats:
        return self.paths.dependent - sum(value * self.paths.column(t) for t, value in self.fixed.items())

    @cached_property
    def x(self) -> Floats:
        """A column for each of CORE, of zeros for one that is absent, and then the further terms."""
        return self.paths.columns((*CORE, *self.further)) * self.present

    @cached_property
    def present(self) -> list[bool]:
        return [*(term in self.core for term in CORE), *[True] * len(self.further)]

    def regression(self) -> Regression:
        y, x = self.y, self.x
        if self.impulses:
            rows = [row for row in range(len(y)) if row not in self.impulses.values()]
            y, x = y.take(rows), x.take(rows, axis=0)
        spreads = [FURTHER_LAG_SD if term.kind in _LIMITS else inf for term in self.further]
        return Regression(y, x[:, : len(CORE)], x[:, len(CORE) :], np.array(spreads))

    def limits(self, width: int) -> tuple[Floats, Floats, Floats]:
        """The matrix that sums each effect up to each lag, and the limits on those sums."""
        terms = tuple((term, k) for k, term in enumerate((*CORE, *self.further)) if self.present[k])
        return _limits(terms, tuple(self.fixed.items()), self.slowest_adjustment, width)

    def equation(self, mean: Floats, covariance: Floats, own: float, variance: float) -> EstimatedEquation:
        """From the posterior. `own` counts the core coefficients by the weight of the own data in them."""
        terms = tuple(sorted((*self.core, *self.further, *self.impulses), key=lambda term: term.position))
        columns = (*CORE, *self.further)
        carry, level, noise = np.zeros((len(terms), len(mean))), np.zeros(len(terms)), []
        for k, term in enumerate(terms):
            if (row := self.impulses.get(term)) is None:
                carry[k, columns.index(term)] = 1.0
            else:
                # An impulse takes up its row's residual.
                carry[k, : len(columns)], level[k] = -self.x[row], self.y[row]
                noise.append(k)
        params, covariance = level + carry.dot(mean), carry.dot(covariance).dot(carry.T)
        for k in noise:
            covariance[k, k] += variance
        x = self.paths.columns(terms)
        resid, freedom = self.y - x.dot(params), max(len(x) - round(own) - len(self.further) - len(noise), 1)
        fit = Fit(params, np.empty((0, 0)), resid, float(resid.dot(resid)), freedom, covariance)
        return EstimatedEquation(self.paths, terms, self.y, x, fit, self.fixed, {}, 0)


@lru_cache(maxsize=1024)
def _limits(
    places: tuple[tuple[Term, int], ...], values: tuple[tuple[Term, float], ...], slowest: float, width: int
) -> tuple[Floats, Floats, Floats]:
    terms, fixed = dict(places), dict(values)
    sums, lower, upper = np.eye(width), np.full(width, -inf), np.full(width, inf)
    for term, k in places:
        if term == ECM:
            lower[k], upper[k] = -1.0, slowest
        elif term.kind in _LIMITS:
            so_far = [t for t in (*terms, *fixed) if t.kind == term.kind and t.lag <= term.lag]
            sums[k, [terms[t] for t in so_far if t in terms]] = 1.0
            lower[k], upper[k] = np.subtract(_LIMITS[term.kind], sum(fixed.get(t, 0) for t in so_far))
    return sums, lower, upper


PooledEquation = tuple[EstimatedEquation, list[Shrinkage]]


def pool_dynamics(
    designs: Sequence[Design], source: PriorSource, wild: Sequence[bool]
) -> list[PooledEquation]:
    """Δv = const + Xb + further terms + ε in each industry, with b ~ N(m, S) and ε ~ s·t₄.

    A `wild` long run puts a trend in every gap, and so gives a precise β near zero. It has no say in m and S.
    """
    panel = PanelRegression([design.regression() for design in designs])
    priors = source([t.name for t in CORE], lambda: panel.without(wild).learn(list(WEAK_PRIORS.values())))
    pooled = _posterior_means(designs, panel, priors)
    for j, design in enumerate(designs):
        # The limits ensure stability only up to the first lag.
        if Term("dv", 2) in design.further and not pooled[j][0].is_stable:
            shorter = replace(design, selected=tuple(t for t in design.selected if t != Term("dv", 2)))
            (pooled[j],) = _posterior_means([shorter], PanelRegression([shorter.regression()]), priors)
    return pooled


def _posterior_means(
    designs: Sequence[Design], panel: PanelRegression, priors: Sequence[Prior]
) -> list[PooledEquation]:
    fit = panel.fit(priors)
    posterior, width = fit.posterior, fit.posterior.mean.shape[1]
    sums, lower, upper = map(np.array, zip(*(design.limits(width) for design in designs), strict=True))
    means, covariances = within_limits(
        (sums @ posterior.mean[:, :, None])[:, :, 0], sums @ posterior.covariance @ sums.mT, lower, upper
    )
    back = np.linalg.inv(sums)
    means, covariances = (back @ means[:, :, None])[:, :, 0], back @ covariances @ back.mT
    weights = posterior.weight[:, : len(CORE)]
    cells = np.stack([*fit.evidence.own_estimates(), weights, means[:, : len(CORE)]], axis=2).tolist()
    return [
        (
            design.equation(means[j], covariances[j], weights[j].sum(), fit.error_variance[j]),
            [
                Shrinkage(design.paths.name, term.name, own, error, prior.mean, weight, mean)
                for term, prior, (own, error, weight, mean) in zip(CORE, priors, cells[j], strict=True)
                if term in design.core
            ],
        )
        for j, design in enumerate(designs)
    ]
