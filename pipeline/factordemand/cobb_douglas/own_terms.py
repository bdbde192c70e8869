"""What a study adds to an input's equation, or fixes in it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from factordemand.cobb_douglas.settings import CobbDouglasSettings
from factordemand.cobb_douglas.sur import Floats
from factordemand.cobb_douglas.terms import LEVEL_KINDS, Term, parse_term
from factordemand.estimation.regressors import OwnSeries
from factordemand.model import roles
from factordemand.model.calendar import calendar_series
from factordemand.model.expression import Expression, Variable


@dataclass(frozen=True, eq=False)
class OwnTerms:
    """`forced` terms are in every equation, and `offered` ones in every general model.

    `fixed` are the given coefficients of the dynamics. `long_run` are the given effects on the desired level,
    which are a part of the gap. `series` are those of all the industry's regressors. `pinned` are the terms
    of the input's pin.
    """

    forced: tuple[Term, ...] = ()
    offered: tuple[Term, ...] = ()
    fixed: Mapping[Term, float] = field(default_factory=dict)
    long_run: Mapping[Term, float] = field(default_factory=dict)
    series: Mapping[str, OwnSeries] = field(default_factory=dict)
    pinned: tuple[Term, ...] = ()

    @classmethod
    def of(cls, settings: CobbDouglasSettings, name: str, series: Mapping[str, OwnSeries]) -> "OwnTerms":
        forced, offered, long_run = list[Term](), list[Term](), dict[Term, float]()
        fixed = {parse_term(term): value for term, value in settings.fixed.get(name, {}).items()}
        for term_name, one in settings.own_terms(name).items():
            term = Term.named(term_name)
            if one.coefficient is not None:
                (long_run if term.kind == "long_run" else fixed)[term] = one.coefficient
            else:
                term = Term("lagged", series=term.series) if term.kind == "long_run" else term
                (forced if one.forced else offered).append(term)
        pinned = (settings.equations[name].terms or ()) if name in settings.equations else ()
        return cls(tuple(forced), tuple(offered), fixed, long_run, series, tuple(map(parse_term, pinned)))

    def in_long_run(self) -> Iterator[Term]:
        every = (*self.forced, *self.offered, *self.fixed, *self.long_run, *self.pinned)
        return (term for term in every if term.kind in LEVEL_KINDS)

    def level(self, term: Term, periods: pd.PeriodIndex) -> Floats:
        """What a term's long-run effect multiplies in the desired level."""
        return self.series[term.series].values if term.series else calendar_series(_step(term), periods)

    def level_in_model(self, term: Term) -> Expression:
        return self.series[term.series].level if term.series else _step(term)

    def shift(self, effects: Mapping[Term, float], periods: pd.PeriodIndex) -> Floats:
        """What these long-run effects add to the log of the desired level."""
        return sum(
            (effect * self.level(term, periods) for term, effect in effects.items()), np.zeros(len(periods))
        )


def _step(term: Term) -> Variable:
    """The gap acts with a lag, so the desired level steps a period before the dummy does."""
    return roles.step(str(pd.Period(term.period) - 1))


NO_OWN_TERMS = OwnTerms()
