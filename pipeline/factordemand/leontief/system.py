"""The system as a study runs it: estimate or read the coefficients, take each rebasing step, and report."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.data.panel import OUTPUT, Panel
from factordemand.errors import EstimationError, InputError, Notice
from factordemand.estimation.fixed_coefficients import fixed_coefficients
from factordemand.estimation.results import IndustryResult, Results, estimate_all, stack
from factordemand.leontief import tables
from factordemand.leontief.annual import AnnualAccounts
from factordemand.leontief.block import build_block
from factordemand.leontief.checks import base_year_checks, check_table, history_checks
from factordemand.leontief.coefficient_table import check_coefficient_table, matrix_table, read_state
from factordemand.leontief.estimation import estimate_state, estimate_technical_change, structure_of
from factordemand.leontief.rebasing import Move, move
from factordemand.leontief.settings import LeontiefSettings, require_years
from factordemand.leontief.state import Observations, State, observe
from factordemand.leontief.sur import ITERATION_LIMIT, Fit

FAR_FROM_DATA = 1.25
"""A modelled unit cost that is off by this factor in the base year gets a notice."""


def estimate(panel: Panel, settings: LeontiefSettings, *, given: pd.DataFrame | None = None) -> Results:
    """All industries' Generalized Leontief functions: estimated, or `given` as a table of coefficients."""
    if given is not None:
        given = check_coefficient_table(given)
        require_years(panel, [int(year) for year in given["base_year"].dropna().unique()])
    return estimate_all("leontief", partial(estimate_industry, given=given), panel, settings)


def estimate_industry(
    accounts: Accounts, settings: LeontiefSettings, *, given: pd.DataFrame | None = None
) -> IndustryResult:
    """One industry's functions. With `given`, its rows of that table take the place of estimation."""
    annual, trend_error = _annual(accounts, settings)
    first, fits = _first_state(accounts, annual, settings, given)
    state, last = first, None
    for step in settings.rebase:
        last = move(state, step, annual)
        state = last.new
    seen = observe(annual, state.base, state.lower)
    found, irregular = _state_tables(state, last, seen)
    found = {"coefficients": tables.coefficient_table(state, annual, trend_error), **found}
    if fits:
        found["equations"] = tables.equation_table(fits.values())
        found["diagnostics"] = tables.diagnostic_table(fits.values())
    remarks = [
        *_data_remarks(accounts, annual, settings, state),
        *(_estimation_remarks(fits, found["diagnostics"]) if fits else ()),
        *_level_remarks(first, annual, estimated=given is None),
        *irregular,
    ]
    return IndustryResult(
        accounts.industry,
        {f"leontief_{name}": table for name, table in found.items()},
        (
            *(Notice(accounts.industry, "", kind, message) for kind, message in remarks),
            *(_on_fixed_coefficients(accounts, first) if fits else ()),
        ),
        build_block(accounts.industry, state, seen, annual),
    )


def _annual(accounts: Accounts, settings: LeontiefSettings) -> tuple[AnnualAccounts, float]:
    """The yearly accounts, and the standard error of their technical change: NaN unless it is estimated."""
    annual = AnnualAccounts.of(
        accounts, with_output=settings.upper, at_cost=settings.value_output_at == "cost"
    )
    annual, change, error = replace(annual, scale=settings.scale), settings.annual_technical_change, np.nan
    if not settings.upper:
        return annual, error
    if change == "estimate":
        change, error = estimate_technical_change(annual, settings.sample_years(annual.years))
    return replace(annual, technical_change=change), error


def _first_state(
    accounts: Accounts, annual: AnnualAccounts, settings: LeontiefSettings, given: pd.DataFrame | None
) -> tuple[State, dict[str, Fit]]:
    structure = structure_of(settings, accounts.inputs)
    if given is not None:
        state = read_state(given, accounts.industry, structure, settings.base)
        annual.require(state.base, "the base year of its coefficients")
        return state, {}
    if settings.coefficients:
        raise InputError(
            f"The settings name the table {settings.coefficients}. Read it, and pass it as given."
        )
    sample = settings.sample_years(annual.years)
    if not sample:
        raise EstimationError("its accounts have no whole year within the sample.")
    base = settings.base or sample[-1]
    annual.require(base, "the base year")
    return estimate_state(annual, settings, structure, base, sample, fixed_coefficients(accounts))


