"""The linear equation for one input, and the efficiency parameters that follow from it."""

import numpy as np
import pandas as pd

from factordemand.ces.efficiency_index import CorrectedIndex
from factordemand.ces.efficiency_settings import EfficiencySettings
from factordemand.data.accounts import Accounts
from factordemand.errors import EstimationError
from factordemand.estimation import terms
from factordemand.estimation.base_period import seasonal_contrasts
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.error_correction import Relation
from factordemand.estimation.terms import CONSTANT, SEASON, Kind
from factordemand.indices.formulas import Array

SPARE_PERIODS = 3
TRENDS = {"k_1": ("omega_1", 1.0), "k_2": ("omega_2", 2.0)}
"""Each trend coefficient's ω, and the factor in ω = -factor·k/d."""


class Term(terms.Term):
    kinds = {
        "const": CONSTANT,
        "beta": Kind("Log relative price (β)"),
        "k_1": Kind("t"),
        "k_2": Kind("t²"),
        "season": SEASON,
        "d": Kind("1 + β − βs"),
        "omega_1": Kind("Efficiency growth a period at the base (ω₁)"),
        "omega_2": Kind("Its change a period (ω₂)"),
    }


def fit_efficiency(
    accounts: Accounts, settings: EfficiencySettings, index: CorrectedIndex, fixed_beta: float | None
) -> FittedEquation:
    """log(E/Y) = α + β log(P_E/P̂) + k₁t + k₂t², by OLS. A fixed β is in y, and not in X."""
    from statsmodels.regression.linear_model import OLS

    periods, X = index.base.periods, _regressors(accounts, settings, index)
    actual = accounts.quantity[settings.input].loc[periods].apply(np.log)
    intensity = actual - accounts.output.loc[periods].apply(np.log)
    y = intensity if fixed_beta is None else intensity - fixed_beta * X.pop("beta")
    if len(y) < X.shape[1] + SPARE_PERIODS:
        raise EstimationError(f"the sample has {len(y)} periods, and needs {X.shape[1] + SPARE_PERIODS}.")
    lengths = np.linalg.norm(X, axis=0)
    if lengths.min() < 1e-10 or np.linalg.cond(X / lengths) > 1e8:
        raise EstimationError("the relative price is constant or a mere trend, so beta must be fixed.")
    fit = OLS(y, X).fit()
    # Newey and West's rule of thumb, but at least two years, as gaps from a long-run relation are slow.
    lags = min(max(int(4 * (len(y) / 100) ** (2 / 9)), 2 * accounts.periods_per_year), len(y) // 2)
    hac = fit.get_robustcov_results("HAC", maxlags=lags, use_correction=True)

    reported = _reported(fit.params, fixed_beta, index.share)
    estimates, gradient = map(np.array, zip(*reported.values(), strict=True))
    estimated = gradient.any(axis=1)
    hac_variances = np.maximum(np.sum(gradient @ np.asarray(hac.cov_params()) * gradient, axis=1), 0.0)
    seasons = [name for name in X.columns if Term.named(name).kind == "season"]
    return FittedEquation(
        input=settings.input,
        terms=[Term.named(name) for name in reported],
        estimates=estimates,
        statuses=np.where(estimated, "estimated", "fixed").tolist(),
        covariance=gradient @ np.asarray(fit.cov_params()) @ gradient.T,
        periods=periods,
        dependent=intensity.to_numpy(),
        residuals=fit.resid.to_numpy(),
        df_resid=len(y) - X.shape[1],
        actual=actual.to_numpy(),
        desired=(actual - fit.resid - X[seasons] @ fit.params[seasons]).to_numpy(dtype=float),
        linearised=(y.to_numpy(), X.to_numpy()),
        relation=Relation.of_static(periods, y.to_numpy(), X.to_numpy(), fit.resid.to_numpy()),
        details={"base": index.base.label, "share": index.share},
        term_details={"hac_std_error": np.where(estimated, np.sqrt(hac_variances), np.nan)},
    )


def _regressors(accounts: Accounts, settings: EfficiencySettings, index: CorrectedIndex) -> pd.DataFrame:
    """A column for each term. That of "beta" is the log relative price."""
    base, price = index.base, accounts.price.loc[index.base.periods, [settings.input]]
    relative_price = (price / base.level(price))[settings.input].apply(np.log) - index.logs()
    t = base.trends(1)["omega_1"]
    trends = {f"k_{power}": t**power for power in range(1, settings.trend_degree + 1)}
    X = pd.DataFrame({"const": 1.0, "beta": relative_price, **trends})
    return X.join(seasonal_contrasts(base.periods, wanted=settings.seasonals))


def _reported(params: pd.Series, fixed_beta: float | None, share: float) -> dict[str, tuple[float, Array]]:
    """Each term's estimate, and for the delta method its gradient in the regression's coefficients.

    d = 1 + β - βs is how much log E falls with log e, at given prices. ω₁ = -k₁/d and ω₂ = -2k₂/d.
    """
    unit = dict(zip(params.index, np.eye(len(params)), strict=True))
    rows = {name: (params[name], unit[name]) for name in unit}
    beta, of_beta = rows["beta"] if fixed_beta is None else (fixed_beta, np.zeros(len(unit)))
    d, of_d = 1 + beta * (1 - share), (1 - share) * of_beta
    if abs(d) < 1e-6:
        raise EstimationError(
            f"with beta = {beta:.4f}, d is 0: efficiency does not move demand and is not identified."
        )
    rows = {"beta": (beta, of_beta), **rows, "d": (d, of_d)}
    for k, (name, factor) in TRENDS.items():
        if k in unit:
            omega = -factor * params[k] / d
            rows[name] = (omega, -(factor * unit[k] + omega * of_d) / d)
    return rows
