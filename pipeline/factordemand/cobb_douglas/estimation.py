"""One industry on its way through the Cobb-Douglas stages."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import pandas as pd

from factordemand.cobb_douglas import tables
from factordemand.cobb_douglas.block import build_block
from factordemand.cobb_douglas.bounds import within_bounds
from factordemand.cobb_douglas.choice import Choice, choose
from factordemand.cobb_douglas.equation import EXACT, ChosenEquation, EstimatedEquation
from factordemand.cobb_douglas.fallbacks import exact_relation, fall_back, following_output
from factordemand.cobb_douglas.gaps import InputPaths, equilibrium_gaps
from factordemand.cobb_douglas.given import (
    GivenEquation,
    Specification,
    with_earlier_terms,
    with_pinned_terms,
)
from factordemand.cobb_douglas.own_terms import OwnTerms
from factordemand.cobb_douglas.pooled.baseline import Baseline, baselines
from factordemand.cobb_douglas.pooled.drift import Drift, own_drift
from factordemand.cobb_douglas.pooled.dynamics import Design
from factordemand.cobb_douglas.pooled.scale import OwnScale, PooledScale
from factordemand.cobb_douglas.relation import long_run_relation
from factordemand.cobb_douglas.review import remarks
from factordemand.cobb_douglas.scale import Scale, ScaleEquations, impose, newey_west_lags, scale_table
from factordemand.cobb_douglas.search import reduce_gums
from factordemand.cobb_douglas.settings import CobbDouglasSettings, Rules
from factordemand.cobb_douglas.shares import estimate_shares
from factordemand.cobb_douglas.sur import Floats, NotIdentified
from factordemand.cobb_douglas.terms import ECM
from factordemand.errors import EstimationError, Notice
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.fixed_coefficients import fixed_coefficients
from factordemand.estimation.pooling.records import Shrinkage, pooling_table
from factordemand.estimation.system import Estimation
from factordemand.model.block import Block
from factordemand.model.roles import usual_labour

FEWEST_PERIODS = {1: 12, 4: 20}


class CobbDouglasEstimation(Estimation[CobbDouglasSettings]):
    """`given` holds the terms to keep by input, and is None where there is no earlier run."""

    given: Mapping[str, Specification] | None
    own_scale: OwnScale | None = None
    shrinkage: tuple[Shrinkage, ...] = ()
    has_wild_scale: bool = False

    @property
    def is_pooled(self) -> bool:
        return self.settings.procedure == "pooled"

    @cached_property
    def rules(self) -> Rules:
        return self.settings.rules(self.accounts.periods_per_year)

    @cached_property
    def own_terms(self) -> dict[str, OwnTerms]:
        """By input. Empty where the study has none."""
        if not (self.settings.regressors or self.settings.fixed or self.settings.equations):
            return {}
        series = self.settings.own_series(self.accounts)
        return {name: OwnTerms.of(self.settings, name, series) for name in self.accounts.inputs}

    def find_shares(self) -> None:
        weight, periods = self.rules.share_weight, self.rules.share_periods
        self.shares = estimate_shares(
            self.accounts, self.settings.capital, weight=weight, periods=periods, imposed=self.settings.shares
        )

    def find_scale(self) -> None:
        periods, fewest = self.accounts.periods, FEWEST_PERIODS[self.accounts.periods_per_year]
        if len(periods) < fewest:
            raise EstimationError(
                f"the sample {periods[0]} to {periods[-1]} has {len(periods)} periods, "
                f"and {fewest} are needed."
            )
        self.scale_equations = ScaleEquations(
            self.accounts, self.shares, self.settings.hac_lags, self._long_run_levels()
        )
        estimator, basis, imposed = self.rules.estimator, self.rules.basis, self.settings.imposed_scale()
        if self.is_pooled and estimator == "dynamic" and None in imposed:
            try:
                self.own_scale = OwnScale(*imposed, self.scale_equations.slopes(estimator, basis, *imposed))
            except NotIdentified as cause:
                self.own_scale = OwnScale(*imposed, None)
                self.note("", "scale", f"The priors alone give κ or γ, since {cause}.")
        else:
            self._impose(partial(self.scale_equations.estimate, estimator, basis), f"{estimator} in {basis}")

    def _long_run_levels(self) -> dict[str, list[Floats]]:
        """By input. What moves capital moves the variable inputs too."""
        found = {}
        for name, own in self.own_terms.items():
            movers = [name, *(self.shares.capital if name in self.shares.variable else ())]
            if terms := dict.fromkeys(
                term for mover in movers for term in self.own_terms[mover].in_long_run()
            ):
                found[name] = [own.level(term, self.accounts.periods) for term in terms]
        return found

    def adopt_scale(self, pooled: PooledScale) -> None:
        self._impose(pooled.given, "dynamic, pooled")
        self.has_wild_scale = pooled.is_wild
        self.shrinkage += tuple(r._replace(estimate=getattr(self.long_run, r.term)) for r in pooled.shrinkage)

    def _impose(self, estimate: Callable[[float | None, float | None], Scale], method: str) -> None:
        self.long_run, warnings = impose(estimate, method, self.settings, self.industry)
        self.notices += tuple(warnings)

    def find_gaps(self) -> None:
        fixed = fixed_coefficients(self.accounts)
        for name, tie in list(fixed.items()):
            treatment = "It follows output one for one, and no price."
            if name in (*self.settings.equations, *self.settings.fixed):
                treatment = "The study pins its equation all the same."
                del fixed[name]
            self.notices += (tie.notice(self.industry, name, treatment),)
        gaps = equilibrium_gaps(self.accounts, self.shares, self.long_run, fixed)
        self.paths = {paths.name: self._with_own_terms(paths) for paths in gaps}

    def _with_own_terms(self, paths: InputPaths) -> InputPaths:
        if paths.fixed or not (own := self.own_terms.get(paths.name)):
            return paths
        paths = paths.with_own(own)
        for term in (*own.forced, *own.fixed):
            if term not in (*paths.own.forced, *paths.own.fixed):
                span = f"{paths.labels[0]} to {paths.labels[-1]}"
                self.note(paths.name, "idle_term", f"{term.name} does not vary in {span}: left out.")
        return paths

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
        """Fall back and bound where that is needed. An equation that is to be pooled needs neither."""
        self.chosen, self.designs, self.drifts = {}, dict[str, Design](), dict[str, Drift]()
        for name, given in self.with_given_terms.items():
            one = given.chosen or self._winner_or_fallback(name, given.cause)
            if self._is_to_be_pooled(one):
                self.designs[name] = Design(
                    self.paths[name],
                    one.equation.terms,
                    self.settings.slowest_adjustment,
                    self.paths[name].own.fixed,
                )
            elif one.gum != "pinned":
                one = within_bounds(one, self.rules)
            self.chosen[name] = one

    def _is_to_be_pooled(self, chosen: ChosenEquation) -> bool:
        pin = self.settings.equations.get(chosen.equation.paths.name)
        is_pinned = pin is not None and (pin.gum is not None or chosen.gum == "pinned")
        return self.is_pooled and not is_pinned and chosen.fallback not in EXACT

    def adopt_equation(self, equation: EstimatedEquation, drift: Drift, shrunk: Iterable[Shrinkage]) -> None:
        name = equation.paths.name
        selected = self.chosen[name]
        reason = selected.reason if selected.fallback == "none" else "No general model is stable on its own."
        self.chosen[name] = ChosenEquation(equation, selected.gum, f"{reason} The core terms are pooled.")
        self.drifts[name] = drift
        self.shrinkage += tuple(shrunk)
        del self.designs[name]

    @cached_property
    def baselines(self) -> dict[str, Baseline]:
        """Under "pooled", for every input but one with a fixed coefficient. A pin keeps its own drift."""
        equations = {name: one.equation for name, one in self.chosen.items()}
        drifts = {
            name: self.drifts.get(name) or own_drift(equation)
            for name, equation in equations.items()
            if self.is_pooled and not equation.paths.fixed
        }
        return baselines(equations, drifts, self.shares, self.long_run, self._half_life)

    @property
    def _half_life(self) -> float:
        return self.settings.efficiency_half_life * self.accounts.periods_per_year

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
                with_earlier_terms(paths, before, self.industry, binding=self.brief or self.is_pooled),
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
        return fall_back(self.paths[name], self.paths[name].own.fixed.get(ECM, adjustment), cause)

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
        if "fallbacks" not in self.done:
            return []
        if self.brief:
            return [one.fitted() for one in self.chosen.values()]
        gaps = {name: baseline.gap for name, baseline in self.baselines.items()}
        return [
            replace(one.fitted(gaps.get(name)), relation=long_run_relation(one, self.settings))
            for name, one in self.chosen.items()
        ]

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        found = {"shares": tables.share_table(self.accounts, self.shares)}
        if "scale" in self.done:
            found["long_run"] = pd.DataFrame([vars(self.long_run)])
        return found | super().parameter_tables()

    @cached_property
    def _all_scale_estimates(self) -> tuple[pd.DataFrame, list[Notice]]:
        return scale_table(self.scale_equations, self.industry, dynamic=self.rules.estimator == "dynamic")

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
        if self.shrinkage:
            found["pooling"] = pooling_table(self.shrinkage)
        if self.equations and self.baselines:
            found |= tables.baseline_tables(self.baselines, self.accounts.periods)
        return found | super().tables()

    def review(self) -> Iterator[Notice]:
        if "scale" in self.done:
            yield from self._all_scale_estimates[1]
        for name, chosen in self.chosen.items() if self.equations else ():
            yield from (
                Notice(self.industry, name, *remark) for remark in remarks(chosen, pooled=name in self.drifts)
            )
        # This system's own notice of a bound gives the free estimate too.
        yield from (notice for notice in super().review() if notice.kind != "bound")

    def block(self) -> Block:
        equations = [one.equation for one in self.chosen.values()]
        return build_block(
            self.accounts, self.shares, self.long_run, equations, self.rules, self.baselines, self._half_life
        )
