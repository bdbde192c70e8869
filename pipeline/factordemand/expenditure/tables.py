"""The equations of one industry's fit, and the tables that are the system's own."""

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.error_correction import Relation
from factordemand.estimation.recursive import Recursion
from factordemand.expenditure.coefficients import Coefficients
from factordemand.expenditure.fit import JointFit
from factordemand.expenditure.linear import regressors
from factordemand.expenditure.problem import SHORT_PRICE, SIGMA, SPEED, Problem
from factordemand.indices.formulas import Array


def fitted_equations(fit: JointFit, coefficients: Coefficients, accounts: Accounts) -> list[FittedEquation]:
    """Each good's residuals are tested against its own regressors in the linear form."""
    problem, sample = fit.problem, fit.problem.sample
    p, residuals, recursion = problem.unpack(fit.vector), problem.residuals(fit.vector), _recursion(fit)
    logs = np.log(accounts.quantity[list(sample.goods)].to_numpy(dtype=float))
    desired = logs - problem.gaps(p, problem.relative_prices(p))
    y, X = regressors(Problem(sample, ces=False))
    absent = () if sample.lags else (SHORT_PRICE, SPEED)
    equations = []
    for i, good in enumerate(sample.goods):
        own = [
            k for k, (owner, _) in enumerate(coefficients.labels) if owner in ("", good) and k not in absent
        ]
        columns = X[:, i, X[:, i].any(axis=0)]
        equation = FittedEquation(
            input=good,
            terms=[coefficients.labels[k][1] for k in own],
            estimates=coefficients.estimates[own],
            statuses=[coefficients.statuses[k] for k in own],
            covariance=coefficients.covariance[np.ix_(own, own)],
            periods=sample.periods,
            dependent=np.diff(logs[:, i], n=sample.lags),
            residuals=residuals[:, i],
            df_resid=len(residuals) - fit.estimated.sum() / (len(sample.goods) - 1),
            actual=logs[sample.lags :, i],
            desired=desired[sample.lags :, i],
            largest_root=1 - fit.vector[SPEED],
            linearised=(columns @ np.linalg.lstsq(columns, y[:, i])[0] + residuals[:, i], columns),
            recursion=recursion,
            relation=_relation(fit, i, logs[:, i], logs[:, i] - desired[:, i]),
            owners={term: "" for owner, term in coefficients.labels if not owner},
        )
        equations.append(equation)
    return equations


def _relation(fit: JointFit, i: int, level: Array, gap: Array) -> Relation:
    problem, sample = fit.problem, fit.problem.sample
    relative_price = problem.relative_prices(problem.unpack(fit.vector))[:, i]
    estimated = {} if fit.fixed[SIGMA] else {"relative price": relative_price}
    trend, others = np.split(sample.shifters, [sample.trend], axis=1)
    real_budget = level + relative_price - np.log(sample.shares[:, i])
    return Relation(
        periods=sample.base.periods,
        level=level,
        gap=gap,
        estimated=estimated | {name: one for name, one in (("trend", trend), ("extras", others)) if one.size},
        drivers=(real_budget, relative_price),
        controls=(sample.impacts,),
        static=not sample.lags,
    )


def _recursion(fit: JointFit) -> Recursion | None:
    """Of -γ, which is the same for all goods. Given the long run, the residuals are linear in the rest."""
    if fit.fixed[SPEED]:
        return None
    problem = fit.problem
    others = [
        place
        for place in (SHORT_PRICE, *range(problem.places[2].start, problem.size))
        if fit.estimated[place]
    ]
    residuals = problem.weighted(fit.vector).reshape(-1, len(problem.sample.goods))
    return Recursion(-fit.vector[SPEED], fit.jacobian[:, [SPEED, *others]], residuals)


def index_table(fit: JointFit) -> pd.DataFrame:
    """Both indices in logs, and the long-run budget gap Σ pᵢx*ᵢ / C - 1 with each in the place of P."""
    problem, sample = fit.problem, fit.problem.sample
    p = problem.unpack(fit.vector)
    table = pd.DataFrame({"period": sample.base.periods.astype(str)})
    for name, index in (("ces", problem.log_ces(p)), ("tornqvist", sample.log_tornqvist)):
        desired_shares = sample.shares / np.exp(problem.gaps(p, sample.log_prices - index[:, None]))
        table[f"log_{name}"] = index
        table[f"{name}_gap"] = desired_shares.sum(axis=1) - 1
    return table


def share_table(fit: JointFit) -> pd.DataFrame:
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
