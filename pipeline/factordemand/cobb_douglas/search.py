"""The reduction of an input's general models."""

from dataclasses import dataclass
from functools import lru_cache

from factordemand.cobb_douglas.bounds import implausible_lags
from factordemand.cobb_douglas.equation import RIGHT_SIGNS, EstimatedEquation, estimate_equation
from factordemand.cobb_douglas.gaps import InputPaths
from factordemand.cobb_douglas.settings import CobbDouglasSettings, Rules
from factordemand.cobb_douglas.terms import CONST, ECM, GUMS, Gum, GumName, Term, parse_term
from factordemand.estimation.equation import autocorrelation_order
from factordemand.gets.engine import Columns, Searches
from factordemand.gets.options import SearchOptions
from factordemand.gets.outcome import Outcome

_SPARE_ROWS = 4
_CANDIDATES = tuple(dict.fromkeys(term for gum in GUMS.values() for term in gum.terms))
_options = lru_cache(maxsize=64)(SearchOptions)


@dataclass(eq=False, slots=True)
class Candidate:
    """What a general model reduces to, with the audit trail. `obstacle` says why there is nothing.

    `outcome` is that of the last search, and `fits` counts the regressions of all.
    """

    equation: EstimatedEquation | None
    obstacle: str = ""
    fits: int = 0
    outcome: Outcome | None = None
    barred: tuple[Term, ...] = ()


def reduce_gums(paths: InputPaths, settings: CobbDouglasSettings, rules: Rules) -> dict[GumName, Candidate]:
    """Reduce each general model. Those that coincide, as on annual data, are searched once."""
    own = paths.own
    further = tuple(
        (name, Gum(tuple(map(parse_term, gum.terms)), gum.impulses))
        for name, gum in settings.general_models.items()
    )
    listed = (*_CANDIDATES, *own.offered, *(term for _, gum in further for term in gum.terms))
    gap_varies, *available = paths.varying((ECM, *listed))
    kept = tuple(term for term in (CONST, ECM, *own.forced) if term not in own.fixed)
    if not gap_varies and ECM in kept:
        obstacle = "the gap is constant, so its coefficient is not identified"
        return dict.fromkeys([*GUMS, *settings.general_models], Candidate(None, obstacle))
    candidates = tuple(
        t for t, varies in zip(listed, available, strict=True) if varies and t not in own.fixed
    )
    terms, gums = _general_models(further, kept, candidates, own.offered)
    reducer = _Reducer(paths, terms, len(kept), settings, rules)
    reduced = {gum: reducer.reduce(*gum) for gum in dict.fromkeys(gums.values())}
    return {name: reduced[gum] for name, gum in gums.items()}


@lru_cache(maxsize=64)
def _general_models(
    further: tuple[tuple[GumName, Gum], ...],
    kept: tuple[Term, ...],
    candidates: tuple[Term, ...],
    offered: tuple[Term, ...],
) -> tuple[tuple[Term, ...], dict[GumName, tuple[Columns, bool]]]:
    """The terms of all; and each one's candidates among them, and whether it has impulses."""
    terms = tuple(dict.fromkeys((*kept, *candidates)))
    places = {term: place for place, term in enumerate(terms) if term not in kept}
    return terms, {
        name: (tuple(places[t] for t in dict.fromkeys((*gum.terms, *offered)) if t in places), gum.impulses)
        for name, gum in (*GUMS.items(), *further)
    }


class _Reducer:
    """One input's searches. Most of them end in a few models, each of which is estimated and judged once."""

    def __init__(
        self,
        paths: InputPaths,
        terms: tuple[Term, ...],
        kept: int,
        settings: CobbDouglasSettings,
        rules: Rules,
    ) -> None:
        self._paths, self._terms, self._kept, self._rules = paths, terms, kept, rules
        lags, order = [term.lag for term in terms], autocorrelation_order(paths.periods_per_year)
        y = paths.dependent - sum(value * paths.column(term) for term, value in paths.own.fixed.items())
        self._searches = Searches(y, paths.columns(terms), keep=range(kept), lags=lags)
        self._options = [
            _options(
                rules.alpha, impulses, False, rules.dummy_alpha, rules.diagnostics, settings.presearch, order
            )
            for impulses in (False, True)
        ]
        self._judged: dict[tuple[Columns, Columns], tuple[EstimatedEquation | None, tuple[Term, ...]]] = {}

    def reduce(self, columns: Columns, impulses: bool) -> Candidate:
        """Search, and search again without the terms that break the rules, until none does."""
        rows = len(self._paths.labels)
        if rows < self._kept + len(columns) + _SPARE_ROWS:
            return Candidate(None, f"{rows} observations are too few for this general model")
        barred: tuple[Term, ...] = ()
        fits = 0
        while True:
            outcome = self._searches.among(columns, self._options[impulses])
            fits += outcome.fits
            model = outcome.terminals[0][:2]
            if model not in self._judged:
                self._judged[model] = self._judge(*model)
            equation, offenders = self._judged[model]
            if equation is None:
                return Candidate(None, "the reduction leaves too few observations or collinear terms", fits)
            if not offenders:
                return Candidate(equation, "", fits, outcome, barred)
            barred += offenders
            gone = [self._terms.index(term) for term in offenders]
            columns = tuple(column for column in columns if column not in gone)

    def _judge(
        self, columns: Columns, impulses: Columns
    ) -> tuple[EstimatedEquation | None, tuple[Term, ...]]:
        retained = [self._terms[column] for column in columns]
        retained += [Term("impulse", period=self._paths.labels[row]) for row in impulses]
        equation = estimate_equation(self._paths, retained)
        if equation is None:
            return None, ()
        for in_force, rule in ((self._rules.sign_rules, _offenders), (self._rules.bounds, implausible_lags)):
            if in_force and (
                offenders := tuple(term for term in rule(equation) if term not in equation.fixed)
            ):
                return equation, offenders
        return equation, ()


def _offenders(equation: EstimatedEquation) -> tuple[Term, ...]:
    """The terms that give an effect the wrong sign."""
    if not equation.wrong_signs:
        return ()
    return tuple(
        term
        for term, value in equation.coefficients.items()
        if term.kind in equation.wrong_signs and RIGHT_SIGNS[term.kind] * value < 0
    )
