"""The tables of candidates and of delivered equations."""

from collections.abc import Mapping
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from factordemand.cobb_douglas.choice import Choice
from factordemand.cobb_douglas.equation import Delivered, EstimatedEquation, estimate_equation, has_full_rank
from factordemand.cobb_douglas.gaps import FIRST_ROW
from factordemand.cobb_douglas.search import Candidate
from factordemand.cobb_douglas.terms import ECM, GumName
from factordemand.gets.diagnostics import Diagnostic

DIAGNOSTIC_LEVEL = 0.01

Searches = Mapping[str, Mapping[GumName, Candidate]]
_COEFFICIENT_COLUMNS = ["term", "estimate", "std_error", "p_value", "status"]
_CANDIDATE_COLUMNS = ["terms", "stable", "largest_root", "adjustment", "adjustment_p_value", "schwarz"]
_AUDIT_COLUMNS = ["fits", "terminals", "relaxed_tests", "barred_terms", "truncated"]


def _coefficient_rows(equation: EstimatedEquation) -> list[tuple[Any, ...]]:
    return [
        (term.name, value, equation.std_errors[term], equation.p_values[term], "estimated")
        if term in equation.std_errors
        else (term.name, value, nan, nan, "at_bound" if term in equation.bounds else "fixed")
        for term, value in equation.coefficients.items()
    ]


def candidate_tables(searches: Searches, choices: Mapping[str, Choice]) -> dict[str, pd.DataFrame]:
    """An input that is not yet among `choices` has no verdicts."""
    summaries, coefficients = [], []
    for name, candidates in searches.items():
        for gum, candidate in candidates.items():
            model: tuple[Any, ...] = ("", False, nan, nan, nan, nan)
            if equation := candidate.equation:
                terms = " ".join(term.name for term in equation.terms)
                beta = equation.coefficients[ECM], equation.p_values[ECM]
                model = (terms, equation.is_stable, equation.largest_root, *beta, equation.fit.schwarz)
                coefficients += [(name, gum, *row) for row in _coefficient_rows(equation)]
            barred = " ".join(term.name for term in candidate.barred)
            audit = (candidate.fits, candidate.terminals, " ".join(candidate.relaxed), barred)
            verdict = choices[name].verdicts[gum] if name in choices else candidate.obstacle
            summaries.append((name, gum, *model, *audit, candidate.truncated, verdict))
    return {
        "candidates": pd.DataFrame(
            summaries, columns=["input", "gum", *_CANDIDATE_COLUMNS, *_AUDIT_COLUMNS, "verdict"]
        ),
        "candidate_coefficients": pd.DataFrame(coefficients, columns=["input", "gum", *_COEFFICIENT_COLUMNS]),
    }


def coefficient_table(equations: Mapping[str, EstimatedEquation]) -> pd.DataFrame:
    rows = [(name, *row) for name, equation in equations.items() for row in _coefficient_rows(equation)]
    return pd.DataFrame(rows, columns=["input", *_COEFFICIENT_COLUMNS])


def equation_tables(
    delivered: Mapping[str, Delivered], diagnostics: Mapping[str, tuple[Diagnostic, ...]]
) -> dict[str, pd.DataFrame]:
    equations = {name: one.equation for name, one in delivered.items()}
    return {
        "equations": pd.DataFrame([_summary(name, one) for name, one in delivered.items()]),
        "diagnostics": pd.DataFrame(
            [
                (name, test.name, test.statistic, test.p_value, test.p_value < DIAGNOSTIC_LEVEL)
                for name, tests in diagnostics.items()
                for test in tests
            ],
            columns=["input", "test", "statistic", "p_value", "failed"],
        ).astype({"failed": bool}),
        "fit": pd.DataFrame(
            [(name, *row) for name, equation in equations.items() for row in _fit(equation)],
            columns=["input", "period", "actual", "fitted", "desired", "residual"],
        ),
        "recursive": pd.DataFrame(
            [(name, *row) for name, equation in equations.items() for row in _recursive(equation)],
            columns=["input", "period", "estimate", "std_error"],
        ),
    }


def _summary(name: str, delivered: Delivered) -> dict[str, Any]:
    equation = delivered.equation
    changes = equation.paths.dependent[equation.skipped :]
    variation = float(np.sum((changes - changes.mean()) ** 2))
    return {
        "input": name,
        "gum": delivered.gum,
        "fallback": delivered.fallback,
        "largest_root": equation.largest_root,
        "first_period": equation.labels[0],
        "last_period": equation.labels[-1],
        "reason": f"{delivered.reason} {delivered.bounding}".strip(),
        "observations": len(changes),
        "residual_sd": equation.fit.sigma,
        "r_squared": 1 - float(np.sum(equation.fit.resid**2)) / variation if variation > 1e-20 else nan,
        "schwarz": equation.fit.schwarz,
    }


def _fit(equation: EstimatedEquation) -> list[tuple[Any, ...]]:
    paths, first = equation.paths, FIRST_ROW + equation.skipped
    actual, residual = paths.v[first:], equation.fit.resid
    desired = (paths.v - paths.gap + paths.gap.mean())[first:]
    return list(zip(equation.labels, actual, actual - residual, desired, residual, strict=True))


def _recursive(equation: EstimatedEquation) -> list[tuple[Any, ...]]:
    """The unbounded β and its standard error on ever longer samples. A dummy is a row left out."""
    if equation.bounds and equation.fixed_adjustment is None:
        equation = estimate_equation(equation.paths, equation.coefficients) or equation
    if ECM not in equation.terms:
        return []
    is_impulse = np.array([term.kind == "impulse" for term in equation.terms])
    rows = np.flatnonzero(~equation.x[:, is_impulse].any(axis=1))
    x, y = equation.x[np.ix_(rows, ~is_impulse)], equation.y[rows]
    first = max(x.shape[1] + 5, len(rows) // 3)
    while first < len(rows) and not has_full_rank(x[:first]):
        first += 1
    first = min(first, len(rows))
    # Orthonormal columns keep the running normal equations well conditioned.
    q, r = np.linalg.qr(x)
    beta_of = np.linalg.inv(r)[equation.terms.index(ECM)]
    inverses = np.linalg.pinv(np.cumsum(q[:, :, None] * q[:, None, :], axis=0)[first - 1 :], hermitian=True)
    estimates = np.einsum("tij,tj->ti", inverses, np.cumsum(q * y[:, None], axis=0)[first - 1 :])
    sizes = np.arange(first, len(rows) + 1)
    residuals = (y - estimates @ q.T) * (np.arange(len(rows)) < sizes[:, None])
    variances = (residuals**2).sum(axis=1) / (sizes - x.shape[1]) * (inverses @ beta_of @ beta_of)
    periods = [equation.labels[row] for row in rows[first - 1 :]]
    return list(zip(periods, estimates @ beta_of, np.sqrt(variances), strict=True))
