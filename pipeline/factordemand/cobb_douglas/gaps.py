"""Each input's distance from its long-run demand, and the regressors that are made from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from factordemand.cobb_douglas.own_terms import NO_OWN_TERMS, OwnTerms
from factordemand.cobb_douglas.scale import LongRun
from factordemand.cobb_douglas.shares import Shares
from factordemand.cobb_douglas.sur import Floats
from factordemand.cobb_douglas.terms import LONGEST_LAG, Term
from factordemand.data.accounts import Accounts
from factordemand.data.periods import period_index, periods_per_year
from factordemand.estimation.fixed_coefficients import FixedCoefficient
from factordemand.model.calendar import time_index
from factordemand.model.expression import Variable

FIRST_ROW = LONGEST_LAG + 1
"""The periods lost to lags. All general models start here, so that they compare."""


@dataclass(frozen=True, eq=False)
class InputPaths:
    """One input's log quantity v, log output x, log relative price and gap, over the whole sample.

    `output_elasticity` is that of the desired level: 1/κ, or 1/(κD) for a variable input, given capital.
    The desired level of an input with a `fixed` coefficient follows output alone. The gap is net of the
    long-run effects that the study's `own` terms fix, and Δ desired demand leaves all own terms out.
    """

    name: str
    periods: pd.PeriodIndex
    v: Floats
    x: Floats
    relative_price: Floats
    gap: Floats
    output_elasticity: float
    fixed: FixedCoefficient | None = None
    own: OwnTerms = NO_OWN_TERMS
    _columns: dict[Term, Floats] = field(default_factory=dict, init=False, repr=False)
    _varies: dict[Term, bool] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def labels(self) -> list[str]:
        """The periods of the regression's rows."""
        return _labels(int(self.periods.asi8[0]), len(self.periods), self.periods_per_year)

    @cached_property
    def periods_per_year(self) -> int:
        return periods_per_year(self.periods)

    @cached_property
    def dependent(self) -> Floats:
        """Δv."""
        return self.v[FIRST_ROW:] - self.v[LONGEST_LAG:-1]

    def in_last_year(self, path: Floats) -> float:
        """The mean there."""
        return float(path[-self.periods_per_year :].mean())

    def with_own(self, own: OwnTerms) -> "InputPaths":
        """Without the terms that do not vary in this sample, which no regression can have."""
        paths = replace(self, gap=self.gap - own.shift(own.long_run, self.periods), own=own)
        forced, offered = (
            [t for t in some if t not in own.fixed and paths.varies(t)] for some in (own.forced, own.offered)
        )
        fixed = {term: value for term, value in own.fixed.items() if paths.column(term).any()}
        return replace(paths, own=replace(own, forced=tuple(forced), offered=tuple(offered), fixed=fixed))

    def log_level(self, series: str) -> Floats:
        if series == "desired":
            return self.v - self.gap - self.own.shift(self.own.long_run, self.periods)
        if (variable := Variable.of(series)).role == "extra":
            return self.own.series[variable.item].values
        return {"quantity": self.v, "output": self.x, "relative_price": self.relative_price, "gap": self.gap}[
            series
        ]

    def columns(self, terms: tuple[Term, ...]) -> Floats:
        return np.array([self.column(term) for term in terms]).reshape(len(terms), len(self.dependent)).T

    def column(self, term: Term) -> Floats:
        column = self._columns.get(term)
        if column is None:
            column = self._columns[term] = term.column(self)
        return column

    def varies(self, term: Term) -> bool:
        """False for a seasonal of annual data, the relative price of a lone input, and the like."""
        return self._varies[term] if term in self._varies else self.varying((term,))[0]

    def varying(self, terms: tuple[Term, ...]) -> list[bool]:
        """Whether each varies."""
        columns = self.columns(terms)
        varying: list[bool] = (columns.max(axis=0) - columns.min(axis=0) > 1e-10).tolist()
        self._varies.update(zip(terms, varying, strict=True))
        return varying


@lru_cache(maxsize=256)
def _labels(first: int, count: int, per_year: int) -> list[str]:
    return list(period_index(range(first + FIRST_ROW, first + count), per_year).astype(str))


def equilibrium_gaps(
    accounts: Accounts, shares: Shares, long_run: LongRun, fixed: Mapping[str, FixedCoefficient] | None = None
) -> list[InputPaths]:
    """With z = (x - γt)/κ,

    capital    ecmᵢ = vᵢ + (pᵢ - p_A)  - z
    variable   ecmᵢ = vᵢ + (pᵢ - p_A*) - (z - Σ_capital δₖvₖ) / D
    fixed      ecmᵢ = vᵢ - x - drift·t
    """
    periods, inputs, t = accounts.periods, accounts.inputs, time_index(accounts.periods)
    v, p = (
        dict(zip(inputs, np.log(frame.to_numpy().T.copy()), strict=True))
        for frame in (accounts.quantity, accounts.price)
    )
    x = np.log(accounts.output.to_numpy())
    z = (x - long_run.growth * t) / long_run.kappa
    capital_in_place = sum(shares.by_input[name] * v[name] for name in shares.capital)
    paths = []
    for name in inputs:
        if name in shares.capital or shares.variable_prices is None:
            aggregate, scale = shares.all_prices, z
            elasticity = 1 / long_run.kappa
        else:
            aggregate, scale = shares.variable_prices, (z - capital_in_place) / shares.variable_share
            elasticity = 1 / (long_run.kappa * shares.variable_share)
        relative_price = p[name] - aggregate.to_numpy()
        gap = v[name] + relative_price - scale
        if tie := (fixed or {}).get(name):
            gap, elasticity = v[name] - x - tie.drift * t, 1.0
        paths.append(InputPaths(name, periods, v[name], x, relative_price, gap, elasticity, tie))
    return paths
