"""Bounds that keep a short sample's chance estimates out of a simulation model."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from factordemand.cobb_douglas.equation import ChosenEquation, EstimatedEquation
from factordemand.cobb_douglas.settings import Rules
from factordemand.cobb_douglas.terms import ECM, Term

# About the Dickey-Fuller 1% point with a trend. Where the gap does not revert at all, least squares still
# finds a β of -0.2 or so on 30 years, with a t-ratio of -2 to -3.
DECISIVE_T_RATIO = -4.0


def within_bounds(chosen: ChosenEquation, rules: Rules) -> ChosenEquation:
    """Hold each coefficient that passes its bound at that bound, and estimate the others again."""
    equation, steps = chosen.equation, []
    ranges = _ranges(equation, rules) if rules.bounds else {}
    while breach := next(_breaches(equation, ranges), None):
        term, bound = breach
        estimate = equation.coefficients[term]
        steps.append(f"{term.name}, estimated at {estimate:.3g}, is held at its bound of {bound:.3g}.")
        equation = equation.holding(term, bound)
    if not steps:
        return chosen
    if not equation.is_stable:
        passed = ", ".join(term.name for term in equation.bounds)
        return replace(chosen, bounding=f"Left past the bounds, at which it would be unstable: {passed}.")
    fallback = "bound" if chosen.fallback == "none" else chosen.fallback
    return replace(chosen, equation=equation, fallback=fallback, bounding=" ".join(steps))


def implausible_lags(equation: EstimatedEquation) -> tuple[Term, ...]:
    """The lagged effects that turn back, or that take the sum of an effect past the desired level."""
    if not any(term.lag for term in equation.coefficients):
        return ()
    found = []
    for kind, full in _full_effects(equation).items():
        parts = {term: value / full for term, value in equation.coefficients.items() if term.kind == kind}
        found += [term for term, part in parts.items() if term.lag and (part < 0 or sum(parts.values()) > 1)]
    return tuple(found)


def _full_effects(equation: EstimatedEquation) -> dict[str, float]:
    """The elasticities of the desired level."""
    return {"dx": equation.paths.output_elasticity, "dp": -1.0, "dtarget": 1.0}


def _ranges(free: EstimatedEquation, rules: Rules) -> dict[Term, tuple[float, float]]:
    """No input moves further at once than its desired level does, adjusts fast on weak evidence, or adjusts
    more slowly than the fallback for buildings."""
    ranges = {
        Term(kind): (-inf, full) if full > 0 else (full, inf) for kind, full in _full_effects(free).items()
    }
    ranges[Term("dv", 1)] = (-inf, rules.inertia_bound)
    if ECM in free.terms:
        decisive = free.coefficients[ECM] < DECISIVE_T_RATIO * free.std_errors[ECM]
        ranges[ECM] = (-inf if decisive else rules.adjustment_bound, rules.buildings_adjustment)
    return ranges


def _breaches(
    equation: EstimatedEquation, ranges: dict[Term, tuple[float, float]]
) -> Iterator[tuple[Term, float]]:
    for term in (term for term in ranges if term in equation.terms):
        estimate, (lowest, highest) = equation.coefficients[term], ranges[term]
        if not lowest - 1e-9 <= estimate <= highest + 1e-9:
            yield term, lowest if estimate < lowest else highest
