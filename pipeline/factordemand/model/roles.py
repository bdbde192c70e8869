"""The variables that mean the same in every system. Scenarios and shocks address them."""

from collections.abc import Iterable

from factordemand.model.expression import Variable

OUTPUT = Variable("output")
BUDGET = Variable("budget")
TIME = Variable("time")
"""Counts periods, and is 0 in 2000 or 2000Q1."""
INTEREST, TAX, RISK_PREMIUM = Variable("interest"), Variable("tax"), Variable("risk_premium")
VALUE_ADDED = Variable("value_added")
UNIT_COST, LONG_RUN_UNIT_COST = Variable("unit_cost"), Variable("long_run_unit_cost")
CAPACITY = Variable("capacity")
"""The output that the inputs in place could produce."""

PRICE_ROLES = ("price", "investment_price")
NOMINAL_ROLES = (*PRICE_ROLES, "budget")
NORMAL_ROLES = ("normal_growth", "normal_inflation")
EXPECTATION_ROLES = ("expected_inflation", "expected_depreciation")
RATE_ROLES = ("interest", "tax", "risk_premium", "depreciation", "tax_depreciation", *EXPECTATION_ROLES)
"""Fractions a year."""
HOST_ROLES = ("unit_cost", "long_run_unit_cost", "value_added", "capacity")


def quantity(item: str) -> Variable:
    return Variable("quantity", item)


def price(item: str) -> Variable:
    return Variable("price", item)


def desired(item: str) -> Variable:
    """The long-run quantity, as a level."""
    return Variable("desired", item)


def investment(item: str) -> Variable:
    return Variable("investment", item)


def investment_price(item: str) -> Variable:
    return Variable("investment_price", item)


def depreciation(item: str) -> Variable:
    return Variable("depreciation", item)


def efficiency(item: str = "") -> Variable:
    """An efficiency index, as a level. Without an item it is neutral among the inputs."""
    return Variable("efficiency", item)


def normal_growth(item: str) -> Variable:
    """The growth in logs, of "output" or of an input per unit of output, at which a gap closes fully."""
    return Variable("normal_growth", item)


def normal_inflation(item: str) -> Variable:
    """The growth in logs of an input's price at which the gaps close fully."""
    return Variable("normal_inflation", item)


def price_index(aggregate: str) -> Variable:
    return Variable("price_index", aggregate)


def extra(name: str) -> Variable:
    """An explanatory series from the accounts, such as the car stock."""
    return Variable("extra", name)


def season(quarter: int) -> Variable:
    return Variable("season", str(quarter))


def impulse(period: str) -> Variable:
    return Variable("impulse", period)


def step(period: str) -> Variable:
    """1 from that period on."""
    return Variable("step", period)


def addfactor(variable: Variable) -> Variable:
    """What is added to the right side of the behavioural equation for `variable`."""
    return Variable("addfactor", variable.key)


def usual_labour(inputs: Iterable[str]) -> str | None:
    """The input that is labour by its name, for a study that does not say."""
    return next((name for name in inputs if name.casefold() in ("labour", "labor", "l")), None)
