"""A base year with unusual weather, or not yet adjusted to its prices (Bye and Frenger 1987, III 1)."""

import numpy as np
import pandas as pd

from factordemand.errors import InputError
from factordemand.leontief.function import GeneralizedLeontief
from factordemand.leontief.labelled import ByInput, positive

LAG_YEARS = 5


def normal_coefficients(coefficients: ByInput, weather: ByInput) -> pd.Series:
    """The goods' shares of an aggregate in a normal year: (aᵢ/λᵢ) / Σ(aⱼ/λⱼ).

    `weather` is λ, actual over normal-year use: above 1 for heating in a cold year.

    Examples
    --------
    >>> normal_coefficients({"power": 0.4, "oil": 0.6}, {"power": 1.0, "oil": 1.5}).round(2).tolist()
    [0.5, 0.5]
    """
    goods = pd.Series(coefficients).index
    normal = positive(coefficients, goods, "The coefficients") / positive(
        weather, goods, "The weather factors"
    )
    return pd.Series(normal / normal.sum(), goods)


def lag_factors(function: GeneralizedLeontief, prices: pd.DataFrame, *, decay: float) -> pd.Series:
    """β, each input coefficient under slow adjustment over its long-run value: Σₜ wₜ aᵢ(p₋ₜ) / aᵢ(p₀).

    `prices` has a row a year and ends in the base year. The last five count, with weights wₜ ∝ decayᵗ.

    Examples
    --------
    >>> goods = ["power", "oil"]
    >>> energy = GeneralizedLeontief(pd.DataFrame([[0.4, 0.1], [0.1, 0.4]], goods, goods))
    >>> prices = pd.DataFrame({"power": 1.0, "oil": [0.5, 0.5, 0.5, 0.5, 1.0]})
    >>> (lag_factors(energy, prices, decay=0.5) > 1).tolist()
    [False, True]
    """
    if not 0 <= decay < 1:
        raise InputError(f"The decay is {decay}. It must be at least 0, which is no lag, and below 1.")
    if len(prices) < LAG_YEARS:
        raise InputError(f"Slow adjustment needs {LAG_YEARS} years of prices, and there are {len(prices)}.")
    weights = decay ** np.arange(LAG_YEARS)
    past = np.array([function.input_coefficients(prices.iloc[-1 - t]) for t in range(LAG_YEARS)])
    slow, long_run = weights @ past / weights.sum(), past[0]
    for name, smallest in zip(function.inputs, np.minimum(slow, long_run), strict=True):
        if smallest <= 0:
            raise InputError(
                f"the input coefficient of {name} is not positive at the prices up to the base year, "
                "so its slow adjustment cannot be measured. Leave that correction out."
            )
    return pd.Series(slow / long_run, function.inputs)
