"""Inputs that the accounts hold in a fixed proportion to output, as compilers do where they lack a source."""

from dataclasses import dataclass

import numpy as np

from factordemand.data.accounts import Accounts
from factordemand.errors import Notice
from factordemand.indices.formulas import Array

HIDDEN_ROUNDING = 5e-4
"""Allowed in any case, in logs: a series that was rebased after rounding no longer shows its digits."""
COARSEST_ROUNDING = 0.025
"""Coarser figures fit a fixed coefficient whatever the truth."""
_OUTPUT_OVER_RATIO = 8
_FEWEST_PERIODS = 6


@dataclass(frozen=True)
class FixedCoefficient:
    """quantity / output is `ratio` in the last period, and grows by `drift` in logs each period."""

    ratio: float
    drift: float = 0.0

    def notice(self, industry: str, name: str, treatment: str) -> Notice:
        steady = f" at their end, changing by a steady {self.drift:.2%} a period" if self.drift else ""
        message = (
            f"The accounts hold a fixed coefficient: {name} is {self.ratio:.4g} times output{steady}, "
            "but for rounding. They were probably compiled so, and tell nothing of its behaviour. "
            f"{treatment}"
        )
        return Notice(industry, name, "fixed_coefficient", message)


def fixed_coefficients(accounts: Accounts) -> dict[str, FixedCoefficient]:
    """The inputs whose ratio to output is constant, or else grows steadily, but for rounding."""
    if accounts.output_quantity is None or len(accounts.periods) < _FEWEST_PERIODS:
        return {}
    output, quantities = accounts.output.to_numpy(dtype=float), accounts.quantity.to_numpy(dtype=float)
    x, t = np.log(output), np.arange(1.0 - len(output), 1.0)
    ratios = np.log(quantities) - x[:, None]
    slope = (t - t.mean()) / (len(t) * (len(t) ** 2 - 1) / 12)  # times a series, its trend by least squares
    drifts = slope @ ratios
    found = {}
    # Output must move far more than the ratio does, or an input that ignores output would pass as well.
    for moves, slopes in ((x - slope @ x * t, drifts), (x, np.zeros_like(drifts))):
        levels = ratios - t[:, None] * slopes
        for i in np.flatnonzero(_OUTPUT_OVER_RATIO * np.ptp(levels, axis=0) < np.ptp(moves)):
            name, level = accounts.inputs[i], levels[:, i]
            room = _rounding(quantities[:, i], accounts.value[name].to_numpy(dtype=float))
            room += _rounding(
                output, None if accounts.output_value is None else accounts.output_value.to_numpy(dtype=float)
            )
            # A fitted drift is itself off by up to the rounding.
            room = np.clip(room * (2 if slopes[i] else 1), HIDDEN_ROUNDING, COARSEST_ROUNDING)
            if (level - room).max() <= (level + room).min():
                found[name] = FixedCoefficient(float(np.exp(level.mean())), float(slopes[i]))
    return {name: found[name] for name in accounts.inputs if name in found}


def _rounding(quantity: Array, value: Array | None) -> Array:
    """The largest relative error in each quantity: its own, or that of the value and price behind it."""
    own = _half_unit(quantity)
    if own.any() or value is None:
        return own
    price = value / quantity
    return _half_unit(value) + (_half_unit(price) if np.ptp(price) > 1e-9 * price[0] else 0.0)


def _half_unit(figures: Array) -> Array:
    """Half the last place over each figure, by common decimals or significant digits; else zeros."""
    leading = 10.0 ** np.floor(np.log10(figures))
    errors = np.zeros_like(figures)
    for first_place in (leading.min(), leading):
        for digits in range(1, 7):
            units = figures / first_place * 10 ** (digits - 1)
            if np.abs(units - units.round()).max() < 1e-6:
                errors = np.maximum(errors, 0.5 / units)
                break
    return errors
