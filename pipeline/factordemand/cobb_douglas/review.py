"""The warnings that a chosen equation gives rise to, beside those of every system."""

from collections.abc import Iterator

from factordemand.cobb_douglas.equation import NO_FALLBACK, ChosenEquation

_EFFECTS = {"dx": "output", "dp": "the relative price", "dtarget": "desired demand"}


def remarks(chosen: ChosenEquation) -> Iterator[tuple[str, str]]:
    """The kind and message of each notice."""
    if chosen.bounding:
        yield "bound", chosen.bounding
    if chosen.fallback == "exact_relation":
        yield "exact_relation", chosen.reason
    elif chosen.fallback not in NO_FALLBACK:
        yield "fallback", f"{chosen.fallback.replace('_', ' ').capitalize()}. {chosen.reason}"
    for kind in chosen.equation.wrong_signs:
        yield "wrong_sign", f"The short-run effect of {_EFFECTS[kind]} has the wrong sign."
