"""The warnings that a delivered equation gives rise to."""

from factordemand.cobb_douglas.equation import Delivered
from factordemand.cobb_douglas.given import Specification
from factordemand.cobb_douglas.tables import DIAGNOSTIC_LEVEL
from factordemand.errors import Notice
from factordemand.gets.diagnostics import Diagnostic

_EFFECTS = {"dx": "output", "dp": "the relative price", "dtarget": "desired demand"}


def review(
    industry: str, delivered: Delivered, diagnostics: tuple[Diagnostic, ...], earlier: Specification | None
) -> list[Notice]:
    found = []
    if delivered.fallback != "none":
        found.append(("fallback", f"Fallback ({delivered.fallback.replace('_', ' ')}). {delivered.reason}"))
    for kind in delivered.equation.wrong_signs:
        found.append(("wrong_sign", f"The short-run effect of {_EFFECTS[kind]} has the wrong sign."))
    failed = [test for test in diagnostics if test.p_value < DIAGNOSTIC_LEVEL]
    newly = [test for test in failed if earlier and test.name not in earlier.failed_tests]
    if newly:
        found.append(("newly_failed", f"Newly fails at 1%: {_listed(newly)}."))
    if others := [test for test in failed if test not in newly]:
        found.append(("diagnostic", f"Fails at 1%: {_listed(others)}."))
    return [Notice(industry, delivered.equation.paths.name, kind, message) for kind, message in found]


def _listed(tests: list[Diagnostic]) -> str:
    return ", ".join(f"{test.name} (p = {test.p_value:.2g})" for test in tests)
