"""One level's input coefficients as seemingly unrelated regressions, with symmetry imposed."""

from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from factordemand.errors import EstimationError
from factordemand.leontief.function import GeneralizedLeontief
from factordemand.leontief.labelled import Array

if TYPE_CHECKING:
    from linearmodels.system.results import SystemResults

ITERATION_LIMIT = 2000
ITERATION_TOLERANCE = 1e-10
SINGULAR = 1e-6
"""Residuals that are this near to dependence, by their singular values, cannot weight the equations."""


@dataclass(frozen=True, eq=False)
class Fit:
    """`weighted` is False where singular residuals left least squares as the estimator."""

    function: GeneralizedLeontief
    covariance: Array
    prices: pd.DataFrame
    coefficients: pd.DataFrame
    residuals: pd.DataFrame
    weighted: bool
    converged: bool


def regressors(prices: pd.DataFrame, name: str) -> pd.DataFrame:
    """√(pⱼ/pᵢ) for the equation of input i. Its own column is the constant."""
    return prices.div(prices[name], axis=0) ** 0.5


def fit_level(prices: pd.DataFrame, coefficients: pd.DataFrame, *, sum_to_one: bool, iterate: bool) -> Fit:
    """Estimate aᵢ = Σⱼ bᵢⱼ √(pⱼ/pᵢ) + uᵢ with bᵢⱼ = bⱼᵢ.

    Restricted least squares gives the covariance of u, and one step of GLS follows, or as many as it takes.
    """
    from linearmodels.system import SUR

    _require_identification(prices)
    n = prices.shape[1]
    # Positions stand for the names, which linearmodels would join ambiguously.
    labels = [f"x{i}" for i in range(n)]
    p, a = prices.set_axis(labels, axis=1), coefficients.set_axis(labels, axis=1)
    model = SUR({i: {"dependent": a[i], "exog": regressors(p, i)} for i in labels})
    if n > 1:
        model.add_constraints(*_restrictions(n, sum_to_one))
    result: SystemResults = model.fit(method="ols", cov_type="unadjusted", debiased=True)
    weighted = _has_full_rank(result.resids.to_numpy(), coefficients.to_numpy())
    if weighted:
        result = model.fit(
            method="gls",
            iterate=iterate,
            iter_limit=ITERATION_LIMIT,
            tol=ITERATION_TOLERANCE,
            cov_type="unadjusted",
            debiased=True,
        )
    b = result.params.to_numpy().reshape(n, n)
    # The restrictions hold to rounding; the mean makes the symmetry exact.
    function = GeneralizedLeontief(pd.DataFrame((b + b.T) / 2, prices.columns, prices.columns))
    residuals = pd.DataFrame(result.resids.to_numpy(), prices.index, prices.columns)
    converged = result.iterations < ITERATION_LIMIT
    return Fit(function, result.cov.to_numpy(), prices, coefficients, residuals, weighted, converged)


def _restrictions(n: int, sum_to_one: bool) -> tuple[pd.DataFrame, pd.Series]:
    unit = np.eye(n * n)
    rows = [unit[i * n + j] - unit[j * n + i] for i, j in combinations(range(n), 2)]
    values = [0.0] * len(rows)
    if sum_to_one:
        rows, values = [*rows, np.ones(n * n)], [*values, 1.0]
    return pd.DataFrame(rows), pd.Series(values)


def _require_identification(prices: pd.DataFrame) -> None:
    years, n = prices.shape
    inputs = ", ".join(prices.columns)
    if years <= 2 * n:
        raise EstimationError(
            f"the sample has {years} whole years, and estimating {inputs} takes {2 * n + 1}. "
            "Lengthen the sample, join some inputs, or give the coefficients in a table."
        )
    if np.linalg.matrix_rank(np.sqrt(prices.to_numpy()), rtol=SINGULAR) < n:
        raise EstimationError(
            f"the prices of {inputs} do not vary apart from each other, so substitution between them cannot "
            "be estimated. Join the inputs that share a price."
        )


def _has_full_rank(residuals: Array, coefficients: Array) -> bool:
    spread = np.linalg.svd(residuals / np.linalg.norm(coefficients, axis=0), compute_uv=False)
    return bool(spread[-1] > SINGULAR * max(spread[0], 1e-3))
