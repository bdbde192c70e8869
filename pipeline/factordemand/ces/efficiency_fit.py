"""The linear equation for one input, and the efficiency parameters that follow from it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.errors import EstimationError
from factordemand.estimation import terms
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


@dataclass(frozen=True, eq=False)
class EfficiencyFit:
    """log(E/Y) = α + β log(P_E/P̂) + k₁t + k₂t², by OLS. A fixed β is in `y`, and not in `X`."""

    intensity: pd.Series
    y: pd.Series
    X: pd.DataFrame
    params: pd.Series
    resid: pd.Series
    covariance: Array
    hac_covariance: Array
    fixed_beta: float | None
    share: float

    @property
    def beta(self) -> float:
        return float(self.params["beta"]) if self.fixed_beta is None else self.fixed_beta

    @property
    def d(self) -> float:
        """How much log E falls with log e, at given prices: d = 1 + β - β s."""
        return 1 + self.beta * (1 - self.share)

    def equation(self, name: str, actual: pd.Series, *, base: str) -> FittedEquation:
        """With the regression's coefficients, and d, ω₁ = -k₁/d and ω₂ = -2k₂/d by the delta method."""
        if abs(self.d) < 1e-6:
            raise EstimationError(
                f"with beta = {self.beta:.4f}, d is 0: efficiency does not move demand and is not identified."
            )
        unit = dict(zip(self.params.index, np.eye(len(self.params)), strict=True))
        of_beta = unit.get("beta", np.zeros(len(unit)))
        of_d = (1 - self.share) * of_beta
        rows = {"beta": (self.beta, of_beta)} | {term: (self.params[term], unit[term]) for term in unit}
        rows["d"] = (self.d, of_d)
        for k, (term, factor) in TRENDS.items():
            if k in unit:
                omega = -factor * self.params[k] / self.d
                rows[term] = (omega, -(factor * unit[k] + omega * of_d) / self.d)
        gradient = np.array([row[1] for row in rows.values()])
        estimated = gradient.any(axis=1)
        hac_variances = np.maximum(np.sum(gradient @ self.hac_covariance * gradient, axis=1), 0.0)
        seasons = [term for term in unit if Term.named(term).kind == "season"]
        return FittedEquation(
            input=name,
            terms=[Term.named(term) for term in rows],
            estimates=np.array([row[0] for row in rows.values()]),
            statuses=np.where(estimated, "estimated", "fixed").tolist(),
            covariance=gradient @ self.covariance @ gradient.T,
            periods=pd.PeriodIndex(actual.index),
            dependent=self.intensity.to_numpy(),
            residuals=self.resid.to_numpy(),
            df_resid=len(self.y) - len(unit),
            actual=actual.to_numpy(),
            desired=(actual - self.resid - self.X[seasons] @ self.params[seasons]).to_numpy(dtype=float),
            linearised=(self.y.to_numpy(), self.X.to_numpy()),
            relation=Relation.of_static(
                pd.PeriodIndex(actual.index), self.y.to_numpy(), self.X.to_numpy(), self.resid.to_numpy()
            ),
            details={"base": base, "share": self.share},
            term_details={"hac_std_error": np.where(estimated, np.sqrt(hac_variances), np.nan)},
        )


def fit_efficiency(
    intensity: pd.Series, X: pd.DataFrame, *, beta: float | None, share: float, periods_per_year: int
) -> EfficiencyFit:
    """`X` has a column for each term, and that of "beta" is the log relative price."""
    from statsmodels.regression.linear_model import OLS

    y = intensity if beta is None else intensity - beta * X["beta"]
    X = X if beta is None else X.drop(columns="beta")
    if len(y) < X.shape[1] + SPARE_PERIODS:
        raise EstimationError(f"the sample has {len(y)} periods, and needs {X.shape[1] + SPARE_PERIODS}.")
    lengths = np.linalg.norm(X, axis=0)
    if lengths.min() < 1e-10 or np.linalg.cond(X / lengths) > 1e8:
        raise EstimationError("the relative price is constant or a mere trend, so beta must be fixed.")
    fit = OLS(y, X).fit()
    # Newey and West's rule of thumb, but at least two years, as gaps from a long-run relation are slow.
    lags = min(max(int(4 * (len(y) / 100) ** (2 / 9)), 2 * periods_per_year), len(y) // 2)
    hac = fit.get_robustcov_results("HAC", maxlags=lags, use_correction=True)
    covariances = np.asarray(fit.cov_params()), np.asarray(hac.cov_params())
    return EfficiencyFit(intensity, y, X, fit.params, fit.resid, *covariances, beta, share)
