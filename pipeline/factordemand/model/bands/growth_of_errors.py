"""How forecast errors grow with the horizon, learned from forecasts that are made within the sample.

A model's own residuals flatter it, since its constants and trends have seen the whole sample. So each series
is forecast from every past origin by a rule that knows only what came before, and the errors are pooled.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from factordemand.model.program import Array

FEWEST_PERIODS = 8
MEMORY_YEARS = 5
"""The half-life of an error's weight. Accounts get better and worse, so recent errors say most."""
_FIRST_ORIGIN = 1 / 3
"""As a share of the sample."""
_TAILS = np.array([3.0, 4.0, 6.0, 10.0, 30.0])
"""The degrees of freedom of Student's t that are tried."""
_ERRORS_PER_COEFFICIENT = 4
_RANDOM_WALK, _EXPONENT_SD = 0.5, 0.25
"""The prior of the exponent. It counts only in a small panel."""
_ROUNDS = 8
_NOISELESS = 1e-8


@dataclass(frozen=True, eq=False)
class Record:
    """One series' forecasts by its mean growth so far, with a row for each origin up to the last period.

    `errors` has a column a horizon, and is missing beyond the data. Those, and the `signals` that may
    foretell them, are in units of the `noise`: the mean absolute surprise up to the origin.
    """

    origins: Array
    growth: Array
    noise: Array
    signals: Array
    errors: Array

    @classmethod
    def of(cls, series: Array, horizon: int, per_year: int) -> "Record":
        time, steps = np.arange(len(series)), np.arange(1, horizon + 1)
        origins = time[max(int(_FIRST_ORIGIN * len(series)), FEWEST_PERIODS // 2) :]
        known, now = time <= origins[:, None], series[origins]
        growth = (now - series[0]) / origins
        surprises = np.diff(series) - growth[:, None]
        weights = known[:, 1:] * _weight(np.maximum(origins[:, None] - time[1:], 0), per_year)
        noise = np.average(np.abs(surprises), axis=1, weights=weights) * np.sqrt(origins / (origins - 1))
        centred = known * (time - origins[:, None] / 2)
        slope = centred @ series / (centred**2).sum(axis=1)
        above_trend = now - known @ series / (origins + 1) - slope * origins / 2
        last_surprise = now - series[origins - 1] - growth
        signals = np.column_stack([above_trend, (slope - growth) * origins, growth, last_surprise])
        outcomes = np.append(series, np.full(horizon, np.nan))[origins[:, None] + steps]
        errors = outcomes - now[:, None] - growth[:, None] * steps
        unit = np.where(noise > _NOISELESS, noise, np.nan)[:, None]
        return cls(origins.astype(float), growth, noise, signals / unit, errors / unit)


def _weight(age: Array, per_year: int) -> Array:
    return np.exp2(-age / (MEMORY_YEARS * per_year))


@dataclass(frozen=True, eq=False)
class ErrorGrowth:
    """The error h periods ahead is noise · size · h^exponent · t(`tails`), about the rule's forecast.

    The exponent is ½ for a random walk, less where errors are corrected, and more where the drift wanders.
    `first_year` corrects the size within a year, and `slopes` has the signals' weights by horizon.
    """

    size: float
    exponent: float
    tails: float
    first_year: Array
    slopes: Array

    def sizes(self, periods: int) -> Array:
        sizes = self.size * np.arange(1.0, periods + 1) ** self.exponent
        sizes[: len(self.first_year)] *= self.first_year[:periods]
        return sizes

    def forecast(self, record: Record) -> Array:
        """The rule's change from the last period, to each horizon that it was learned for."""
        foretold = record.noise[-1] * self.slopes @ np.nan_to_num(record.signals[-1])
        return np.asarray(record.growth[-1] * np.arange(1, len(self.slopes) + 1) + foretold)


def learn(records: Sequence[Record], per_year: int) -> ErrorGrowth:
    """From series that share a horizon. Where none of them has any noise, the size is 0."""
    errors, signals, origins = (
        np.concatenate([getattr(record, name) for record in records])
        for name in ("errors", "signals", "origins")
    )
    ends = np.concatenate([np.full_like(record.origins, record.origins[-1]) for record in records])
    fits = []
    for step, column in enumerate(errors.T, start=1):
        if (known := np.isfinite(column)).sum() < 2:
            break
        # A mean growth from τ periods adds h/τ to the variance, and a real forecast has the whole sample.
        shorter = np.sqrt((1 + step / origins[known]) / (1 + step / ends[known]))
        weights = _weight(ends[known] - origins[known], per_year)
        fits.append(_fit(column[known] / shorter, signals[known] / shorter[:, None], weights, step))
    if not fits:
        return ErrorGrowth(0.0, _RANDOM_WALK, _TAILS[-1], np.ones(0), np.zeros((1, signals.shape[1])))
    best = int(np.argmax(sum(fit.likelihoods for fit in fits)))
    log_sizes, log_steps = np.log([fit.sizes[best] for fit in fits]), np.log(np.arange(1, len(fits) + 1))
    # Errors within a year have a growth of their own, which says nothing of the years ahead.
    within = per_year - 1 if len(fits) > 2 * per_year else 0
    precision = np.array([fit.independent for fit in fits]) * (np.arange(len(fits)) >= within) / per_year
    excess = log_sizes - _RANDOM_WALK * log_steps
    centred = log_steps - np.average(log_steps, weights=precision)
    slope = (precision * centred) @ excess / (precision @ centred**2 + _EXPONENT_SD**-2)
    exponent = float(np.clip(_RANDOM_WALK + slope, 0.0, 1.0))
    levels = log_sizes - exponent * log_steps
    return ErrorGrowth(
        float(np.exp(np.average(levels, weights=precision))),
        exponent,
        float(_TAILS[best]),
        np.exp(levels[:within] - levels[within]),
        np.array([fit.slopes[best] for fit in fits]),
    )


class _Fit(NamedTuple):
    """An entry for each of _TAILS. `independent` is the number of independent errors that it amounts to."""

    slopes: Array
    sizes: Array
    likelihoods: Array
    independent: float


def _fit(errors: Array, signals: Array, weights: Array, step: int) -> _Fit:
    """The regression with t errors, by EM. Too few errors get no slopes."""
    count, width = max(weights.sum() ** 2 / (weights @ weights) / step, 1.0), signals.shape[1]
    used = width if count >= _ERRORS_PER_COEFFICIENT * width else 0
    weights, tails = weights / weights.sum(), _TAILS[:, None]
    slopes, trust = np.zeros((len(_TAILS), width)), np.ones((len(_TAILS), len(errors)))
    for _ in range(_ROUNDS):
        if used:
            weighted = (trust * weights)[:, None, :] * signals.T
            slopes = (np.linalg.pinv(weighted @ signals) @ (weighted @ errors)[:, :, None])[:, :, 0]
        squares = (errors - slopes @ signals.T) ** 2
        variances = np.maximum((trust * squares) @ weights / (trust @ weights), _NOISELESS**2)
        trust = (tails + 1) / (tails + squares / variances[:, None])
    constants = gammaln((_TAILS + 1) / 2) - gammaln(_TAILS / 2) - np.log(_TAILS * variances) / 2
    densities = constants - (_TAILS + 1) / 2 * (np.log1p(squares / variances[:, None] / tails) @ weights)
    # The slopes fit these errors better than they will fit new ones, and the size is itself an estimate.
    optimism = (count + used + 1) / (count - used)
    return _Fit(slopes, np.sqrt(variances * optimism), count * densities, count)
