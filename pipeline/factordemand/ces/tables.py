"""One industry's result tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from factordemand.ces import nesting
from factordemand.ces.checks import Checks, recursive_adjustment
from factordemand.ces.equation import ALPHA, GAMMA, PHI, SIGMA
from factordemand.ces.projection import Projection
from factordemand.ces.recursion import Fit
from factordemand.indices.formulas import Array


def build_tables(fit: Fit, checks: Sequence[Checks], projection: Projection) -> dict[str, pd.DataFrame]:
    periods = [str(period) for period in fit.sample.periods]
    return {
        "ces_elasticities": _elasticities(fit),
        "ces_coefficients": _coefficients(fit),
        "ces_equations": _equations(fit, checks, periods),
        "ces_efficiency": _paths(
            fit, periods, trend=fit.trend, log_efficiency=fit.log_efficiency, shift=fit.shift
        ),
        "ces_technology": _technology(fit),
        "ces_price_elasticities": _price_elasticities(fit),
        "ces_projection": _projection(fit, projection),
        "ces_fit": _fit(fit, periods),
        "ces_diagnostics": _diagnostics(fit, checks),
        "ces_recursive": _recursive(fit, periods),
    }


def _frame(rows: Sequence[tuple[object, ...]], columns: str) -> pd.DataFrame:
    names = columns.split()
    return (
        pd.DataFrame(dict(zip(names, zip(*rows, strict=True), strict=True)))
        if rows
        else pd.DataFrame(columns=names)
    )


def _conditions(fit: Fit, k: int) -> str:
    """What the standard errors of nest k take as known, although it was estimated."""
    inputs = fit.sample.inputs
    given = [
        f"sigma:{inputs[m]}" for m in range(k + 1, len(inputs)) if fit.estimates[m].status[SIGMA] != "fixed"
    ]
    for estimate in fit.nests[k - 1].estimates:
        name = estimate.equation.input
        for term, status in zip(estimate.equation.terms, estimate.status, strict=True):
            if status == "at_bound" and (term != "sigma" or name == inputs[k]):
                given.append(f"{term}:{name} at its bound")
    return ", ".join(given + ["the efficiency indices"] * (fit.first_pass is not None)) or "nothing"


def _elasticities(fit: Fit) -> pd.DataFrame:
    inputs = fit.sample.inputs
    rows = [
        (
            inputs[k],
            e.params[SIGMA],
            e.std_errors[SIGMA],
            e.status[SIGMA],
            e.prior_share[SIGMA],
            _conditions(fit, k),
        )
        for k, e in enumerate(fit.estimates[1:], start=1)
    ]
    return _frame(rows, "nest sigma std_error status prior_share conditional_on")


def _coefficients(fit: Fit) -> pd.DataFrame:
    """σ stands under the input that its nest is named for."""
    rows: list[tuple[object, ...]] = []
    for i, e in enumerate(fit.estimates):
        conditions = _conditions(fit, max(i, 1))
        cells = zip(e.equation.terms, e.params, e.std_errors, e.status, e.prior_share, strict=True)
        rows += [(e.equation.input, *row, conditions) for row in cells if i > 0 or row[0] != "sigma"]
    return _frame(rows, "input term estimate std_error status prior_share conditional_on")


def _equations(fit: Fit, checks: Sequence[Checks], periods: list[str]) -> pd.DataFrame:
    rows = []
    for estimate, check in zip(fit.estimates, checks, strict=True):
        equation, residuals = estimate.equation, estimate.residuals
        variation = float(equation.change.var()) * len(residuals)
        r_squared = 1 - residuals @ residuals / variation if variation > 0 else 0.0
        rows.append(
            (
                *(equation.input, 1 - estimate.params[GAMMA], periods[1], periods[-1], len(residuals)),
                *(estimate.residual_sd, r_squared, equation.growth_correction(estimate.params)),
                *(check.desired_gap, check.fitted_gap),
            )
        )
    return _frame(
        rows,
        "input largest_root first_period last_period observations residual_sd r_squared growth_correction "
        "paasche_gap_desired paasche_gap_fitted",
    )


def _paths(fit: Fit, periods: list[str], **series: Array) -> pd.DataFrame:
    inputs = fit.sample.inputs
    keys = {"input": [name for name in inputs for _ in periods], "period": periods * len(inputs)}
    return pd.DataFrame({**keys, **{name: values.T.ravel() for name, values in series.items()}})


def _fit(fit: Fit, periods: list[str]) -> pd.DataFrame:
    actual = fit.sample.log_quantity[1:]
    residual = np.column_stack([estimate.residuals for estimate in fit.estimates])
    desired = actual - np.column_stack([estimate.gap[1:] for estimate in fit.estimates])
    return _paths(
        fit, periods[1:], actual=actual, fitted=actual - residual, desired=desired, residual=residual
    )


def _technology(fit: Fit) -> pd.DataFrame:
    sample = fit.sample
    theta, scale = nesting.technology(fit.parameter(ALPHA), sample.cost[-1] / np.exp(sample.log_quantity[-1]))
    return pd.DataFrame(
        {"nest": sample.inputs[1:], "sigma": fit.sigma[1:], "theta": theta[1:], "scale": scale}
    )


def _price_elasticities(fit: Fit) -> pd.DataFrame:
    inputs = fit.sample.inputs
    long_run = nesting.price_elasticities(fit.sample.cost[-1], fit.sigma)
    return pd.DataFrame(
        {
            "input": [name for name in inputs for _ in inputs],
            "price": inputs * len(inputs),
            "long_run": long_run.ravel(),
            "short_run": (fit.parameter(PHI)[:, None] * long_run).ravel(),
        }
    )


def _projection(fit: Fit, projection: Projection) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "input": fit.sample.inputs,
            "past_efficiency_growth": np.diff(fit.log_efficiency, axis=0).mean(axis=0),
            "efficiency_growth": projection.efficiency_growth,
            "price_growth": projection.inflation + projection.efficiency_growth,
            "last_gap": [estimate.gap[-1] for estimate in fit.estimates],
        }
    )


def _diagnostics(fit: Fit, checks: Sequence[Checks]) -> pd.DataFrame:
    rows = [
        (name, test.name, test.statistic, test.p_value, test.failed)
        for name, check in zip(fit.sample.inputs, checks, strict=True)
        for test in check.diagnostics
    ]
    return _frame(rows, "input test statistic p_value failed")


def _recursive(fit: Fit, periods: list[str]) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = []
    for estimate in fit.estimates:
        if estimate.status[GAMMA] in ("estimated", "at_bound"):
            values, errors = recursive_adjustment(estimate)
            ends = periods[len(periods) - len(values) :]
            rows += [(estimate.equation.input, *row) for row in zip(ends, values, errors, strict=True)]
    return _frame(rows, "input period estimate std_error")
