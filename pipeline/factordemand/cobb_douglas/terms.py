"""The terms of an error-correction equation, and the nine general models made of them."""

from dataclasses import dataclass
from typing import Literal

from factordemand.estimation import terms
from factordemand.estimation.terms import CONSTANT, IMPULSE, SEASON, Kind, change_in, lagged
from factordemand.model.expression import lag

GumName = Literal["a", "b", "c", "d", "e", "f", "g", "h", "i"]


class Term(terms.Term):
    """The series are those of `InputPaths.log_level` in the data, and of `block._demand` in the model."""

    kinds = {
        "const": CONSTANT,
        "ecm": Kind(
            "Gap, lag 1 (β)",
            column=lambda _, sample: lagged(sample.log_level("gap"), 1, sample),
            expression=lambda _, levels: lag(levels["gap"]),
        ),
        "dv": change_in("quantity", "Δlog input"),
        "dx": change_in("output", "Δlog output"),
        "dp": change_in("relative_price", "Δlog relative price"),
        "dtarget": change_in("desired", "Δlog desired input"),
        "season": SEASON,
        "impulse": IMPULSE,
    }


CONST, ECM = Term("const"), Term("ecm")
SEASONS = tuple(Term("season", quarter) for quarter in (1, 2, 3, 4))
LONGEST_LAG = 2


def _lags(kind: str, first: int, last: int) -> tuple[Term, ...]:
    return tuple(Term(kind, lag) for lag in range(first, last + 1))


@dataclass(frozen=True)
class Gum:
    """A general model's candidates. The constant and the lagged gap are in every one, and are kept."""

    terms: tuple[Term, ...]
    impulses: bool = False


_OWN_LAG = _lags("dv", 1, 1)
_OUTPUT_AND_PRICE = _OWN_LAG + _lags("dx", 0, 1) + _lags("dp", 0, 1)
_TARGET = _OWN_LAG + _lags("dtarget", 0, 1)

GUMS: dict[GumName, Gum] = {
    "a": Gum(_lags("dv", 1, 2) + _lags("dx", 0, 2) + _lags("dp", 0, 2) + SEASONS, impulses=True),
    "b": Gum(_OUTPUT_AND_PRICE + SEASONS, impulses=True),
    "c": Gum(_OUTPUT_AND_PRICE + SEASONS),
    "d": Gum(_OWN_LAG + _lags("dx", 0, 1) + SEASONS),
    "e": Gum(_OWN_LAG + SEASONS),
    "f": Gum(_OWN_LAG),
    "g": Gum(_TARGET + SEASONS, impulses=True),
    "h": Gum(_TARGET + SEASONS),
    "i": Gum(_TARGET),
}
"""Equations 12a to 12i of Hungnes (2013)."""

_IN_GUMS = (CONST, ECM, *GUMS["a"].terms, *_TARGET[1:])


def parse_term(name: str) -> Term:
    """The term that a study or an earlier run names."""
    term = Term.named(name)
    if not (term in _IN_GUMS or term.period):
        known = ", ".join(term.name for term in _IN_GUMS)
        raise ValueError(f"'{name}' is no term. Terms are {known} and impulse_2009Q1 or the like.")
    return term
