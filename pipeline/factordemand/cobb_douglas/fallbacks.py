"""What is delivered where no reduction is stable."""

from collections.abc import Iterator

from factordemand.cobb_douglas.equation import Delivered, Fallback, estimate_equation
from factordemand.cobb_douglas.gaps import InputPaths
from factordemand.cobb_douglas.terms import SEASONS, Term
from factordemand.errors import EstimationError

# Hungnes (2013) drops ten years of 29.
_SHARES_DROPPED = (10 / 29, 1 / 2)


def fall_back(paths: InputPaths, adjustment: float, cause: str) -> Delivered:
    """GUM e with β fixed; then on a shorter sample; then without the lag. The reason lists each step."""
    steps = [cause]
    for fallback, description, terms, skipped in _attempts(paths, adjustment):
        equation = estimate_equation(paths, terms, fixed_adjustment=adjustment, skipped=skipped)
        if equation is not None and equation.is_stable:
            return Delivered(equation, "e", " ".join([*steps, f"{description}: stable."]), fallback)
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
