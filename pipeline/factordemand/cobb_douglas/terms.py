"""The terms of an error-correction equation, and the nine general models made of them."""

from dataclasses import dataclass
from functools import lru_cache

from factordemand.estimation import terms
from factordemand.estimation.terms import (
    CONSTANT,
    IMPULSE,
    LONG_RUN,
    SEASON,
    SHORT_RUN,
    STEP,
    Kind,
    change_in,
    lagged,
)
from factordemand.model import roles
from factordemand.model.expression import lag

GumName = str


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
        **SHORT_RUN,
        "lagged": Kind(
            "Level of {}, lag 1",
            "series",
            column=lambda term, sample: lagged(sample.log_level(roles.extra(term.series).key), 1, sample),
        ),
        "long_run": LONG_RUN,
        "season": SEASON,
        "step": STEP,
        "impulse": IMPULSE,
    }


CONST, ECM = Term("const"), Term("ecm")
SEASONS = tuple(Term("season", quarter) for quarter in (1, 2, 3, 4))
LONGEST_LAG = 2
LEVEL_KINDS = ("lagged", "step", "long_run")
"""The model has these in the desired level. A coefficient c of the first two has the long-run effect -c/β."""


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

_IN_GUMS = (CONST, ECM, *GUMS["a"].terms, *_lags("dtarget", 0, LONGEST_LAG))


@lru_cache(maxsize=1024)
def parse_term(name: str) -> Term:
    """The term that a study or an earlier run names."""
    term = Term.named(name)
    if not (term in _IN_GUMS or term.period or term.series):
        known = ", ".join(term.name for term in _IN_GUMS)
        raise ValueError(
            f"'{name}' is no term. Terms are {known}; dummies such as impulse_2009Q1 and step_2005; and "
            "short_run_SERIES and lagged_SERIES, for a series among the `regressors`."
        )
    return term
