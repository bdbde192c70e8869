"""The Cobb-Douglas stages in their order, for one industry."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

from factordemand.cobb_douglas.block import build_block
from factordemand.cobb_douglas.bounds import within_bounds
from factordemand.cobb_douglas.choice import choose
from factordemand.cobb_douglas.equation import Delivered
from factordemand.cobb_douglas.fallbacks import exact_relation, fall_back, following_output
from factordemand.cobb_douglas.gaps import InputPaths, equilibrium_gaps, gap_table
from factordemand.cobb_douglas.given import (
    Attempt,
    Specification,
    specifications,
    with_earlier_terms,
    with_pinned_terms,
)
from factordemand.cobb_douglas.review import review
from factordemand.cobb_douglas.scale import ScaleEquations, impose, scale_table
from factordemand.cobb_douglas.search import Candidate, autocorrelation_order, reduce_gums
from factordemand.cobb_douglas.settings import CobbDouglasSettings
from factordemand.cobb_douglas.shares import estimate_shares, share_tables
from factordemand.cobb_douglas.tables import candidate_tables, coefficient_table, equation_tables
from factordemand.cobb_douglas.terms import GumName
from factordemand.data.accounts import Accounts
from factordemand.data.panel import Panel
from factordemand.errors import EstimationError, Notice
from factordemand.estimation.fixed_coefficients import fixed_coefficients
from factordemand.estimation.results import IndustryResult, Results, estimate_all
from factordemand.gets.diagnostics import diagnose
from factordemand.model.block import Block

STAGES = ("shares", "scale", "gaps", "search", "choice", "fallbacks")
FEWEST_PERIODS = {1: 12, 4: 20}


class _Estimation:
    """Gathers one industry's tables and notices. `stages` yields each stage's name once it is done."""

    def __init__(
        self, accounts: Accounts, settings: CobbDouglasSettings, earlier: Mapping[str, Specification] | None
    ) -> None:
        self.accounts, self.settings, self.earlier = accounts, settings, earlier
        self.rules = settings.rules(accounts.periods_per_year)
        self.tables: dict[str, pd.DataFrame] = {}
        self.notices: list[Notice] = []
        self.block: Block | None = None

    def stages(self) -> Iterator[str]:
        accounts, settings, rules = self.accounts, self.settings, self.rules

        shares = estimate_shares(
            accounts, settings.capital, weight=rules.share_weight, periods=rules.share_periods
        )
        self.tables |= share_tables(accounts, shares) | {"rules": pd.DataFrame([rules.model_dump()])}
        yield "shares"

        self._require_enough_periods()
        scale_equations = ScaleEquations(accounts, shares, settings.hac_lags)
        if not self._compares_only:
            self.tables["scale"], omissions = scale_table(scale_equations, accounts.industry)
            self.notices += omissions
        long_run, warnings = impose(scale_equations, settings, rules, accounts.industry)
        self.tables["long_run"] = pd.DataFrame([vars(long_run)])
        self.notices += warnings
        yield "scale"

        fixed = fixed_coefficients(accounts)
        for name, tie in list(fixed.items()):
            treatment = "It follows output one for one, and no price."
            if name in settings.equations:
                treatment = "The study pins its equation all the same."
                del fixed[name]
            self.notices.append(tie.notice(accounts.industry, name, treatment))
        inputs = {paths.name: paths for paths in equilibrium_gaps(accounts, shares, long_run, fixed)}
        self.tables["gaps"] = gap_table(list(inputs.values()))
        yield "gaps"

        given = {name: self._with_given_terms(paths) for name, paths in inputs.items()}
        searches = {
            name: reduce_gums(paths, settings, rules)
            for name, paths in inputs.items()
            if given[name].delivered is None or not (self._compares_only or paths.fixed)
        }
        self.tables |= candidate_tables(searches, {})
        yield "search"

        choices = {
            name: choose(found, settings, rules, settings.equations.get(name))
            for name, found in searches.items()
        }
        for name in (name for name in choices if given[name].delivered):
            choices[name] = choices[name].overruled()
        self.tables |= candidate_tables(searches, choices)
        yield "choice"

        delivered = {
            name: given[name].delivered
            or self._deliver(paths, searches[name], choices[name].winner, given[name].cause)
            for name, paths in inputs.items()
        }
        for name, one in delivered.items():
            delivered[name] = one if one.gum == "pinned" else within_bounds(one, rules)
        equations = {name: one.equation for name, one in delivered.items()}
        self.tables["coefficients"] = coefficient_table(equations)
        if not self._compares_only:
            self._record(delivered)
            self.block = build_block(accounts, shares, long_run, list(equations.values()), rules)
        yield "fallbacks"

    @property
    def _compares_only(self) -> bool:
        """A comparison needs the coefficients alone. A run also searches where the terms are given, to
        show what it would choose in their place."""
        return any(before.binding for before in (self.earlier or {}).values())

    def _require_enough_periods(self) -> None:
        periods, fewest = self.accounts.periods, FEWEST_PERIODS[self.accounts.periods_per_year]
        if len(periods) < fewest:
            raise EstimationError(
                f"the sample {periods[0]} to {periods[-1]} has {len(periods)} periods, "
                f"and {fewest} are needed."
            )

    def _with_given_terms(self, paths: InputPaths) -> Attempt:
        industry, pin = self.accounts.industry, self.settings.equations.get(paths.name)
        before = (self.earlier or {}).get(paths.name)
        if paths.fixed:
            return Attempt(following_output(paths))
        if self._compares_only:
            pin = None
        if pin and pin.terms is not None:
            return with_pinned_terms(paths, pin, industry)
        if self.earlier is None or (pin and before and pin.gum != before.gum):
            return Attempt(None)
        if before is None:
            attempt, kind = Attempt(None, "The earlier run has no such equation."), "new_equation"
        else:
            attempt, kind = with_earlier_terms(paths, before, industry), "searched_again"
        self.notices += attempt.notices
        if attempt.delivered is None:
            self.notices.append(Notice(industry, paths.name, kind, f"{attempt.cause} It is searched anew."))
        return attempt

    def _deliver(
        self, paths: InputPaths, candidates: Mapping[GumName, Candidate], winner: Delivered | None, cause: str
    ) -> Delivered:
        pin = self.settings.equations.get(paths.name)
        if pin is None:
            winner = exact_relation(candidates, winner, self.rules.buildings_adjustment) or winner
        if winner is not None:
            return replace(winner, reason=f"{cause} {winner.reason}".strip())
        if pin is None:
            cause = f"{cause} No general model gives a stable equation.".strip()
        elif pin.gum:
            cause = f"{cause} The pinned GUM {pin.gum} gives no stable equation.".strip()
        is_building = paths.name in self.settings.buildings
        adjustment = self.rules.buildings_adjustment if is_building else self.rules.fallback_adjustment
        return fall_back(paths, adjustment, cause)

    def _record(self, delivered: Mapping[str, Delivered]) -> None:
        diagnostics = {}
        for name, one in delivered.items():
            equation = one.equation
            diagnostics[name] = diagnose(
                equation.y, equation.x, ar_order=autocorrelation_order(equation.paths)
            )
            self.notices += review(self.accounts.industry, one, diagnostics[name])
        self.tables |= equation_tables(delivered, diagnostics)


def estimate_industry(
    accounts: Accounts,
    settings: CobbDouglasSettings,
    *,
    earlier: Mapping[str, Specification] | None = None,
    until: str | None = None,
) -> IndustryResult:
    """Run the stages up to and including `until`. `earlier` holds the terms to keep, by input."""
    estimation = _Estimation(accounts, settings, earlier)
    for stage in estimation.stages():
        if stage == until:
            break
    return IndustryResult(accounts.industry, estimation.tables, tuple(estimation.notices), estimation.block)


def estimate_like(
    accounts: Accounts,
    settings: CobbDouglasSettings,
    *,
    earlier: Mapping[str, Mapping[str, Specification]] | None,
    until: str | None = None,
) -> IndustryResult:
    """As `estimate_industry`, with the terms to keep given by industry."""
    own = None if earlier is None else earlier.get(accounts.industry, {})
    return estimate_industry(accounts, settings, earlier=own, until=until)


def estimate(panel: Panel, settings: CobbDouglasSettings, *, like: Results | None = None) -> Results:
    """Shares, scale and a stable error-correction equation for every input of every industry.

    With `like`, an equation keeps the terms that it has there for as long as it stays stable.
    """
    earlier = None if like is None else specifications(like.tables)
    return estimate_all("cobb_douglas", partial(estimate_like, earlier=earlier), panel, settings)
