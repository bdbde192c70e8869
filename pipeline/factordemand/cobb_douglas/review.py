"""The warnings that a chosen equation gives rise to, beside those of every system."""

from collections.abc import Iterator

from factordemand.cobb_douglas.equation import NO_FALLBACK, ChosenEquation
from factordemand.cobb_douglas.terms import ECM

SLOW_YEARS = 50
_EFFECTS = {"dx": "output", "dp": "the relative price", "dtarget": "desired demand"}


def remarks(chosen: ChosenEquation, *, pooled: bool) -> Iterator[tuple[str, str]]:
    """The kind and message of each notice."""
    if chosen.bounding:
        yield "bound", chosen.bounding
    if chosen.fallback == "exact_relation":
        yield "exact_relation", chosen.reason
    elif chosen.fallback not in NO_FALLBACK:
        yield "fallback", f"{chosen.fallback.replace('_', ' ').capitalize()}. {chosen.reason}"
    paths = chosen.equation.paths
    if pooled and chosen.equation.largest_root ** (SLOW_YEARS * paths.periods_per_year) > 0.5:
        yield (
            "slow_adjustment",
            f"β is {chosen.equation.coefficients[ECM]:.2g}, so a gap takes over {SLOW_YEARS} years to halve. "
            "If the model needs the long run sooner, set slowest_adjustment.",
        )
    for kind in chosen.equation.wrong_signs:
        yield "wrong_sign", f"The short-run effect of {_EFFECTS[kind]} has the wrong sign."
