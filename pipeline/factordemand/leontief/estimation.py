"""From the accounts to a sector's coefficients: the lower levels first, and then the upper."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from factordemand.data.panel import OUTPUT
from factordemand.errors import EstimationError
from factordemand.leontief.annual import AnnualAccounts
from factordemand.leontief.function import GeneralizedLeontief
from factordemand.leontief.restrictions import Restrictions
from factordemand.leontief.settings import LeontiefSettings
from factordemand.leontief.state import Level, State, observe
from factordemand.leontief.sur import LevelFit, fit_beside_fixed, fit_level

Structure = dict[str, tuple[str, ...]]
"""The inputs of each level, by what it makes, with the lower levels first."""


def structure_of(settings: LeontiefSettings, present: tuple[str, ...]) -> Structure:
    """The levels that the settings describe, without the inputs that this industry lacks."""
    lower = {name: tuple(g for g in goods if g in present) for name, goods in settings.lower.items()}
    levels = {name: goods for name, goods in lower.items() if goods}
    for name, goods in levels.items():
        if name in present:
            raise EstimationError(
                f"the accounts have an item '{name}' beside {', '.join(goods)}, which make the aggregate of "
                "that name. List the inputs under inputs, or rename the aggregate."
            )
    if settings.upper:
        parent = {good: name for name, goods in levels.items() for good in goods}
        levels[OUTPUT] = tuple(dict.fromkeys(parent.get(name, name) for name in present))
    return levels


def exact_price_index(prices: pd.DataFrame, values: pd.DataFrame, base: int) -> pd.Series:
    """The chained index that equals any Generalized Leontief unit cost, and is 1 in `base` (Diewert 1976).

    Each link is Σ sᵢ⁰ √(pᵢ¹/pᵢ⁰) / Σ sᵢ¹ √(pᵢ⁰/pᵢ¹), with s the cost shares: the implicit Walsh index.
    """
    shares = values.div(values.sum(axis=1), axis=0).to_numpy()
    root = np.sqrt(prices.to_numpy()[1:] / prices.to_numpy()[:-1])
    links = (shares[:-1] * root).sum(axis=1) / (shares[1:] / root).sum(axis=1)
    index = pd.Series(np.cumprod([1.0, *links]), prices.index)
    return index / float(index[base])


def estimate_technical_change(accounts: AnnualAccounts, sample: list[int]) -> tuple[float, float]:
    """ε and its standard error, by least squares in log y - μ log(C/P) = const + εt.

    P is the exact price index, so this needs no b.
    """
    from scipy.stats import linregress

    assert accounts.output is not None
    if len(sample) < 3:
        raise EstimationError("estimating annual_technical_change takes three years or more. Give a number.")
    values = accounts.value.loc[sample]
    inputs = values.sum(axis=1) / exact_price_index(accounts.price.loc[sample], values, sample[0])
    line = linregress(sample, np.log(accounts.output.loc[sample] / inputs**accounts.scale))
    return float(line.slope), float(line.stderr)


def estimate_state(
    accounts: AnnualAccounts,
    settings: LeontiefSettings,
    structure: Structure,
    base: int,
    sample: list[int],
    fixed: Collection[str],
) -> tuple[State, dict[str, LevelFit]]:
    levels: dict[str, Level] = {}
    fits: dict[str, LevelFit] = {}
    for name, inputs in structure.items():
        if name != OUTPUT and len(inputs) == 1:
            levels[name] = Level(GeneralizedLeontief(pd.DataFrame(1.0, inputs, inputs)))
            continue
        seen = observe(accounts, base, levels if name == OUTPUT else {})
        prices, values = seen.prices[list(inputs)], seen.values[list(inputs)]
        if name == OUTPUT:
            activity = seen.activity[OUTPUT]
        else:
            # The aggregate is not observed, and its unit cost is what is being estimated.
            activity = values.sum(axis=1) / exact_price_index(prices, values, base)
        coefficients = seen.quantities(inputs).div(activity, axis=0)
        data = prices.loc[sample], coefficients.loc[sample]
        years = {"base": [base], "sample": sorted({base, *sample})}.get(settings.concavity)
        restrictions = Restrictions(
            settings.zero, settings.concavity == "global", None if years is None else prices.loc[years]
        )
        if name == OUTPUT and set(fixed) & set(inputs):
            fit = fit_beside_fixed(*data, fixed, weighting=settings.weighting, restrictions=restrictions)
        else:
            fit = fit_level(
                *data, aggregate=name != OUTPUT, weighting=settings.weighting, restrictions=restrictions
            )
        fits[name], levels[name] = fit, Level(fit.function, fit.covariance)
    return State(base, levels), fits
