"""Small synthetic blocks whose solutions are known in closed form."""

import numpy as np
import pandas as pd

from factordemand.model import roles
from factordemand.model.block import Block, Equation, Future, Model
from factordemand.model.expression import Coefficient, Variable, dlog, lag, log, total

SPEED, IMPACT, KAPPA, GROWTH = 0.25, 0.4, 1.25, 0.01
SHARES = {"labour": 0.7, "capital": 0.3}


def walks(keys, periods, seed):
    steps = np.random.default_rng(seed).normal(0.01, 0.02, (len(periods), len(keys)))
    return pd.DataFrame(np.exp(steps.cumsum(axis=0)), index=periods, columns=keys)


def error_correction(industry="A", first="2000", last="2019", shares=SHARES, seed=1):
    """Δlog v = c + IMPACT Δlog x - SPEED log(v/v*)₋₁, with Cobb-Douglas demand as v*."""
    periods = pd.period_range(pd.Period(first), pd.Period(last))
    index, efficiency = roles.price_index("all"), roles.efficiency()
    equations = [Equation(index, "log", total(share * log(roles.price(i)) for i, share in shares.items()))]
    for item, share in shares.items():
        quantity, desired = roles.quantity(item), roles.desired(item)
        right = Coefficient(f"{item}:const", -0.002) + Coefficient(f"{item}:dx_0", IMPACT) * dlog(
            roles.OUTPUT
        )
        right += Coefficient(f"{item}:ecm", -SPEED) * lag(log(quantity / desired))
        right += 0.03 * roles.impulse(str(periods[5])) + 1e-5 * roles.TIME
        if periods.freqstr.startswith("Q"):
            right += 0.01 * roles.season(1)
        target = share * index / roles.price(item) * (roles.OUTPUT / efficiency) ** (1 / KAPPA)
        equations += [Equation(quantity, "dlog", right, behavioural=True), Equation(desired, "level", target)]
    keys = ["output", *(f"{role}:{item}" for role in ("price", "quantity") for item in shares)]
    data = walks(keys, periods, seed).assign(efficiency=np.exp(GROWTH * np.arange(len(periods))))
    for item, share in shares.items():
        data[f"quantity:{item}"] *= share
    names = [f"{next(iter(shares))}:{term}" for term in ("const", "ecm")]
    covariance = pd.DataFrame([[0.1, 0.01], [0.01, 1 / 3]], names, names)
    return Block(industry, tuple(equations), data, periods[1], {"efficiency": Future(GROWTH)}, (covariance,))


def paasche(industry="P"):
    """Two inputs that answer to a chained Paasche index at their own quantities: a simultaneous block."""
    periods = pd.period_range("2000", "2019", freq="Y")
    items, index = ("labour", "energy"), roles.price_index("all")
    now, before = (total(lag(roles.price(i), k) * roles.quantity(i) for i in items) for k in (0, 1))
    equations = [Equation(index, "level", lag(index) * now / before)]
    for item in items:
        right = log(roles.OUTPUT) - Coefficient("sigma", 0.6) * log(roles.price(item) / index)
        equations.append(Equation(roles.quantity(item), "log", right, behavioural=True))
    data = walks(["output", *(f"{role}:{i}" for role in ("price", "quantity") for i in items)], periods, 2)
    data[index.key] = [1.0] + [np.nan] * 19
    return Block(industry, tuple(equations), data, periods[1])


def budget(industry="H"):
    """Cars follow the budget and the car stock, in levels; rail takes what is left."""
    periods = pd.period_range("2000", "2019", freq="Y")
    cars, rail = roles.quantity("cars"), roles.quantity("rail")
    demand = 0.6 * roles.BUDGET / roles.price("cars") * roles.extra("stock") ** 0.8
    left = (roles.BUDGET - roles.price("cars") * cars) / roles.price("rail")
    data = walks([cars.key, rail.key, "price:cars", "price:rail"], periods, 3).assign(**{"extra:stock": 1.0})
    data["budget"] = data[cars.key] * data["price:cars"] + data[rail.key] * data["price:rail"]
    equations = (Equation(rail, "level", left), Equation(cars, "level", demand, behavioural=True))
    return Block(industry, equations, data, periods[1])


def single(right, form="level", start=1.0):
    """One equation for y, with x = 1, 2, 3 in 2000-2002."""
    periods = pd.period_range("2000", "2002", freq="Y")
    data = pd.DataFrame({"y": start, "x": [1.0, 2.0, 3.0]}, index=periods)
    return Block("A", (Equation(Variable("y"), form, right),), data, periods[1])


def model_of(*blocks):
    return Model("toy", blocks)
