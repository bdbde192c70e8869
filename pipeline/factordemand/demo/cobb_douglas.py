"""A synthetic quarterly economy with the industries, inputs, shares and imposed values of KVARTS."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.data.user_costs import user_cost
from factordemand.demo.economy import PERIODS, Economy, true_values
from factordemand.demo.published import CAPITAL, INDUSTRIES, VARIABLE, Published
from factordemand.indices.formulas import Array

# The economy runs for ten years before the accounts begin, so that it does not start in equilibrium.
_CLOCK = pd.period_range(PERIODS[0] - 40, PERIODS[-1])
_TAX = 0.28
_DEPRECIATION = {"K10": 0.035, "K30": 0.10, "K40": 0.20, "K50": 0.125}
_PRICE_GROWTH_AND_SHOCK = {
    "L": (0.013, 0.008),
    "E": (0.010, 0.04),
    "F": (0.011, 0.05),
    "FT": (0.010, 0.04),
    "M": (0.007, 0.008),
}
_OUTLIERS_AN_EQUATION, _OUTLIER_SIZE = 0.4, 7


@dataclass(frozen=True)
class _Dynamics:
    """The coefficients of Δv on the lagged gap, Δv₋₁, Δx and Δ relative price, and the size of its shocks."""

    ecm: float
    dv_1: float
    dx_0: float
    dp_0: float
    noise: float
    season: float = 0.0


_DYNAMICS = {
    "L": _Dynamics(-0.20, 0.0, 0.45, -0.40, 0.006, 0.02),
    "E": _Dynamics(-0.30, 0.0, 0.60, -0.35, 0.020, 0.10),
    "F": _Dynamics(-0.35, 0.0, 0.70, -0.45, 0.025, 0.15),
    "FT": _Dynamics(-0.30, 0.0, 0.70, -0.40, 0.020, 0.04),
    "M": _Dynamics(-0.40, 0.0, 0.95, -0.60, 0.006),
    "K10": _Dynamics(-0.02, 0.50, 0.0, 0.0, 0.001),
    "K30": _Dynamics(-0.05, 0.30, 0.0, 0.0, 0.005),
    "K40": _Dynamics(-0.08, 0.30, 0.0, 0.0, 0.004),
    "K50": _Dynamics(-0.06, 0.40, 0.0, 0.0, 0.002),
}


def economy(seed: int) -> Economy:
    rng = np.random.default_rng([seed, 2013])
    interest = pd.Series(0.06 + _persistent(rng, 0.95, 0.0012), index=_CLOCK)
    shared, log_prices = {"interest": interest}, {}
    for name, (growth, shock) in _PRICE_GROWTH_AND_SHOCK.items():
        log_prices[name] = growth * np.arange(len(_CLOCK)) + _persistent(rng, 0.95, shock)
    for name, depreciation in _DEPRECIATION.items():
        inflation = 0.007 + _persistent(rng, 0.7, 0.001)
        shared[f"investment_{name}"] = price = pd.Series(np.exp(np.cumsum(inflation)), index=_CLOCK)
        cost = user_cost(price, interest=interest, depreciation=depreciation, tax=_TAX, persistence=0.8)
        log_prices[name] = np.log(cost.reindex(_CLOCK).bfill().to_numpy())

    # A user cost needs the investment price of the quarter before.
    rows = [
        _rows("*", name, PERIODS[0] - 1, price=np.asarray(series, dtype=float))
        for name, series in shared.items()
    ]
    truth = []
    for industry, published in INDUSTRIES.items():
        shares = pd.Series(published.shares, index=[*VARIABLE, *CAPITAL])
        shares = shares[shares > 0] / shares.sum()
        output, log_quantities = _industry(rng, published, shares, log_prices)
        rows.append(_rows(industry, "output", PERIODS[0], quantity=np.exp(output)))
        truth += [(industry, "", "kappa", published.kappa), (industry, "", "growth", published.growth)]
        for name, v in log_quantities.items():
            own_price = {"price": np.exp(log_prices[name])} if name in VARIABLE else {}
            rows.append(_rows(industry, name, PERIODS[0], quantity=np.exp(v), **own_price))
            slopes = {term: getattr(_DYNAMICS[name], term) for term in ("ecm", "dv_1", "dx_0", "dp_0")}
            truth += [
                (industry, name, term, value)
                for term, value in ({"share": shares[name]} | slopes).items()
                if value
            ]
    return Economy(pd.concat(rows, ignore_index=True), true_values("cobb_douglas", truth), _study())


def _persistent(rng: np.random.Generator, persistence: float, shock: float) -> Array:
    path = shock * rng.standard_normal(len(_CLOCK))
    for t in range(1, len(path)):
        path[t] += persistence * path[t - 1]
    return path


def _rows(industry: str, item: str, first: pd.Period, **measures: Array) -> pd.DataFrame:
    frame = pd.DataFrame({"industry": industry, "period": _CLOCK.astype(str), "item": item} | measures)
    return frame[first <= _CLOCK]


def _seasonal(rng: np.random.Generator, size: float) -> Array:
    effects = size * rng.standard_normal(4)
    pattern: Array = (effects - effects.mean())[np.asarray(_CLOCK.quarter) - 1]
    return pattern


def _industry(
    rng: np.random.Generator, published: Published, shares: pd.Series, p: dict[str, Array]
) -> tuple[Array, dict[str, Array]]:
    """Log output, and log inputs that adjust towards cost minimisation: the variable ones given capital."""
    t = np.arange(len(_CLOCK))
    trend = rng.uniform(7, 10) + rng.uniform(0.003, 0.009) * t
    x = trend + np.cumsum(_persistent(rng, 0.3, 0.015)) + _seasonal(rng, 0.01)
    capital = [name for name in shares.index if name in CAPITAL]
    variable = [name for name in shares.index if name in VARIABLE]
    # With this level of technology, the cost-minimising inputs are δᵢ X P_A / Pᵢ.
    z = (x - published.growth * t) / published.kappa
    p_all = sum(shares[name] * p[name] for name in shares.index)
    d = shares[variable].sum()
    p_variable = sum(shares[name] * p[name] for name in variable) / d

    v = {}
    for name in capital:
        v[name] = _adjusting(rng, _DYNAMICS[name], np.log(shares[name]) + z, p[name] - p_all, x)
    capital_in_place = sum(shares[name] * (v[name] - np.log(shares[name])) for name in capital)
    for name in variable:
        scale = np.log(shares[name]) + (z - capital_in_place) / d
        v[name] = _adjusting(rng, _DYNAMICS[name], scale, p[name] - p_variable, x)
    return x, v


def _adjusting(
    rng: np.random.Generator, truth: _Dynamics, scale: Array, relative_price: Array, x: Array
) -> Array:
    """An input whose constant makes its gap average zero."""
    target = scale - relative_price
    shocks = truth.noise * rng.standard_normal(len(x))
    for quarter in rng.choice(np.flatnonzero(PERIODS[4] < _CLOCK), rng.poisson(_OUTLIERS_AN_EQUATION)):
        shocks[quarter] += rng.choice([-1, 1]) * _OUTLIER_SIZE * truth.noise
    dx, dp = (np.diff(series, prepend=series[0]) for series in (x, relative_price))
    impact = truth.dx_0 * dx + truth.dp_0 * dp
    constant = (1 - truth.dv_1) * np.diff(target).mean() - impact.mean()
    push = constant + impact + _seasonal(rng, truth.season) + shocks
    v = target.copy()
    for t in range(2, len(v)):
        v[t] = (
            v[t - 1] + truth.ecm * (v[t - 1] - target[t - 1]) + truth.dv_1 * (v[t - 1] - v[t - 2]) + push[t]
        )
    return v


def _study() -> str:
    lines = ["[user_cost]", 'interest = "interest"', f"tax = {_TAX}", 'expectations = "adaptive"']
    lines.append("in_model = true")
    for name, rate in _DEPRECIATION.items():
        lines.append(f'capital.{name} = {{ investment_price = "investment_{name}", depreciation = {rate} }}')
    lines += ["", "[cobb_douglas]", f"only = {list(INDUSTRIES)}", f"capital = {list(CAPITAL)}"]
    lines += ['buildings = ["K10"]', 'labour = "L"']
    lines += [
        f'industries."{code}".kappa = {one.kappa}' for code, one in INDUSTRIES.items() if one.kappa != 1
    ]
    return "\n".join([*lines, ""]).replace("'", '"')