def _state_tables(
    state: State, last: Move | None, seen: Observations
) -> tuple[dict[str, pd.DataFrame], list[tuple[str, str]]]:
    """The tables that do not depend on how the coefficients were found, and the irregularities in them."""
    found = {"matrix": matrix_table(state)}
    checks = [*base_year_checks(state), *history_checks(state, seen)]
    found["checks"] = check_table(checks, "new", state)
    if last:
        found["rebasing"], found["corrections"] = tables.rebasing_table(last), tables.correction_table(last)
        old = list(base_year_checks(last.old))
        found["checks"] = stack([check_table(old, "old", last.old), found["checks"]])
        checks += [check for check in old if check.check == "positive_demand"]
    states = {"old": last.old, "new": state} if last else {"new": state}
    found["elasticities"], found["shadow_elasticities"] = tables.elasticity_tables(states)
    found["input_coefficients"], found["fit"] = tables.history_tables(state, seen)
    return found, [(check.kind, check.message) for check in checks if check.kind and not check.passed]


def _data_remarks(
    accounts: Accounts, annual: AnnualAccounts, settings: LeontiefSettings, state: State
) -> Iterator[tuple[str, str]]:
    if accounts.periods_per_year > 1:
        span = f"{annual.years[0]} to {annual.years[-1]}"
        yield "data", f"The quarters are summed to the whole years {span}, and the equations are annual."
    if settings.upper and settings.value_output_at == "value" and accounts.output_value is None:
        yield "data", "Output has no value in the accounts, so it is valued at the cost of the inputs."
    used = {*state.sector.inputs, *state.levels}
    named = (name for step in settings.rebase for name in (*step.weather, *step.slow_adjustment))
    for name in dict.fromkeys(name for name in named if name not in used):
        yield "data", f"The correction that is asked for {name} has no effect, since the industry lacks it."


def _on_fixed_coefficients(accounts: Accounts, state: State) -> Iterator[Notice]:
    for name, tie in fixed_coefficients(accounts).items():
        treatment = "Its aggregate still moves it with prices: list it among the inputs of the upper level."
        if OUTPUT in state.levels and name in state.levels[OUTPUT].function.inputs:
            treatment = "It substitutes with no other input."
        yield tie.notice(accounts.industry, name, treatment)


def _estimation_remarks(fits: Mapping[str, Fit], diagnostics: pd.DataFrame) -> Iterator[tuple[str, str]]:
    for name, fit in fits.items():
        place = f"The equations that make {name}"
        if not fit.weighted:
            yield "singular", f"{place} have zero or dependent residuals, so they are estimated unweighted."
        if not fit.converged:
            yield (
                "not_converged",
                f"{place} did not settle in {ITERATION_LIMIT} iterations; the last is used.",
            )
    failed = diagnostics[diagnostics["failed"].astype(bool)]
    if len(failed):
        message = (
            f"The residuals of {', '.join(failed['input'].unique())} fail a test at 1% "
            f"({', '.join(failed['test'].unique())}), so the standard errors may be too small."
        )
        yield "diagnostic", message


def _level_remarks(state: State, annual: AnnualAccounts, *, estimated: bool) -> Iterator[tuple[str, str]]:
    advice = (
        'The fit is poor there. If productivity has a trend, set annual_technical_change = "estimate".'
        if estimated
        else "Either they fit that year badly, or they are not for prices of 1 and quantities in its values."
    )
    seen = observe(annual, state.base, state.lower)
    for name, level in state.levels.items():
        cost = float(seen.values[list(level.function.inputs)].sum(axis=1)[state.base])
        observed = cost / seen.activity[OUTPUT][state.base] if name == OUTPUT else 1.0
        total = level.function.b.to_numpy().sum()
        if not 1 / FAR_FROM_DATA < total / observed < FAR_FROM_DATA:
            message = (
                f"The coefficients that make {name} sum to {total:.3g}, and its unit cost in {state.base} is "
                f"{observed:.3g}. {advice}"
            )
            yield "far_from_data", message
