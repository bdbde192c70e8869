"""The tables and the notices that every system makes from its equations."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from factordemand.errors import Notice
from factordemand.estimation.constancy import PATHS
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.error_correction import ErrorCorrectionTest
from factordemand.estimation.terms import Term
from factordemand.indices.formulas import Array

_ROUNDING = 1e-9


def coefficient_table(equations: Sequence[FittedEquation]) -> pd.DataFrame:
    rows = [
        {
            "input": owner,
            "term": equation.terms[i].name,
            "estimate": equation.estimates[i],
            "std_error": equation.std_errors[i],
            "status": equation.statuses[i],
            **{column: cells[i] for column, cells in equation.term_details.items()},
        }
        for equation, i, owner in _coefficients(equations)
    ]
    return pd.DataFrame(rows)


def _coefficients(equations: Sequence[FittedEquation]) -> Iterator[tuple[FittedEquation, int, str]]:
    """Each coefficient once: its equation, its position there, and the input that it is listed under."""
    common: set[Term] = set()
    for equation in equations:
        for i, term in enumerate(equation.terms):
            owner = equation.owners.get(term, equation.input)
            if owner == equation.input or (not owner and term not in common):
                yield equation, i, owner
            if not owner:
                common.add(term)


def equation_tables(equations: Sequence[FittedEquation]) -> dict[str, pd.DataFrame]:
    """`covariances` has each pair once, and leaves the variances to the table of coefficients."""
    labels = {equation: equation.labels for equation in equations}
    summaries = [
        {
            "input": equation.input,
            "largest_root": equation.largest_root,
            "first_period": periods[0],
            "last_period": periods[-1],
            "observations": equation.nobs,
            "residual_sd": equation.residual_sd,
            "r_squared": equation.rsquared,
            **equation.details,
            "df_resid": float(equation.df_resid),
        }
        for equation, periods in labels.items()
    ]
    tests = [(e.input, t.name, t.statistic, t.p_value, t.failed) for e in equations for t in e.tests]
    fit = [
        (e.input, *row)
        for e in equations
        for row in zip(labels[e], e.actual, e.actual - e.residuals, e.desired, e.residuals, strict=True)
    ]
    covariances = [
        (e.input, e.terms[i].name, e.terms[j].name, e.covariance[i, j])
        for e in equations
        for i, j in combinations(np.flatnonzero(np.isfinite(e.std_errors)).tolist(), 2)
    ]
    recursive = [
        (e.input, labels[e][row], *cells)
        for e in equations
        if e.recursion
        for row, *cells in e.recursion.path
    ]
    return {
        "equations": pd.DataFrame(summaries),
        "diagnostics": table(tests, "input test statistic p_value failed").astype({"failed": bool}),
        "fit": table(fit, "input period actual fitted desired residual"),
        "covariances": table(covariances, "input term other covariance"),
        "recursive": table(recursive, "input period estimate std_error"),
        **_long_run_tables(equations),
    }


def _long_run_tables(equations: Sequence[FittedEquation]) -> dict[str, pd.DataFrame]:
    corrections = [(e.input, *e.error_correction) for e in equations if e.error_correction]
    tested = [(e.input, e.constancy) for e in equations if e.constancy]
    sums = [
        (name, *row)
        for name, found in tested
        for row in zip(found.periods, *(found.paths[column].tolist() for column in PATHS), strict=True)
    ]
    return {
        "error_correction": table(corrections, " ".join(["input", *ErrorCorrectionTest._fields])),
        "constancy": table(
            ((name, *test) for name, found in tested for test in found.tests), "input test statistic p_value"
        ),
        "cusum": table(sums, " ".join(["input", "period", *PATHS])),
    }


def equation_notices(industry: str, equations: Sequence[FittedEquation]) -> Iterator[Notice]:
    at_bound: dict[str, list[str]] = {}
    for equation, i, owner in _coefficients(equations):
        if equation.statuses[i] == "at_bound":
            at_bound.setdefault(owner, []).append(f"{equation.terms[i].name} = {equation.estimates[i]:.3g}")
    for owner, listed in at_bound.items():
        message = f"At a bound: {', '.join(listed)}. The other standard errors take that as known."
        yield Notice(industry, owner, "bound", message)
    for equation in equations:
        if equation.rsquared < -_ROUNDING:
            message = (
                f"R² is {equation.rsquared:.2g}: the equation fits worse than the mean of what it explains. "
                "Look at its plots, and at what is fixed or bounded in it, before you use it."
            )
            yield Notice(industry, equation.input, "poor_fit", message)
        if failed := [f"{test.name} (p = {test.p_value:.2g})" for test in equation.tests if test.failed]:
            yield Notice(industry, equation.input, "diagnostic", f"Fails at 1%: {', '.join(failed)}.")


def table(rows: Iterable[tuple[Any, ...]], columns: str) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=columns.split())


def paths_table(inputs: Sequence[str], periods: pd.PeriodIndex, **columns: Array) -> pd.DataFrame:
    """A tidy table from arrays with a row a period and a column an input."""
    keys = {"input": np.repeat(inputs, len(periods)), "period": np.tile(periods.astype(str), len(inputs))}
    return pd.DataFrame(keys | {name: cells.T.ravel() for name, cells in columns.items()})
