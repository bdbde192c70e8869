"""One level's input coefficients as seemingly unrelated regressions, with symmetry imposed."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

import numpy as np
import pandas as pd

from factordemand.errors import EstimationError
from factordemand.indices.formulas import Array
from factordemand.leontief import formulas
from factordemand.leontief.concavity import Objective, concave_at, concave_everywhere, made_exact
from factordemand.leontief.function import GeneralizedLeontief
from factordemand.leontief.restrictions import Restrictions, linear_restrictions

Weighting = Literal["separate", "restricted", "iterated"]

ITERATION_LIMIT = 2000
ITERATION_TOLERANCE = 1e-10
SINGULAR = 1e-6
EXACT_FIT = 1e-9


@dataclass(frozen=True, eq=False)
class LevelFit:
    """`weighted` is False where singular residuals left least squares as the estimator."""

    function: GeneralizedLeontief
    covariance: Array
    prices: pd.DataFrame
    coefficients: pd.DataFrame
    residuals: pd.DataFrame
    weighted: bool
    converged: bool
    at_bound: frozenset[tuple[str, str]] = frozenset()
    cost_of_concavity: float | None = None
    """The rise in the weighted sum of squares, where concavity binds."""


def regressors(prices: pd.DataFrame, name: str) -> pd.DataFrame:
    """√(pⱼ/pᵢ) for the equation of input i. Its own column is the constant."""
    return prices.div(prices[name], axis=0) ** 0.5


def fit_beside_fixed(
    prices: pd.DataFrame,
    coefficients: pd.DataFrame,
    fixed: Collection[str],
    *,
    weighting: Weighting,
    restrictions: Restrictions,
) -> LevelFit:
    """The upper level, where the `fixed` inputs substitute with none: bᵢᵢ = mean aᵢ, and bᵢⱼ = 0."""
    inputs, n = list(prices.columns), prices.shape[1]
    groups = [[name for name in inputs if name not in fixed], *([name] for name in inputs if name in fixed)]
    fits = [
        fit_level(
            prices[own], coefficients[own], aggregate=False, weighting=weighting, restrictions=restrictions
        )
        for own in groups
        if own
    ]
    b, covariance = np.zeros(n * n), np.zeros((n * n, n * n))
    for fit in fits:
        cells = [inputs.index(i) * n + inputs.index(j) for i, j in product(fit.function.inputs, repeat=2)]
        b[cells], covariance[np.ix_(cells, cells)] = fit.function.b.to_numpy().ravel(), fit.covariance
    function = GeneralizedLeontief(pd.DataFrame(b.reshape(n, n), inputs, inputs))
    residuals = pd.concat([fit.residuals for fit in fits], axis=1)[inputs]
    return replace(
        fits[0],
        function=function,
        covariance=covariance,
        prices=prices,
        coefficients=coefficients,
        residuals=residuals,
    )


def fit_level(
    prices: pd.DataFrame,
    coefficients: pd.DataFrame,
    *,
    aggregate: bool,
    weighting: Weighting,
    restrictions: Restrictions,
) -> LevelFit:
    """Estimate aᵢ = Σⱼ bᵢⱼ √(pⱼ/pᵢ) + uᵢ with bᵢⱼ = bⱼᵢ, by GLS.

    The covariance of u comes from least squares on the "separate" equations, or on the "restricted" system,
    or is "iterated" with b. Only the second makes the fit depend on the base year, and it lets the misfit of
    the large inputs spill over into the small ones.

    An `aggregate` has Σb = 1. Its quantity is made from those of its goods, so Σ pᵢuᵢ is next to zero, and
    only the variances weight its equations: the full covariance would fit b to the error of the index.
    """
    from linearmodels.system import SUR
    from linearmodels.system.covariance import HomoskedasticCovariance

    _require_identification(prices)
    years, n = prices.shape
    if n == 1:
        alone = GeneralizedLeontief(pd.DataFrame([coefficients.mean()], prices.columns))
        errors = coefficients - coefficients.mean()
        return LevelFit(
            alone, coefficients.cov().to_numpy() / years, prices, coefficients, errors, True, True
        )
    a, X = coefficients.to_numpy(), [regressors(prices, name).to_numpy() for name in prices.columns]
    u = np.column_stack([y - x @ np.linalg.lstsq(x, y)[0] for y, x in zip(a.T, X, strict=True)])
    weighted = _can_weight(u / np.linalg.norm(a, axis=0), variances_only=aggregate)
    sigma = u.T @ u / (years - n) if weighted and weighting == "separate" else None
    model = SUR({f"x{i}": {"dependent": a[:, i], "exog": X[i]} for i in range(n)}, sigma=sigma)
    free = restrictions.free(prices.columns)
    rows, values = linear_restrictions(free, sum_to_one=aggregate)
    model.add_constraints(pd.DataFrame(rows), pd.Series(values))
    # An exact fit divides by zero in statistics that are not used here.
    with np.errstate(divide="ignore", invalid="ignore"):
        result = model.fit(
            method="gls" if weighted else "ols",
            full_cov=not aggregate,
            iterate=weighting == "iterated",
            iter_limit=ITERATION_LIMIT,
            tol=ITERATION_TOLERANCE,
            cov_type="unadjusted",
            debiased=True,
        )
    covariance: Array = result.cov.to_numpy()
    if sigma is not None:
        # linearmodels would take the covariance of u from the restricted system here, whatever it was given.
        weights = np.diag(np.diag(sigma)) if aggregate else sigma
        covariance = HomoskedasticCovariance(
            X, u, weights, sigma, gls=True, constraints=model.constraints
        ).cov
    b = made_exact(result.params.to_numpy(), free)
    function = GeneralizedLeontief(pd.DataFrame(b, prices.columns, prices.columns))
    residuals = pd.DataFrame(result.resids.to_numpy(), prices.index, prices.columns)
    converged = result.iterations < ITERATION_LIMIT
    covariance = covariance * np.outer(free, free)
    fit = LevelFit(function, covariance, prices, coefficients, residuals, weighted, converged)
    if restrictions.concave_enough(function):
        return fit
    used = np.asarray(result.sigma if sigma is None else sigma) if weighted else np.eye(n)
    objective = Objective.of(X, a, np.diag(np.diag(used)) if aggregate else used, rows, values)
    return _made_concave(fit, objective, restrictions)


def _made_concave(fit: LevelFit, objective: Objective, restrictions: Restrictions) -> LevelFit:
    """With the weights of the free fit. The covariance takes elements at their bound as known."""
    inputs, covariance = fit.prices.columns, fit.covariance
    free, at_zero = restrictions.free(inputs), np.zeros((len(inputs), len(inputs)), dtype=bool)
    if restrictions.concave_at is not None:
        b = concave_at(objective, free, restrictions.concave_at[inputs].to_numpy())
    else:
        b, at_zero = concave_everywhere(objective, free)
        held = np.triu(at_zero).ravel()
        known = covariance[:, held] @ np.linalg.pinv(covariance[np.ix_(held, held)]) @ covariance[held]
        covariance = (covariance - known) * np.outer(~at_zero, ~at_zero)
    return replace(
        fit,
        function=GeneralizedLeontief(pd.DataFrame(b, inputs, inputs)),
        covariance=covariance,
        residuals=fit.coefficients - formulas.input_coefficients(b, fit.prices.to_numpy()),
        at_bound=frozenset((inputs[i], inputs[j]) for i, j in np.argwhere(at_zero)),
        cost_of_concavity=objective.distance(b),
    )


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


def _can_weight(relative_residuals: Array, *, variances_only: bool) -> bool:
    """Whether the covariance of the residuals, or its diagonal, has an inverse."""
    lengths = np.linalg.norm(relative_residuals, axis=0)
    if lengths.min() < EXACT_FIT:
        return False
    unit = relative_residuals / lengths
    return variances_only or np.linalg.matrix_rank(unit, rtol=SINGULAR) == len(lengths)
