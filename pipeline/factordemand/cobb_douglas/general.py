"""The general model from which a bootstrap draws an input: GUM a, with all its lags.

Were the data drawn from the selected model, a term that the search dropped could never come back.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from factordemand.cobb_douglas.equation import ChosenEquation, is_stable
from factordemand.cobb_douglas.gaps import InputPaths
from factordemand.cobb_douglas.pooled.dynamics import CORE, FURTHER_LAG_SD, WEAK_PRIORS
from factordemand.cobb_douglas.settings import CobbDouglasSettings
from factordemand.cobb_douglas.sur import Floats
from factordemand.cobb_douglas.terms import CONST, ECM, GUMS, SEASONS, Term, parse_term
from factordemand.estimation.pooling.limits import within_limits
from factordemand.estimation.pooling.priors import Prior
from factordemand.estimation.pooling.regression import PanelRegression, Regression
from factordemand.estimation.resampling import normal_draws, normal_root, rescaled

SLOPES = (ECM, *(term for term in GUMS["a"].terms if term.is_slope))
"""β and the two own lags come first."""
_STATED = [WEAK_PRIORS.get(term, Prior(0.0, FURTHER_LAG_SD)) for term in SLOPES]
_WIDE = 100
_FALLBACKS = ("fixed_adjustment", "short_sample", "no_lag")


def offered_terms(paths: InputPaths, settings: CobbDouglasSettings) -> tuple[Term, ...]:
    """What the study offers to the search beyond the nine general models."""
    listed = (parse_term(name) for gum in settings.general_models.values() for name in gum.terms)
    usual = {CONST, ECM, *paths.own.fixed, *(term for gum in GUMS.values() for term in gum.terms)}
    return tuple(
        t for t in dict.fromkeys((*paths.own.offered, *listed)) if t not in usual and paths.varies(t)
    )


@dataclass(frozen=True, eq=False)
class GeneralModel:
    """The posterior of the coefficients of `terms`, SLOPES and then the others; and its residuals."""

    terms: tuple[Term, ...]
    y: Floats
    x: Floats
    mean: Floats
    root: Floats
    limits: Floats
    residuals: Floats

    def draw(self, rng: np.random.Generator) -> Floats:
        """Coefficients that are stable and within their limits. If none is found, the own lags go."""
        draws, (lower, upper) = normal_draws(rng, self.mean, self.root), self.limits
        for one in draws[((draws >= lower) & (draws <= upper)).all(axis=1)]:
            if is_stable(*one[:3].tolist()):
                return np.asarray(one)
        return np.where([term.kind == "dv" for term in self.terms], 0.0, self.mean)


@dataclass(frozen=True, eq=False)
class GeneralDesign:
    """The general model around a chosen equation. `limits` are by term."""

    chosen: ChosenEquation
    offered: tuple[Term, ...]
    limits: dict[Term, tuple[float, float]]
    has_wild_scale: bool

    @cached_property
    def fixed(self) -> dict[Term, float]:
        """What the study imposes is taken as true. What a fallback imposes is not."""
        fixed = dict(self.chosen.equation.fixed)
        if self.chosen.fallback in _FALLBACKS:
            fixed.pop(ECM, None)
        return fixed

    @cached_property
    def own(self) -> list[Term]:
        """The terms that are not learned from the panel. A further lag that the search kept is among them
        too, and adds to its pooled part: the other industries may have no use for it."""
        equation = self.chosen.equation
        kept = [t for t in equation.coefficients if t not in (*CORE, *SEASONS) and t.kind != "dtarget"]
        seasons = [term for term in SEASONS[:3] if equation.paths.varies(term)]
        return [
            term for term in dict.fromkeys((CONST, *seasons, *kept, *self.offered)) if term not in self.fixed
        ]

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        return tuple(dict.fromkeys((*SLOPES, *self.own, *self.fixed)))

    @cached_property
    def free(self) -> list[bool]:
        paths = self.chosen.equation.paths
        return [term not in self.fixed and (term == ECM or paths.varies(term)) for term in SLOPES]

    def regression(self) -> Regression:
        paths = self.chosen.equation.paths
        y = paths.dependent - sum(value * paths.column(term) for term, value in self.fixed.items())
        # An offered term may be collinear with others, so its prior is wide but not flat.
        wide = {term: _WIDE * y.std() / paths.column(term).std() for term in self.offered}
        spreads = np.array([FURTHER_LAG_SD if term in SLOPES else wide.get(term, inf) for term in self.own])
        return Regression(y, paths.columns(SLOPES) * self.free, paths.columns(tuple(self.own)), spreads)

    def model(self, mean: Floats, covariance: Floats, weights: Floats) -> GeneralModel:
        """From the posterior of `regression`, and the weight of the own data in each of its coefficients."""
        paths, width = self.chosen.equation.paths, len(SLOPES) + len(self.own)
        present = np.array([*self.free, *[True] * len(self.own)])
        sums = np.array([[term == part for part in (*SLOPES, *self.own)] for term in self.terms]) * present
        mean = sums @ mean[:width] + [self.fixed.get(term, 0.0) for term in self.terms]
        covariance = sums @ covariance[:width, :width] @ sums.T
        limits = np.array([self.limits.get(term, (-inf, inf)) for term in self.terms]).T
        limits[:, ~sums.any(axis=1)] = [[-inf], [inf]]
        (mean,), (covariance,) = within_limits(mean[None], covariance[None], *limits)
        y, x = paths.dependent, paths.columns(self.terms)
        residuals = rescaled(y - x @ mean, len(y) - weights[:width] @ present)
        return GeneralModel(self.terms, y, x, mean, normal_root(covariance), limits, residuals)


def general_models(designs: Sequence[GeneralDesign], *, pooled: bool) -> list[GeneralModel]:
    """One input's in a group of industries. Unless they are `pooled`, each has the weak stated priors."""
    panel = PanelRegression([design.regression() for design in designs])
    priors = panel.without([one.has_wild_scale for one in designs]).learn(_STATED) if pooled else _STATED
    posterior = panel.fit(priors).posterior
    parts = zip(designs, posterior.mean, posterior.covariance, posterior.weight, strict=True)
    return [design.model(*own) for design, *own in parts]
