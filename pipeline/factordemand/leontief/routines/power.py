"""The capital that power generation needs (Rinde, appendix C of Bye and Frenger 1987)."""

from collections.abc import Hashable

import pandas as pd

from factordemand.leontief.routines.arguments import above, aligned, position


def power_capital(
    output: pd.Series,
    *,
    generation: pd.Series,
    capacity: pd.Series,
    coefficients: pd.Series,
    base_period: Hashable,
    base_capital: float,
) -> pd.Series:
    """Kₜ = K_T + ΣⱼZⱼ · (Xₜ/uₜ - X_T/u_T), with u = generation / capacity and T the base period.

    X is output at constant prices, capacity is generation in a year of mean rainfall, and Zⱼ is the capital
    of kind j that one more unit of output needs.

    Examples
    --------
    >>> energy, z = pd.DataFrame({"generation": [90, 95], "capacity": [90, 95]}), pd.Series({"dams": 14.0})
    >>> output = pd.Series([9000, 9500])
    >>> power_capital(output, **energy, coefficients=z, base_period=0, base_capital=80000).tolist()
    [80000.0, 87000.0]
    """
    aligned(output=output, generation=generation, capacity=capacity)
    aligned(coefficients=coefficients)
    above(0, output=output, generation=generation, capacity=capacity, base_capital=base_capital)
    above(0, or_equal=True, coefficients=coefficients)
    normal = pd.Series(output / (generation / capacity), output.index)
    growth = normal - normal.iloc[position(base_period, output, "base period")]
    return pd.Series(base_capital + coefficients.sum() * growth, name="capital")


def power_coefficients(
    cost_per_energy: pd.Series, *, generation: float, output: float, price_ratios: pd.Series | None = None
) -> pd.Series:
    """Zⱼ = εⱼ · (Pⱼ_T/Pⱼ_0) · E_T/X_T, from the capital εⱼ that one more unit of energy needs.

    `generation` E and the value of `output` X are the base year's. `price_ratios` take each kind of capital
    from the prices of ε to the base year's, where they differ.

    Examples
    --------
    >>> power_coefficients(pd.Series({"buildings": 1400.0}), generation=90, output=9000).tolist()
    [14.0]
    """
    aligned(cost_per_energy=cost_per_energy)
    ratios = pd.Series(1.0, cost_per_energy.index) if price_ratios is None else price_ratios
    aligned(cost_per_energy=cost_per_energy, price_ratios=ratios)
    above(0, or_equal=True, cost_per_energy=cost_per_energy)
    above(0, price_ratios=ratios, generation=generation, output=output)
    return pd.Series(
        cost_per_energy * ratios * generation / output, cost_per_energy.index, name="coefficient"
    )


def rebase_power_coefficients(
    coefficients: pd.Series, *, price_ratios: pd.Series, generation_ratio: float, output_ratio: float
) -> pd.Series:
    """Zⱼ' = Zⱼ · (Pⱼ'/Pⱼ) · (E'/E) / (X'/X), each ratio being the new base year's over the old one's.

    X and X' are output's values, each in its own year's prices.

    Examples
    --------
    >>> z, dearer = pd.Series({"dams": 14.0}), pd.Series({"dams": 1.5})
    >>> rebase_power_coefficients(z, price_ratios=dearer, generation_ratio=1.0, output_ratio=3.0).tolist()
    [7.0]
    """
    aligned(coefficients=coefficients, price_ratios=price_ratios)
    above(0, or_equal=True, coefficients=coefficients)
    above(0, generation_ratio=generation_ratio, output_ratio=output_ratio)
    return power_coefficients(
        coefficients, generation=generation_ratio, output=output_ratio, price_ratios=price_ratios
    )
