"""What the reader of an industry's estimates should be told."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from factordemand.ces.equation import SIGMA
from factordemand.ces.nest_fit import Estimate, is_near_one
from factordemand.ces.projection import Projection
from factordemand.ces.recursion import BlockFit
from factordemand.ces.settings import CesSettings
from factordemand.errors import Notice
from factordemand.estimation.equation import FittedEquation

PRIOR_DOMINATES = 0.5
LARGE_GAP = 0.5
WILD_YEARLY_GROWTH = 0.15
NEGLIGIBLE_PAASCHE_GAP = 0.002

Remark = tuple[str, str]
"""A notice's kind and message."""


def review(
    fit: BlockFit, equations: Sequence[FittedEquation], projection: Projection, settings: CesSettings
) -> tuple[Notice, ...]:
    industry, inputs = fit.sample.industry, fit.sample.inputs
    notices = [
        Notice(industry, name, *_absence(name, inputs)) for name in settings.nesting if name not in inputs
    ]
    notices += _on_fixed_coefficients(fit)
    notices += [notice for nest in fit.nests for notice in nest.notices]
    flagged = {notice.input for notice in notices if notice.kind == "sigma_near_one"}
    notices += _from_first_pass(fit)
    for i, (name, estimate, equation) in enumerate(zip(inputs, fit.estimates, equations, strict=True)):
        remarks = [*_on_fit(estimate, equation, settings), *_on_efficiency(fit, projection, i, settings)]
        if i > 0 and name not in flagged:
            remarks += _on_sigma(estimate, bool(fit.neutral[i]), settings.sigma_margin)
        notices += [Notice(industry, name, *remark) for remark in remarks]
    return tuple(notices)


def _on_fixed_coefficients(fit: BlockFit) -> Iterator[Notice]:
    for i, name in enumerate(fit.sample.inputs):
        if name in fit.sample.fixed:
            treatment = "Where the study does not say otherwise, its μ is 1 and its nest's σ is 0."
            if fit.sigma[max(i, 1) + 1 :].any():
                treatment += " The outer nests still move it with prices: put it last in the nesting."
            yield fit.sample.fixed[name].notice(fit.sample.industry, name, treatment)


def _from_first_pass(fit: BlockFit) -> Iterator[Notice]:
    """What casts doubt on the efficiency indices, which a second pass takes as known."""
    for nest in fit.first_pass.nests if fit.first_pass else ():
        for notice in nest.notices:
            if notice.kind in ("sigma_near_one", "not_converged"):
                yield replace(notice, message=f"In the first pass, which gives the indices: {notice.message}")


def _absence(name: str, inputs: tuple[str, ...]) -> Remark:
    return "nesting", f"The industry does not use {name}, so its nesting is {', '.join(inputs)}."


def _stiffer_trend(settings: CesSettings) -> str:
    return "raise the lower bound on smoothness" if settings.stochastic else "lower trend_degree"


def _on_fit(estimate: Estimate, equation: FittedEquation, settings: CesSettings) -> Iterator[Remark]:
    if (gap := np.abs(estimate.gap).mean()) > LARGE_GAP:
        stiffer = _stiffer_trend(settings)
        remedies = f"or {stiffer}" if settings.pooled else f"{stiffer}, or set priors = true"
        yield (
            "large_gap",
            f"The input is on average {gap:.2g} from its desired level, in logs, so its trend and efficiency "
            f"index mean little. Raise the lower bound on gamma, {remedies}.",
        )
    if (gap := equation.details["paasche_gap_fitted"]) > max(equation.residual_sd, NEGLIGIBLE_PAASCHE_GAP):
        needs = ', with trend_form = "polynomial"' if settings.stochastic else ""
        yield (
            "paasche_gap",
            f"The simulation model's fitted values are up to {gap:.2g} from the estimated ones, "
            "in logs, which is more than the residuals' standard deviation. second_pass = true removes "
            f"the gap{needs}.",
        )


def _on_efficiency(fit: BlockFit, projection: Projection, i: int, settings: CesSettings) -> Iterator[Remark]:
    past = fit.sample.periods_per_year * np.abs(np.diff(fit.log_efficiency[:, i])).mean()
    future = fit.sample.periods_per_year * projection.efficiency[i].rates(1)[0]
    if max(past, abs(future)) > WILD_YEARLY_GROWTH:
        yield (
            "wild_efficiency",
            f"The efficiency index moves by {past:.2f} a year on average, in logs, and is projected to move "
            f"by {future:.2f}. That is hardly technical change. Bound sigma away from 1, or "
            f"{_stiffer_trend(settings)}.",
        )


def _on_sigma(estimate: Estimate, neutral: bool, margin: float) -> Iterator[Remark]:
    sigma, share = estimate.params[SIGMA], estimate.prior_share[SIGMA]
    if neutral:
        yield (
            "sigma_near_one",
            f"The study keeps σ at {sigma:.4g}. At or so near 1, the trends do not reveal how efficiency "
            "differs within this nest. Both its parts get the same growth, and the rest of the trends is "
            "kept as a shift.",
        )
    elif is_near_one(sigma, max(2 * margin, 0.1)):
        yield (
            "sigma_near_one",
            f"σ is {sigma:.3g}, which is near 1. Errors in this nest's trends come out "
            "many times larger in its efficiency indices.",
        )
    if share > PRIOR_DOMINATES:
        yield (
            "prior",
            f"The data say little about σ: {share:.0%} of the precision of {sigma:.2f} is the prior's.",
        )
