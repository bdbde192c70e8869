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
from factordemand.estimation.system import Tables
from factordemand.estimation.tables import paths_table, table

FREELY_ESTIMATED, THROUGH_TARGET = "freely estimated", "through dtarget_0"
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


def long_run_parameters(tables: Tables) -> list[pd.DataFrame]:
    """The shares, κ and γ of all industries, as rows of coefficients."""
    found = []
    if "shares" in tables:
        found.append(tables["shares"].rename(columns={"share": "estimate"}).assign(term="share"))
    return found + (_kappa_and_growth(tables["long_run"]) if "long_run" in tables else [])


def other_estimates(tables: Tables) -> list[pd.DataFrame]:
    """κ and γ as freely estimated, share-weighted in levels; and the effects that dtarget_0 implies."""
    found = []
    if "scale" in tables:
        free = "estimator == 'share_weighted' and basis == 'levels' and restriction == 'free'"
        parts = _kappa_and_growth(tables["scale"].query(free))
        found += [part.assign(method=FREELY_ESTIMATED) for part in parts]
    return found + (_through_the_target(tables) if "coefficients" in tables else [])


def _kappa_and_growth(rows: pd.DataFrame) -> list[pd.DataFrame]:
    return [
        rows[["industry"]].assign(
            input="", term=term, estimate=rows[term], std_error=rows[f"{term}_std_error"]
        )
        for term in ("kappa", "growth")
    ]


def _through_the_target(tables: Tables) -> list[pd.DataFrame]:
    """The effects of output and of the price that a coefficient on the change in desired demand implies."""
    shares, kappa = tables["shares"], tables["long_run"].set_index("industry")["kappa"]
    variable_share = shares.groupby(["industry", "kind"])["share"].transform("sum")
    given_capital = variable_share.where(shares["kind"] == "variable", 1.0)
    to_output = 1 / (shares["industry"].map(kappa) * given_capital)
    effects = shares[["industry", "input"]].assign(dx_0=to_output, dp_0=-1.0)
    rows = tables["coefficients"].query("term == 'dtarget_0'").merge(effects)
    return [
        rows.assign(
            term=term,
            estimate=rows["estimate"] * rows[term],
            std_error=rows["std_error"] * rows[term].abs(),
            method=THROUGH_TARGET,
        )
        for term in ("dx_0", "dp_0")
    ]
