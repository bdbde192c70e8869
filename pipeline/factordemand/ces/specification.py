"""From the accounts and the settings to each input's equation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.ces.equation import ALPHA, MU, SIGMA, ErrorCorrection, Term, centred, terms_of
from factordemand.ces.nesting import nest_indices, substitution_terms
from factordemand.ces.own_terms import OwnTerm
from factordemand.ces.settings import CesSettings
from factordemand.data.accounts import Accounts
from factordemand.errors import EstimationError
from factordemand.estimation.fixed_coefficients import FixedCoefficient, fixed_coefficients
from factordemand.estimation.restrictions import Range
from factordemand.indices.formulas import Array

LARGEST_SIGMA = 5.0
SLOWEST_YEARLY_ADJUSTMENT = 0.04
SMOOTHNESS_RANGE = Range(0.05, 1.0)
SPARE_OBSERVATIONS = 3
SEASONS = (1, 2, 3)


class Prior(NamedTuple):
    """The centre and scale of Student's t. The default says nothing."""

    mean: float = 0.0
    scale: float = np.inf


PRIORS = {
    "sigma": Prior(0.2, 0.15),
    "phi": Prior(0.3, 0.25),
    "gamma": Prior(0.15, 0.1),
    "gap": Prior(0.0, 0.05),
}
"""For annual data. The last is on log(x/x*) in the first and the last period."""
GAP_IN_SPREADS = 2.0
"""Caps the gap's scale, so that an input that keeps close to its long run is not given a distant one."""
SMALLEST_SPREAD = 1e-6


@dataclass(frozen=True, eq=False)
class Sample:
    """The accounts as arrays, with a column an input. Log prices are 0 in the last period."""

    industry: str
    inputs: tuple[str, ...]
    periods: pd.PeriodIndex
    periods_per_year: int
    log_price: Array
    log_quantity: Array
    log_output: Array
    cost: Array
    fixed: Mapping[str, FixedCoefficient]
    own: Mapping[str, tuple[OwnTerm, ...]] = field(default_factory=dict)

    @classmethod
    def of(cls, accounts: Accounts, nesting: tuple[str, ...]) -> Self:
        inputs = tuple(name for name in nesting if name in accounts.inputs)
        if len(inputs) < 2:
            raise EstimationError(
                f"a nesting needs two inputs, and this industry uses {' '.join(inputs) or 'none'} of "
                f"{', '.join(nesting)}. Give it a nesting of its own, or leave it out."
            )
        columns = [accounts.inputs.index(name) for name in inputs]
        price, quantity, cost = (
            frame.to_numpy(dtype=float)[:, columns]
            for frame in (accounts.price, accounts.quantity, accounts.value)
        )
        return cls(
            accounts.industry,
            inputs,
            accounts.periods,
            accounts.periods_per_year,
            np.log(price / price[-1]),
            np.log(quantity),
            np.log(accounts.output.to_numpy(dtype=float)),
            cost,
            fixed_coefficients(accounts),
        )

    @cached_property
    def tornqvist_terms(self) -> Array:
        """What each σ multiplies, with Törnqvist indices of the uncorrected prices for those of the nests."""
        return substitution_terms(self.log_price, nest_indices(self.log_price, self.cost, "tornqvist"))

    def time_powers(self, powers: tuple[int, ...]) -> Array:
        """(t - T)ʲ, where T is the last period."""
        columns: Array = np.arange(1.0 - len(self.periods), 1.0)[:, None] ** np.array(powers)
        return columns

    def nest_of(self, i: int) -> str:
        """The first nest that holds input i."""
        return self.inputs[max(i, 1)]


