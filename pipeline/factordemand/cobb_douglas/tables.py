"""The tables that are the Cobb-Douglas system's own."""

from collections.abc import Mapping, Sequence
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from factordemand.cobb_douglas.choice import Choice
from factordemand.cobb_douglas.equation import EstimatedEquation
from factordemand.cobb_douglas.gaps import InputPaths
from factordemand.cobb_douglas.pooled.baseline import Baseline
from factordemand.cobb_douglas.search import Candidate
from factordemand.cobb_douglas.shares import Shares
from factordemand.cobb_douglas.terms import ECM, GumName
from factordemand.data.accounts import Accounts
from factordemand.estimation.tables import paths_table, table

Searches = Mapping[str, Mapping[GumName, Candidate]]
_COEFFICIENT_COLUMNS = ["term", "estimate", "std_error", "p_value", "status"]
_CANDIDATE_COLUMNS = ["terms", "stable", "largest_root", "adjustment", "adjustment_p_value", "schwarz"]
_AUDIT_COLUMNS = ["fits", "terminals", "relaxed_tests", "barred_terms", "truncated"]


def _coefficient_rows(equation: EstimatedEquation) -> list[tuple[Any, ...]]:
    return [
        (
            term.name,
            value,
            equation.std_errors.get(term, nan),
            equation.p_values.get(term, nan),
            equation.status(term),
        )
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
                beta = equation.coefficients[ECM], equation.p_values.get(ECM, nan)
                model = (terms, equation.is_stable, equation.largest_root, *beta, equation.fit.schwarz)
                coefficients += [(name, gum, *row) for row in _coefficient_rows(equation)]
            barred = " ".join(term.name for term in candidate.barred)
            audit = (0, "", barred, False)
            if outcome := candidate.outcome:
                audit = (len(outcome.terminals), " ".join(outcome.relaxed), barred, outcome.truncated)
            verdict = choices[name].verdicts[gum] if name in choices else candidate.obstacle
            summaries.append((name, gum, *model, candidate.fits, *audit, verdict))
    return {
        "candidates": pd.DataFrame(
            summaries, columns=["input", "gum", *_CANDIDATE_COLUMNS, *_AUDIT_COLUMNS, "verdict"]
        ),
        "candidate_coefficients": pd.DataFrame(coefficients, columns=["input", "gum", *_COEFFICIENT_COLUMNS]),
    }


def gap_table(paths: Sequence[InputPaths]) -> pd.DataFrame:
    columns = {
        name: np.column_stack([path.log_level(name) for path in paths]) for name in ("gap", "relative_price")
    }
    return paths_table([path.name for path in paths], paths[0].periods, **columns)


def baseline_tables(baselines: Mapping[str, Baseline], periods: pd.PeriodIndex) -> dict[str, pd.DataFrame]:
    rows = [(name, *one.drift, one.gap[-1], one.efficiency_growth) for name, one in baselines.items()]
    log_efficiency = np.column_stack([one.log_efficiency for one in baselines.values()])
    return {
        "baseline": table(rows, "input drift drift_std_error last_gap efficiency_growth"),
        "input_efficiency": paths_table(list(baselines), periods, log_efficiency=log_efficiency),
    }


def share_table(accounts: Accounts, shares: Shares) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "input": accounts.inputs,
            "share": shares.delta.to_numpy(),
            "kind": ["capital" if name in shares.capital else "variable" for name in accounts.inputs],
            "last_observed": accounts.cost_shares.to_numpy()[-1],
            "geometric_sum": shares.geometric_sum,
        }
    )


def aggregate_table(shares: Shares) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame({"aggregate": name, "period": path.index.astype(str), "log_price": path.to_numpy()})
        for name, path in {"all": shares.all_prices, "variable": shares.variable_prices}.items()
        if path is not None
    )


def long_run_parameters(tables: Mapping[str, pd.DataFrame]) -> list[pd.DataFrame]:
    """The shares, κ and γ of all industries, as rows of coefficients."""
    found = (
        [tables["shares"].rename(columns={"share": "estimate"}).assign(term="share")]
        if "shares" in tables
        else []
    )
    return found + (kappa_and_growth(tables["long_run"]) if "long_run" in tables else [])


def kappa_and_growth(rows: pd.DataFrame) -> list[pd.DataFrame]:
    return [
        rows[["industry"]].assign(
            input="", term=term, estimate=rows[term], std_error=rows[f"{term}_std_error"]
        )
        for term in ("kappa", "growth")
    ]
