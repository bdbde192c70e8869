"""The smaller routines that go with a new base year in MSG-4 (Bye and Frenger 1987)."""

from factordemand.leontief.routines.durables import (
    benchmark_value,
    depreciation_rate,
    durable_user_cost,
    perpetual_inventory,
)
from factordemand.leontief.routines.factor_prices import capital_price, labour_price, mean_rate_of_return
from factordemand.leontief.routines.households import household_correction
from factordemand.leontief.routines.power import power_capital, power_coefficients, rebase_power_coefficients

__all__ = [
    "benchmark_value",
    "capital_price",
    "depreciation_rate",
    "durable_user_cost",
    "household_correction",
    "labour_price",
    "mean_rate_of_return",
    "perpetual_inventory",
    "power_capital",
    "power_coefficients",
    "rebase_power_coefficients",
]
