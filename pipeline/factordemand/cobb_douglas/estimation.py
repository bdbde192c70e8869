"""One industry on its way through the Cobb-Douglas stages."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from factordemand.cobb_douglas import tables
from factordemand.cobb_douglas.block import build_block
from factordemand.cobb_douglas.bounds import within_bounds
from factordemand.cobb_douglas.choice import Choice, choose
from factordemand.cobb_douglas.equation import ChosenEquation
from factordemand.cobb_douglas.fallbacks import exact_relation, fall_back, following_output
from factordemand.cobb_douglas.gaps import InputPaths, equilibrium_gaps
from factordemand.cobb_douglas.given import (
    GivenEquation,
    Specification,
    with_earlier_terms,
    with_pinned_terms,
)
from factordemand.cobb_douglas.review import remarks
from factordemand.cobb_douglas.scale import ScaleEquations, impose, newey_west_lags, scale_table
from factordemand.cobb_douglas.search import reduce_gums
from factordemand.cobb_douglas.settings import CobbDouglasSettings, Rules
from factordemand.cobb_douglas.shares import estimate_shares
from factordemand.errors import EstimationError, Notice
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.fixed_coefficients import fixed_coefficients
from factordemand.estimation.system import Estimation
from factordemand.model.block import Block
from factordemand.model.roles import usual_labour

FEWEST_PERIODS = {1: 12, 4: 20}


class CobbDouglasEstimation(Estimation[CobbDouglasSettings]):
    """`given` holds the terms to keep by input, and is None where there is no earlier run."""

    given: Mapping[str, Specification] | None

    @cached_property
    def rules(self) -> Rules:
        return self.settings.rules(self.accounts.periods_per_year)

    def find_shares(self) -> None:
        weight, periods = self.rules.share_weight, self.rules.share_periods
        self.shares = estimate_shares(self.accounts, self.settings.capital, weight=weight, periods=periods)

    def find_scale(self) -> None:
        periods, fewest = self.accounts.periods, FEWEST_PERIODS[self.accounts.periods_per_year]
        if len(periods) < fewest:
            raise EstimationError(
                f"the sample {periods[0]} to {periods[-1]} has {len(periods)} periods, "
                f"and {fewest} are needed."
            )
        self.scale_equations = ScaleEquations(self.accounts, self.shares, self.settings.hac_lags)
        self.long_run, warnings = impose(self.scale_equations, self.settings, self.rules, self.industry)
        self.notices += tuple(warnings)

    def find_gaps(self) -> None:
        fixed = fixed_coefficients(self.accounts)
        for name, tie in list(fixed.items()):
            treatment = "It follows output one for one, and no price."
            if name in self.settings.equations:
                treatment = "The study pins its equation all the same."
                del fixed[name]
            self.notices += (tie.notice(self.industry, name, treatment),)
        gaps = equilibrium_gaps(self.accounts, self.shares, self.long_run, fixed)
        self.paths = {paths.name: paths for paths in gaps}

    def search(self) -> None:
        """A run also searches where the terms are given, to show what it would choose in their place."""
        self.with_given_terms = {name: self._with_given_terms(paths) for name, paths in self.paths.items()}
        self.candidates = {
            name: reduce_gums(paths, self.settings, self.rules)
            for name, paths in self.paths.items()
            if self.with_given_terms[name].chosen is None or not (self.brief or paths.fixed)
        }
        self.choices: dict[str, Choice] = {}

    def choose(self) -> None:
        for name, candidates in self.candidates.items():
            choice = choose(candidates, self.settings, self.rules, self.settings.equations.get(name))
            self.choices[name] = choice.overruled() if self.with_given_terms[name].chosen else choice

    def settle(self) -> None:
        """Fall back and bound where that is needed."""
        self.chosen = {}
        for name, given in self.with_given_terms.items():
            one = given.chosen or self._winner_or_fallback(name, given.cause)
            self.chosen[name] = one if one.gum == "pinned" else within_bounds(one, self.rules)

    def _with_given_terms(self, paths: InputPaths) -> GivenEquation:
        if paths.fixed:
            return GivenEquation(following_output(paths))
        before = (self.given or {}).get(paths.name)
        pin = None if self.brief and self.given else self.settings.equations.get(paths.name)
        if pin and pin.terms is not None:
            return with_pinned_terms(paths, pin, self.industry)
        if self.given is None or (pin and before and pin.gum != before.gum):
            return GivenEquation(None)
        if before is None:
            given, kind = GivenEquation(None, "The earlier run has no such equation."), "new_equation"
        else:
            given, kind = (
                with_earlier_terms(paths, before, self.industry, binding=self.brief),
                "searched_again",
            )
        self.notices += given.notices
        if given.chosen is None:
            self.note(paths.name, kind, f"{given.cause} It is searched anew.")
        return given

    def _winner_or_fallback(self, name: str, cause: str) -> ChosenEquation:
        pin, winner, rules = self.settings.equations.get(name), self.choices[name].winner, self.rules
        if pin is None:
            winner = exact_relation(self.candidates[name], winner, rules.buildings_adjustment) or winner
        if winner is not None:
            return replace(winner, reason=f"{cause} {winner.reason}".strip())
        if pin is None:
            cause = f"{cause} No general model gives a stable equation.".strip()
        elif pin.gum:
            cause = f"{cause} The pinned GUM {pin.gum} gives no stable equation.".strip()
        adjustment = (
            rules.buildings_adjustment if name in self.settings.buildings else rules.fallback_adjustment
        )
        return fall_back(self.paths[name], adjustment, cause)

    def in_force(self) -> dict[str, Any]:
        inputs, settings = self.accounts.inputs, self.settings
        lags = (
            newey_west_lags(len(self.accounts.periods), self.rules.basis)
            if settings.hac_lags is None
            else settings.hac_lags
        )
        return self.rules.model_dump() | {
            "inputs": settings.inputs or inputs,
            "labour": settings.labour or usual_labour(inputs),
            "hac_lags": lags,
        }

    def fitted(self) -> list[FittedEquation]:
        return [one.fitted() for one in self.chosen.values()] if "fallbacks" in self.done else []

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        found = {"shares": tables.share_table(self.accounts, self.shares)}
        if "scale" in self.done:
            found["long_run"] = pd.DataFrame([vars(self.long_run)])
        return found | super().parameter_tables()

    @cached_property
    def _all_scale_estimates(self) -> tuple[pd.DataFrame, list[Notice]]:
        return scale_table(self.scale_equations, self.industry)

    def tables(self) -> dict[str, pd.DataFrame]:
        found = {
            "price_aggregates": tables.aggregate_table(self.shares),
            "rules": pd.DataFrame([self.rules.model_dump()]),
        }
        if "scale" in self.done:
            found["scale"] = self._all_scale_estimates[0]
        if "gaps" in self.done:
            found["gaps"] = tables.gap_table(list(self.paths.values()))
        if "search" in self.done:
            found |= tables.candidate_tables(self.candidates, self.choices)
        return found | super().tables()

    def review(self) -> Iterator[Notice]:
        if "scale" in self.done:
            yield from self._all_scale_estimates[1]
        for name, chosen in self.chosen.items() if self.equations else ():
            yield from (Notice(self.industry, name, *remark) for remark in remarks(chosen))
        # This system's own notice of a bound gives the free estimate too.
        yield from (notice for notice in super().review() if notice.kind != "bound")

    def block(self) -> Block:
        equations = [one.equation for one in self.chosen.values()]
        return build_block(self.accounts, self.shares, self.long_run, equations, self.rules)
