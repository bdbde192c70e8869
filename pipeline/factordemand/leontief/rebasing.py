"""One step to a new base year: rebase each level, and make it pass through that year's data."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from factordemand.data.panel import OUTPUT
from factordemand.errors import EstimationError, InputError
from factordemand.indices.formulas import Array
from factordemand.leontief.annual import AnnualAccounts
from factordemand.leontief.disequilibrium import lag_factors, normal_coefficients
from factordemand.leontief.function import GeneralizedLeontief
from factordemand.leontief.settings import RebaseStep
from factordemand.leontief.state import Level, Observations, State, observe

Change = Callable[[GeneralizedLeontief], GeneralizedLeontief]

DIFFERENCE_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class Target:
    """The base year's prices and coefficients, and what is unusual in them."""

    prices: pd.DataFrame
    actual: pd.Series
    normal: pd.Series
    decay: float

    @classmethod
    def of(cls, name: str, inputs: tuple[str, ...], seen: Observations, step: RebaseStep) -> "Target":
        # A corrected aggregate costs 1 in its base year, so its quantity is its value.
        costs = pd.Series(seen.values[list(inputs)].xs(step.year))
        actual = costs / (seen.activity[OUTPUT][step.year] if name == OUTPUT else costs.sum())
        weather = pd.Series([step.weather.get(item, 1.0) for item in inputs], inputs)
        normal = actual / weather if name == OUTPUT else normal_coefficients(actual, weather)
        return cls(
            seen.prices.loc[: step.year, list(inputs)], actual, normal, step.slow_adjustment.get(name, 0)
        )

    def lag_factors(self, function: GeneralizedLeontief) -> pd.Series:
        if not self.decay:
            return pd.Series(1.0, function.inputs)
        return lag_factors(function, self.prices, decay=self.decay)

    def long_run(self, function: GeneralizedLeontief) -> pd.Series:
        return self.normal / self.lag_factors(function)


@dataclass(frozen=True, eq=False)
class Move:
    """A step's account of itself: each level as `rebased` before any correction, and its target."""

    old: State
    new: State
    rebased: dict[str, GeneralizedLeontief]
    targets: dict[str, Target]


def move(old: State, step: RebaseStep, accounts: AnnualAccounts) -> Move:
    accounts.require(step.year, "the new base year")
    accounts.require(step.first_year, f"whose prices count in the slow adjustment up to {step.year}")
    levels: dict[str, Level] = {}
    rebased: dict[str, GeneralizedLeontief] = {}
    targets: dict[str, Target] = {}
    for name, level in old.levels.items():
        seen = observe(accounts, step.year, levels if name == OUTPUT else {})
        targets[name] = Target.of(name, level.function.inputs, seen, step)
        try:
            rebase = _rebasing(name, old, step, accounts)
            rebased[name] = rebase(level.function)
            levels[name] = _moved(level, rebase, targets[name], step)
        except InputError as error:
            raise EstimationError(f"rebasing the level that makes {name} to {step.year}: {error}") from error
    return Move(old, State(step.year, levels), rebased, targets)


def _rebasing(name: str, old: State, step: RebaseStep, accounts: AnnualAccounts) -> Change:
    ratios = old.sector.price_ratios(pd.Series(accounts.relative_prices(old.base).xs(step.year)))
    if name != OUTPUT or step.keep == "sum":
        return partial(GeneralizedLeontief.rebase, price_ratios=ratios)
    assert accounts.output is not None
    value, volume = (
        series[step.year] / series[old.base] for series in (accounts.output_value, accounts.output)
    )
    return partial(
        GeneralizedLeontief.rebase_with_output,
        price_ratios=ratios,
        # Output is raised to 1/μ relative to the base year's, which makes this its price ratio.
        output_price_ratio=value**accounts.scale / volume,
        scale=accounts.scale,
        technical_change=accounts.technical_change,
        years=step.year - old.base,
    )


def _moved(level: Level, rebase: Change, target: Target, step: RebaseStep) -> Level:
    def change(function: GeneralizedLeontief) -> GeneralizedLeontief:
        rebased = rebase(function)
        if step.correction == "none":
            return rebased
        return rebased.pass_through(
            target.prices.iloc[-1], target.long_run(rebased), correction=step.correction
        )

    function = change(level.function)
    factors = target.actual / target.long_run(rebase(level.function))
    unusual = {name: float(factors[name]) for name in function.inputs if abs(factors[name] - 1) > 1e-14}
    covariance = None if level.covariance is None else _propagated(level.covariance, level.function, change)
    return Level(function, covariance, unusual)


def _propagated(covariance: Array, function: GeneralizedLeontief, change: Change) -> Array:
    """The covariance of the changed b by the delta method, with central differences along its own axes."""
    b = function.b
    variances, axes = np.linalg.eigh(covariance)
    uncertain = variances > 1e-14 * variances[-1]
    h = DIFFERENCE_STEP * np.abs(b.to_numpy()).max()

    def shifted(direction: Array) -> Array:
        near = GeneralizedLeontief(b + h * direction.reshape(b.shape), allow_asymmetric=True)
        return change(near).b.to_numpy().ravel()

    slopes = np.array([(shifted(axis) - shifted(-axis)) / (2 * h) for axis in axes.T[uncertain]])
    root = slopes.reshape(-1, b.size).T * np.sqrt(variances[uncertain])
    propagated: Array = root @ root.T
    return propagated
