"""The tables of one industry's fit."""

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.errors import EstimationError
from factordemand.expenditure.fit import Fit, sandwich
from factordemand.expenditure.linear import regressors
from factordemand.expenditure.problem import SHORT_PRICE, SPEED, Problem
from factordemand.expenditure.sample import Sample
from factordemand.gets.diagnostics import diagnose
from factordemand.indices.formulas import Array


def by_good(goods: tuple[str, ...], periods: pd.PeriodIndex, **columns: Array) -> pd.DataFrame:
    """A tidy table from arrays with a row a period and a column a good."""
    keys = {"input": np.repeat(goods, len(periods)), "period": np.tile(periods.astype(str), len(goods))}
    return pd.DataFrame(keys | {name: cells.T.ravel() for name, cells in columns.items()})


def fit_table(fit: Fit, accounts: Accounts) -> pd.DataFrame:
    problem, sample = fit.problem, fit.problem.sample
    p = problem.unpack(fit.vector)
    actual = _log_quantities(sample, accounts)[sample.lags :]
    residual = problem.residuals(fit.vector)
    desired = actual - problem.gaps(p, problem.relative_prices(p))[sample.lags :]
    return by_good(
        sample.goods,
        sample.periods,
        actual=actual,
        fitted=actual - residual,
        desired=desired,
        residual=residual,
    )


def equation_table(fit: Fit, accounts: Accounts) -> pd.DataFrame:
    """R² is of Δlog x, or of log x in static equations."""
    sample, residuals = fit.problem.sample, fit.problem.residuals(fit.vector)
    explained = np.diff(_log_quantities(sample, accounts), n=sample.lags, axis=0)
    squares, variance = np.sum(residuals**2, axis=0), explained.var(axis=0)
    freedom = len(residuals) - fit.estimated.sum() / (len(sample.goods) - 1)
    unexplained = np.divide(squares / len(residuals), variance, out=np.ones_like(squares), where=variance > 0)
    return pd.DataFrame(
        {
            "input": sample.goods,
            "largest_root": 1 - fit.vector[SPEED],
            "first_period": str(sample.periods[0]),
            "last_period": str(sample.periods[-1]),
            "observations": len(residuals),
            "residual_sd": np.sqrt(squares / freedom),
            "r_squared": 1 - unexplained,
        }
    )


def diagnostic_table(fit: Fit, accounts: Accounts) -> pd.DataFrame:
    """Each good's residuals are tested against its own regressors in the linear form."""
    sample = fit.problem.sample
    y, X = regressors(Problem(sample, ces=False))
    residuals = fit.problem.residuals(fit.vector)
    rows = []
    for i, good in enumerate(sample.goods):
        own = X[:, i, X[:, i].any(axis=0)]
        fitted = own @ np.linalg.lstsq(own, y[:, i])[0]
        tests = diagnose(fitted + residuals[:, i], own, ar_order=accounts.periods_per_year)
        rows += [(good, test.name, test.statistic, test.p_value, test.failed) for test in tests]
    return pd.DataFrame(rows, columns=["input", "test", "statistic", "p_value", "failed"])


def recursive_table(fit: Fit) -> pd.DataFrame:
    """-γ on samples that end ever later, with the long run held and no bounds. It is the same for all goods.

    Given the long run the residuals are linear in the other parameters, so one Gauss-Newton step is exact.
    """
    problem, sample = fit.problem, fit.problem.sample
    places = [SPEED, SHORT_PRICE, *range(problem.places[2].start, problem.size)]
    places = [place for place in places if place == SPEED or fit.estimated[place]]
    goods, residuals = len(sample.goods), problem.weighted(fit.vector)
    ends = range(max(len(sample.periods) // 2, len(places) // (goods - 1) + 3), len(sample.periods) + 1)
    rows = []
    for end in () if fit.fixed[SPEED] else ends:
        X, y = fit.jacobian[: end * goods, places], residuals[: end * goods]
        step = np.linalg.lstsq(X, y)[0]
        try:
            variance = sandwich(X, (y - X @ step).reshape(end, goods))[0, 0]
        except EstimationError:
            continue  # An extra variable has not yet moved.
        rows.append((str(sample.periods[end - 1]), step[0] - fit.vector[SPEED], np.sqrt(max(variance, 0.0))))
    every = [(good, *row) for good in sample.goods for row in rows]
    return pd.DataFrame(every, columns=["input", "period", "estimate", "std_error"])


def index_table(fit: Fit) -> pd.DataFrame:
    """Both indices in logs, and the long-run budget gap Σ pᵢx*ᵢ / C - 1 with each in the place of P."""
    problem, sample = fit.problem, fit.problem.sample
    p = problem.unpack(fit.vector)
    table = pd.DataFrame({"period": sample.base.periods.astype(str)})
    for name, index in (("ces", problem.log_ces(p)), ("tornqvist", sample.log_tornqvist)):
        desired_shares = sample.shares / np.exp(problem.gaps(p, sample.log_prices - index[:, None]))
        table[f"log_{name}"] = index
        table[f"{name}_gap"] = desired_shares.sum(axis=1) - 1
    return table


def share_table(fit: Fit) -> pd.DataFrame:
    """Base shares, long-run elasticities there, and δ in the user's prices, which needs a σ above 0.

    From aᵢ = δᵢ^σ with Σδ = 1. At a given budget the own-price elasticity is -σ - (1-σ)sᵢ.
    """
    sample, p = fit.problem.sample, fit.problem.unpack(fit.vector)
    shares = np.exp(p.alpha - np.logaddexp.reduce(p.alpha))
    delta = np.full(len(shares), np.nan)
    if p.sigma > 0:
        log_delta = (p.alpha - (1 - p.sigma) * np.log(sample.units.price.to_numpy())) / p.sigma
        delta = np.exp(log_delta - np.logaddexp.reduce(log_delta))
    return pd.DataFrame(
        {
            "input": sample.goods,
            "base": sample.base.label,
            "base_price": sample.units.price.to_numpy(),
            "share": sample.base_shares,
            "desired_share": shares,
            "own_price_elasticity": -p.sigma - (1 - p.sigma) * shares,
            "delta": delta,
        }
    )


def _log_quantities(sample: Sample, accounts: Accounts) -> Array:
    logs: Array = np.log(accounts.quantity[list(sample.goods)].to_numpy(dtype=float))
    return logs
