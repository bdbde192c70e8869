"""Bounds that keep a short sample's chance estimates out of a simulation model."""

from dataclasses import replace

from factordemand.cobb_douglas.equation import Delivered, EstimatedEquation, estimate_equation
from factordemand.cobb_douglas.settings import Rules
from factordemand.cobb_douglas.terms import ECM, Kind, Term

# About the Dickey-Fuller 1% point with a trend. Where the gap does not revert at all, least squares still
# finds a β of -0.2 or so on 30 years, with a t-ratio of -2 to -3.
DECISIVE_T_RATIO = -4.0


def within_bounds(delivered: Delivered, rules: Rules) -> Delivered:
    """Hold each coefficient that passes its bound at that bound, and estimate the others again."""
    equation, steps = delivered.equation, []
    limits = _limits(equation, rules) if rules.bounds else {}
    while term := next((t for t in limits if _passes(equation, t, limits[t])), None):
        bound = limits[term]
        held = estimate_equation(
            equation.paths,
            equation.terms,
            fixed_adjustment=equation.fixed_adjustment,
            bounds={**equation.bounds, term: bound},
            skipped=equation.skipped,
        )
        estimate = f"{term.name}, estimated at {equation.coefficients[term]:.3g},"
        if held is None or not held.is_stable:
            steps.append(f"{estimate} is left so, since its bound of {bound:.3g} is unstable.")
            break
        steps.append(f"{estimate} is held at its bound of {bound:.3g}.")
        equation = held
    fallback = "bound" if equation.bounds and delivered.fallback == "none" else delivered.fallback
    return replace(delivered, equation=equation, fallback=fallback, bounding=" ".join(steps))


def implausible_lags(equation: EstimatedEquation) -> tuple[Term, ...]:
    """The lagged effects that turn back, or that take the sum of an effect past the desired level."""
    found = []
    for kind, full in _full_effects(equation).items():
        parts = {term: value / full for term, value in equation.coefficients.items() if term.kind == kind}
        found += [term for term, part in parts.items() if term.lag and (part < 0 or sum(parts.values()) > 1)]
    return tuple(found)


def _full_effects(equation: EstimatedEquation) -> dict[Kind, float]:
    """The elasticities of the desired level."""
    return {"dx": equation.paths.output_elasticity, "dp": -1.0, "dtarget": 1.0}


def _limits(free: EstimatedEquation, rules: Rules) -> dict[Term, float]:
    """No input moves further at once than its desired level does, or adjusts fast on weak evidence."""
    limits = {Term(kind): effect for kind, effect in _full_effects(free).items()}
    limits[Term("dv", 1)] = rules.inertia_bound
    if ECM in free.terms and free.coefficients[ECM] > DECISIVE_T_RATIO * free.std_errors[ECM]:
        limits[ECM] = rules.adjustment_bound
    return limits


def _passes(equation: EstimatedEquation, term: Term, bound: float) -> bool:
    return term in equation.terms and equation.coefficients[term] / bound > 1 + 1e-9
