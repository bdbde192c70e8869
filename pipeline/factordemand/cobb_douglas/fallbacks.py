"""What is delivered where no reduction is stable, or where the accounts follow a formula."""

from collections.abc import Iterator, Mapping

import numpy as np

from factordemand.cobb_douglas.equation import ChosenEquation, Fallback, estimate_equation
from factordemand.cobb_douglas.gaps import InputPaths
from factordemand.cobb_douglas.search import Candidate
from factordemand.cobb_douglas.terms import ECM, SEASONS, GumName, Term
from factordemand.errors import EstimationError

# Hungnes (2013) drops ten years of 29.
_SHARES_DROPPED = (10 / 29, 1 / 2)
_UNEXPLAINED_IF_EXACT, _FAR_WORSE = 1e-3, 3.0


def fall_back(paths: InputPaths, adjustment: float, cause: str) -> ChosenEquation:
    """GUM e with β fixed; then on a shorter sample; then without the lag. The reason lists each step."""
    steps = [cause]
    for fallback, description, terms, skipped in _attempts(paths, adjustment):
        equation = estimate_equation(paths, terms, fixed_adjustment=adjustment, skipped=skipped)
        if equation is not None and equation.is_stable:
            return ChosenEquation(equation, "e", " ".join([*steps, f"{description}: stable."]), fallback)
        outcome = "cannot be estimated" if equation is None else f"largest root {equation.largest_root:.3f}"
        steps.append(f"{description}: {outcome}.")
    raise EstimationError(f"{paths.name} has no stable equation. {' '.join(steps)}")


def _attempts(paths: InputPaths, adjustment: float) -> Iterator[tuple[Fallback, str, list[Term], int]]:
    seasons = [term for term in SEASONS[:3] if paths.varies(term)]
    gum_e = [Term("dv", 1), *seasons]
    yield "fixed_adjustment", f"GUM e with β fixed at {adjustment:.4g}", gum_e, 0
    years = len(paths.labels) / paths.periods_per_year
    for share in _SHARES_DROPPED:
        skipped = round(share * years) * paths.periods_per_year
        yield "short_sample", f"The same from {paths.labels[skipped]}", gum_e, skipped
    yield "no_lag", "The whole sample with the lag coefficient fixed at zero", seasons, 0


def following_output(paths: InputPaths) -> ChosenEquation:
    """Δv = const + Δx - gap₋₁, for an input with a fixed coefficient: it is always at its desired level."""
    equation = estimate_equation(paths, (), fixed={ECM: -1.0, Term("dx"): 1.0})
    assert equation is not None
    return ChosenEquation(equation, "d", "The accounts hold a fixed coefficient.", "fixed_coefficient")


def exact_relation(
    candidates: Mapping[GumName, Candidate], winner: ChosenEquation | None, adjustment: float
) -> ChosenEquation | None:
    """A reduction that fits all but exactly, and far better than the winner, but lost for lack of a β.

    It is delivered with the slowest `adjustment`, which makes it stable.
    """
    plain = {gum: c.equation for gum, c in candidates.items() if c.equation and not c.equation.impulses}
    gum = min(plain, key=lambda name: plain[name].fit.schwarz, default=None)
    if gum is None:
        return None
    best = plain[gum]
    if best.is_stable or abs(best.coefficients[ECM]) >= abs(adjustment):
        return None
    is_exact = np.var(best.fit.resid) <= _UNEXPLAINED_IF_EXACT * np.var(best.y) + 1e-20
    if not is_exact or (winner and winner.equation.fit.sigma < _FAR_WORSE * best.fit.sigma):
        return None
    equation = estimate_equation(best.paths, best.terms, fixed_adjustment=adjustment)
    if equation is None or not equation.is_stable:
        return None
    terms = ", ".join(f"{term.name} = {value:z.3f}" for term, value in best.coefficients.items())
    reason = f"GUM {gum} fits all but exactly ({terms}), so β is fixed at {adjustment:.4g}."
    return ChosenEquation(equation, gum, reason, "exact_relation")