def specify(
    sample: Sample, settings: CesSettings, i: int, known: Array, substitution: Array, *, with_trend: bool
) -> ErrorCorrection:
    """Input i's equation, in which w = known + σ·substitution + α, plus the trend."""
    name = sample.inputs[i]
    powers = settings.trend_powers(name) if with_trend else ()
    if settings.seasonals and sample.periods_per_year != 4:
        raise EstimationError(
            "seasonals = true needs quarters, and the accounts are annual. Take the key out."
        )
    seasons = SEASONS if settings.seasonals else ()
    own = sample.own.get(name, ())
    terms = terms_of(powers, seasons) + tuple(one.term for one in own)
    first_season = len(terms) - len(seasons) - len(own)
    held = _held_by_fixed_coefficients(sample, i, known, terms)
    ranges = [
        settings.range_of(
            term,
            sample.nest_of(i) if term.kind == "sigma" else name,
            Range(held[term], held[term]) if term in held else free_range(term.kind, sample.periods_per_year),
        )
        for term in terms[:first_season]
    ]
    ranges += [Range()] * len(seasons)
    ranges += [Range() if one.coefficient is None else Range(one.coefficient, one.coefficient) for one in own]
    lower, upper = np.array(ranges).T
    _check_length(sample, name, int((lower < upper).sum()))

    long_run = np.zeros((len(known), len(terms)))
    long_run[:, SIGMA] = substitution
    long_run[:, ALPHA:first_season] = sample.time_powers((0, *powers))
    short_run = np.zeros((len(known) - 1, len(terms)))
    short_run[:, MU] = centred(np.diff(sample.log_output))
    for position, quarter in enumerate(seasons, first_season):
        short_run[:, position] = (sample.periods.quarter[1:] == quarter) - 0.25
    for position, one in enumerate(own, len(terms) - len(own)):
        (long_run if one.in_long_run else short_run)[:, position] = one.column
    if own:
        _check_rank(name, terms, np.vstack([long_run, short_run]), lower < upper)
    mean, scale = np.array([_prior(term.kind, sample, settings) for term in terms]).T
    gap_scale = _prior("gap", sample, settings).scale
    if np.isfinite(gap_scale):
        ratio = sample.log_quantity[:, i] - sample.log_output
        gap_scale = min(gap_scale, GAP_IN_SPREADS * _spread(ratio - known, long_run))
    return ErrorCorrection(
        name, sample.log_quantity[:, i], sample.log_output, known, long_run, short_run,
        powers, seasons, lower, upper, mean, 1 / scale, 1 / gap_scale, terms[len(terms) - len(own) :],
    )  # fmt: skip


def _held_by_fixed_coefficients(
    sample: Sample, i: int, known: Array, terms: tuple[Term, ...]
) -> dict[Term, float]:
    """An input with a fixed coefficient follows output at once, and nothing substitutes for it in its nest.

    It is always at its desired level too, unless an outer nest's σ moves that level.
    """
    partners = sample.inputs[:2] if i < 2 else sample.inputs[i : i + 1]
    held = {Term("sigma"): 0.0} if any(name in sample.fixed for name in partners) else {}
    if tie := sample.fixed.get(sample.inputs[i]):
        held[Term("mu")] = 1.0
        if np.abs(np.diff(known, 2)).max() < 1e-9:
            held |= {Term("phi"): 1.0, Term("gamma"): 1.0} | {
                term: 0.0 for term in terms if term.kind == "trend"
            }
            held[Term("trend", 1)] = tie.drift
    return held


def _spread(level: Array, long_run: Array) -> float:
    """The standard deviation around the long run, where that is fitted in levels by OLS."""
    regressors = long_run / np.maximum(np.abs(long_run[0]), 1)
    residuals = level - regressors @ np.linalg.lstsq(regressors, level)[0]
    return max(float(residuals.std()), SMALLEST_SPREAD)


def by_period(yearly_share: float, periods_per_year: int) -> float:
    """The share of a gap that closes in a period, if `yearly_share` closes in a year."""
    return yearly_share if periods_per_year == 1 else 1 - float((1 - yearly_share) ** (1 / periods_per_year))


def free_range(term: str, periods_per_year: int) -> Range:
    """The limits of theory, which hold where the study is silent."""
    match term:
        case "sigma":
            return Range(0.0, LARGEST_SIGMA)
        case "phi" | "mu":
            return Range(0.0, 1.0)
        case "gamma":
            return Range(by_period(SLOWEST_YEARLY_ADJUSTMENT, periods_per_year), 1.0)
    return Range()


def _prior(term: str, sample: Sample, settings: CesSettings) -> Prior:
    stated = settings.rules(sample.periods_per_year).priors and not settings.pooled
    prior = PRIORS.get(term, Prior()) if stated else Prior()
    if term == "gamma":
        return Prior(prior.mean / sample.periods_per_year, prior.scale / sample.periods_per_year)
    return prior


def _check_rank(name: str, terms: tuple[Term, ...], columns: Array, free: NDArray[np.bool_]) -> None:
    linear = [position for position in range(ALPHA, len(terms)) if free[position]]
    scaled = columns[:, linear] / np.linalg.norm(columns[:, linear], axis=0)
    for position in np.flatnonzero(np.abs(np.linalg.qr(scaled).R.diagonal()) < 1e-7)[:1]:
        raise EstimationError(
            f"in the equation for {name}, {terms[linear[position]].name} moves only with the trend and the "
            "other terms. Take it out of `regressors`, or fix its `coefficient`."
        )


def _check_length(sample: Sample, name: str, parameters: int) -> None:
    needed = parameters + SPARE_OBSERVATIONS + 1
    if len(sample.periods) < needed:
        raise EstimationError(
            f"the equation for {name} has {parameters} parameters to estimate and needs {needed} periods, "
            f"but {sample.periods[0]}-{sample.periods[-1]} has {len(sample.periods)}. Lengthen the sample, "
            "fix some parameters, or lower trend_degree."
        )
