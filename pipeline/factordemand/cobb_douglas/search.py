"""The reduction of an input's nine general models."""

from dataclasses import dataclass

from factordemand.cobb_douglas.bounds import implausible_lags
from factordemand.cobb_douglas.equation import RIGHT_SIGNS, EstimatedEquation, estimate_equation
from factordemand.cobb_douglas.gaps import InputPaths
from factordemand.cobb_douglas.settings import CobbDouglasSettings, Rules
from factordemand.cobb_douglas.terms import CONST, ECM, GUMS, Gum, GumName, Term
from factordemand.estimation.equation import autocorrelation_order
from factordemand.gets.engine import search
from factordemand.gets.options import SearchOptions

_SPARE_ROWS = 4


@dataclass(frozen=True, eq=False)
class Candidate:
    """What a general model reduces to, with the audit trail. `obstacle` says why there is nothing."""

    equation: EstimatedEquation | None
    obstacle: str = ""
    fits: int = 0
    terminals: int = 0
    relaxed: tuple[str, ...] = ()
    barred: tuple[Term, ...] = ()
    truncated: bool = False


def reduce_gums(paths: InputPaths, settings: CobbDouglasSettings, rules: Rules) -> dict[GumName, Candidate]:
    """Reduce each general model. Those that coincide, as on annual data, are searched once."""
    available = {term for term in {term for gum in GUMS.values() for term in gum.terms} if paths.varies(term)}
    reduced: dict[Gum, Candidate] = {}
    candidates = {}
    for name, printed in GUMS.items():
        gum = Gum(tuple(term for term in printed.terms if term in available), printed.impulses)
        if gum not in reduced:
            reduced[gum] = _reduce(paths, gum, settings, rules)
        candidates[name] = reduced[gum]
    return candidates


def _reduce(paths: InputPaths, gum: Gum, settings: CobbDouglasSettings, rules: Rules) -> Candidate:
    if not paths.varies(ECM):
        return Candidate(None, "the gap is constant, so its coefficient is not identified")
    if len(paths.labels) < 2 + len(gum.terms) + _SPARE_ROWS:
        return Candidate(None, f"{len(paths.labels)} observations are too few for this general model")
    options = SearchOptions(
        alpha=rules.alpha,
        impulses=gum.impulses,
        dummy_alpha=rules.dummy_alpha,
        diagnostics=rules.diagnostics,
        presearch=settings.presearch,
        ar_order=autocorrelation_order(paths.periods_per_year),
    )
    barred: tuple[Term, ...] = ()
    fits = 0
    while True:
        terms = (CONST, ECM, *(term for term in gum.terms if term not in barred))
        lags = [term.lag for term in terms]
        outcome = search(paths.dependent, paths.columns(terms), keep=(0, 1), lags=lags, options=options)
        fits += outcome.fits
        retained = [terms[column] for column in outcome.columns]
        retained += [Term("impulse", period=paths.labels[row]) for row in outcome.impulses]
        equation = estimate_equation(paths, retained)
        if equation is None:
            return Candidate(None, "the reduction leaves too few observations or collinear terms", fits)
        offenders = _offenders(equation) if rules.sign_rules else ()
        if rules.bounds and not offenders:
            offenders = implausible_lags(equation)
        if not offenders:
            audit = len(outcome.terminals), tuple(outcome.relaxed), barred, outcome.truncated
            return Candidate(equation, "", fits, *audit)
        barred += offenders


def _offenders(equation: EstimatedEquation) -> tuple[Term, ...]:
    """The terms that give an effect the wrong sign."""
    return tuple(
        term
        for term, value in equation.coefficients.items()
        if term.kind in equation.wrong_signs and RIGHT_SIGNS[term.kind] * value < 0
    )
