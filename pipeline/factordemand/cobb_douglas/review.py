"""The warnings that a delivered equation gives rise to."""

from factordemand.cobb_douglas.equation import NO_FALLBACK, Delivered
from factordemand.cobb_douglas.tables import DIAGNOSTIC_LEVEL
from factordemand.errors import Notice
from factordemand.gets.diagnostics import Diagnostic

_EFFECTS = {"dx": "output", "dp": "the relative price", "dtarget": "desired demand"}


def review(industry: str, delivered: Delivered, diagnostics: tuple[Diagnostic, ...]) -> list[Notice]:
    found = []
    if delivered.bounding:
        found.append(("bound", delivered.bounding))
    if delivered.fallback == "exact_relation":
        found.append(("exact_relation", delivered.reason))
    elif delivered.fallback not in NO_FALLBACK:
        found.append(("fallback", f"Fallback ({delivered.fallback.replace('_', ' ')}). {delivered.reason}"))
    for kind in delivered.equation.wrong_signs:
        found.append(("wrong_sign", f"The short-run effect of {_EFFECTS[kind]} has the wrong sign."))
    if failed := [test for test in diagnostics if test.p_value < DIAGNOSTIC_LEVEL]:
        listed = ", ".join(f"{test.name} (p = {test.p_value:.2g})" for test in failed)
        found.append(("diagnostic", f"Fails at 1%: {listed}."))
    return [Notice(industry, delivered.equation.paths.name, kind, message) for kind, message in found]
