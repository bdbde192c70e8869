"""The system as a study runs it: estimate or read the coefficients, take each rebasing step, and report."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from factordemand.data.panel import OUTPUT, Panel
from factordemand.errors import EstimationError, InputError, Notice
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.fixed_coefficients import fixed_coefficients
from factordemand.estimation.results import Results
from factordemand.estimation.runner import estimate_panel
from factordemand.estimation.system import Context, Estimation, Stage, System
from factordemand.leontief import tables
from factordemand.leontief.annual import AnnualAccounts
from factordemand.leontief.block import build_block
from factordemand.leontief.checks import check_states
from factordemand.leontief.coefficient_table import check_coefficient_table, matrix_table, read_state
from factordemand.leontief.estimation import estimate_state, estimate_technical_change, structure_of
from factordemand.leontief.rebasing import Move, move
from factordemand.leontief.review import (
    data_remarks,
    estimation_remarks,
    level_remarks,
    on_fixed_coefficients,
)
from factordemand.leontief.settings import LeontiefSettings, require_years
from factordemand.leontief.state import State, observe
from factordemand.leontief.sur import LevelFit
from factordemand.model.block import Block
from factordemand.model.host_series import by_cost

COEFFICIENTS = "leontief_coefficients"
"""The name of the table of coefficients that takes the place of estimation."""


class LeontiefEstimation(Estimation[LeontiefSettings]):
    """`given` is the industry's rows of a table of coefficients, or None."""

    def find_coefficients(self) -> None:
        """`trend_error` is the standard error of technical change: NaN unless that is estimated."""
        accounts, settings = self.accounts, self.settings
        annual = AnnualAccounts.of(accounts, at_cost=settings.value_output_at == "cost", scale=settings.scale)
        sample = settings.sample_years(annual.years)
        change, self.trend_error = settings.annual_technical_change if settings.upper else 0.0, np.nan
        if change == "estimate":
            change, self.trend_error = estimate_technical_change(annual, sample)
        self.annual = replace(annual, technical_change=change)
        self.first, self.fits = self._first_state(sample)

    def _first_state(self, sample: list[int]) -> tuple[State, dict[str, LevelFit]]:
        settings, structure = self.settings, structure_of(self.settings, self.accounts.inputs)
        if self.given is not None:
            state = read_state(self.given, self.industry, structure, settings.base)
            self.annual.require(state.base, "the base year of its coefficients")
            return state, {}
        if settings.coefficients:
            raise InputError(
                f"The settings name the table {settings.coefficients}. Read it, and pass it as given."
            )
        if not sample:
            raise EstimationError("its accounts have no whole year within the sample.")
        base = settings.base or sample[-1]
        self.annual.require(base, "the base year")
        return estimate_state(
            self.annual, settings, structure, base, sample, fixed_coefficients(self.accounts)
        )

    def rebase(self) -> None:
        self.state = self.first
        self.last_move: Move | None = None
        for step in self.settings.rebase:
            self.last_move = move(self.state, step, self.annual)
            self.state = self.last_move.new
        self.seen = observe(self.annual, self.state.base, self.state.lower)

    def in_force(self) -> dict[str, Any]:
        if not self.done:
            return {}
        upper = self.first.levels.get(OUTPUT)
        return {"base": self.first.base, "inputs": self.settings.inputs or (upper and upper.function.inputs)}

    def fitted(self) -> list[FittedEquation]:
        return [
            equation
            for name, fit in self.fits.items()
            for equation in tables.fitted_equations(fit, self.state.levels[name])
        ]

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        """The coefficients, like the fit, are those after rebasing, and may be given instead of estimated."""
        return {
            "coefficients": tables.coefficient_table(self.state, self.annual, self.trend_error, self.fits)
        }

    @property
    def _states(self) -> dict[str, State]:
        return {"old": self.last_move.old, "new": self.state} if self.last_move else {"new": self.state}

    @cached_property
    def _checks(self) -> tuple[pd.DataFrame, list[tuple[str, str]]]:
        return check_states(self._states, self.seen)

    def tables(self) -> dict[str, pd.DataFrame]:
        found = {"matrix": matrix_table(self.state), "checks": self._checks[0]}
        if self.last_move:
            found["rebasing"] = tables.rebasing_table(self.last_move)
            found["corrections"] = tables.correction_table(self.last_move)
        found["elasticities"], found["shadow_elasticities"] = tables.elasticity_tables(self._states)
        found["input_coefficients"], found["fit"] = tables.history_tables(self.state, self.seen)
        return found | {
            name: one for name, one in super().tables().items() if name not in ("fit", "recursive")
        }

    def review(self) -> Iterator[Notice]:
        remarks = [
            *data_remarks(self.accounts, self.annual, self.settings, self.state),
            *estimation_remarks(self.fits),
            *level_remarks(self.first, self.annual, estimated=self.given is None),
            *self._checks[1],
        ]
        yield from (Notice(self.industry, "", *remark) for remark in remarks)
        yield from on_fixed_coefficients(self.accounts, self.first) if self.fits else ()
        yield from super().review()

    def block(self) -> Block:
        return build_block(self.industry, self.state, self.seen, self.annual)


def _given_coefficients(context: Context) -> Callable[[str], pd.DataFrame | None]:
    table = context.tables.get(COEFFICIENTS)
    return lambda industry: None if table is None else table[table["industry"] == industry]


LEONTIEF = System(
    name="leontief",
    title="Generalized Leontief",
    settings=LeontiefSettings,
    estimation=LeontiefEstimation,
    term=tables.Term,
    stages=lambda settings: [
        Stage("coefficients", LeontiefEstimation.find_coefficients),
        Stage("rebasing", LeontiefEstimation.rebase),
    ],
    given=_given_coefficients,
    coefficients_in=tables.coefficients_in,
    page="factordemand.report.systems.leontief:Leontief",
    technology=lambda settings: partial(by_cost, scale=settings.scale),
)


def estimate(panel: Panel, settings: LeontiefSettings, *, given: pd.DataFrame | None = None) -> Results:
    """Estimate every industry's Generalized Leontief cost function, and move it to new base years.

    With aᵢ the input per unit of activity, and prices that are 1 in the base year (Bye and Frenger 1987):

        aᵢ = Σⱼ bᵢⱼ √(pⱼ/pᵢ)        bᵢⱼ = bⱼᵢ

    Parameters
    ----------
    panel
        The accounts, from `read_panel` or `Panel.from_frame`. Quarters are summed to years.
    settings
        The keys of a study's [leontief] section.
    given
        A table of coefficients, which takes the place of estimation: see `check_coefficient_table`.

    Returns
    -------
    The tables by name, the `notices` and the `model`. An industry that fails is named in `failures`.

    Examples
    --------
    >>> from factordemand import leontief, read_panel
    >>> settings = leontief.LeontiefSettings(base=2000, lower={"energy": ["electricity", "oil"]})
    >>> results = leontief.estimate(read_panel("data/leontief.csv"), settings)
    >>> results["leontief_matrix"]["level"].unique().tolist()
    ['energy', 'output']
    """
    if given is not None:
        given = check_coefficient_table(given)
        require_years(panel, [int(year) for year in given["base_year"].dropna().unique()])
    return estimate_panel(LEONTIEF, panel, settings, Context({} if given is None else {COEFFICIENTS: given}))
