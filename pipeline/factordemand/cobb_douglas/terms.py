"""The terms of an error-correction equation, and the nine general models made of them."""

import re
from dataclasses import dataclass
from typing import Literal, get_args

Kind = Literal["const", "ecm", "dv", "dx", "dp", "dtarget", "season", "impulse"]
GumName = Literal["a", "b", "c", "d", "e", "f", "g", "h", "i"]


@dataclass(frozen=True)
class Term:
    """`index` is the lag, or the quarter of a seasonal. An impulse has a `period` instead."""

    kind: Kind
    index: int = 0
    period: str = ""

    @property
    def name(self) -> str:
        return self.kind if self.kind in ("const", "ecm") else f"{self.kind}_{self.period or self.index}"

    @property
    def lag(self) -> int:
        return 0 if self.kind == "season" else self.index

    @property
    def is_economic(self) -> bool:
        return self.kind not in ("const", "season", "impulse")

    @property
    def position(self) -> tuple[int, int, str]:
        """Sorts terms as an equation is written."""
        return get_args(Kind).index(self.kind), self.index, self.period


CONST, ECM = Term("const"), Term("ecm")
SEASONS = tuple(Term("season", quarter) for quarter in (1, 2, 3, 4))
LONGEST_LAG = 2


def _lags(kind: Kind, first: int, last: int) -> tuple[Term, ...]:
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

_BY_NAME = {term.name: term for term in (CONST, ECM, *GUMS["a"].terms, *_TARGET)}


def parse_term(name: str) -> Term:
    """The term that a study or an earlier run names."""
    if impulse := re.fullmatch(r"impulse_(\d{4}(Q[1-4])?)", name):
        return Term("impulse", period=impulse[1])
    if name not in _BY_NAME:
        raise ValueError(
            f"'{name}' is no term. Terms are {', '.join(_BY_NAME)} and impulse_2009Q1 or the like."
        )
    return _BY_NAME[name]
