"""Household demand that has not yet adjusted in the base year (Bye and Frenger 1987, III 2)."""

import pandas as pd

from factordemand.errors import InputError
from factordemand.leontief.routines.arguments import above, aligned


def household_correction(
    *,
    consumption: pd.Series,
    previous: pd.Series,
    determinants: pd.Series | None = None,
    adjustment: float = 0.48,
) -> pd.DataFrame:
    """By good, the `long_run` demand, the static equation's `constant` and the base year's `correction`.

    Demand closes a share g of its gap each year, C = (α·Z)^g C₋₁^(1-g), where Z is the rest of the static
    equation in the base year: `determinants`, 1 by default. So α·Z = C^(1/g) C₋₁^(1-1/g), and the static
    equation reproduces the base year when multiplied by (C₋₁/C)^((1-g)/g). C₋₁ is in the prices of C.

    Examples
    --------
    >>> goods = pd.DataFrame({"consumption": 110, "previous": 100}, ["power"])
    >>> household_correction(**goods, adjustment=0.5)["long_run"].round(3).tolist()
    [121.0]
    """
    aligned(consumption=consumption, previous=previous)
    Z = pd.Series(1.0, consumption.index) if determinants is None else determinants
    aligned(consumption=consumption, determinants=Z)
    above(0, consumption=consumption, previous=previous, determinants=Z)
    if not 0 < adjustment <= 1:
        raise InputError(f"adjustment is {adjustment:g}. The share of the gap must be above 0 and at most 1.")
    correction = (previous / consumption) ** ((1 - adjustment) / adjustment)
    long_run = consumption / correction
    return pd.DataFrame(
        {"long_run": long_run, "constant": long_run / Z, "correction": correction}, consumption.index
    )
