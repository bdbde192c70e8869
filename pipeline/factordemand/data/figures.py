"""Numbers as people write them: either decimal mark, grouped thousands, and the offices' symbols."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from factordemand.data.names import shortened
from factordemand.errors import InputError

Cell = str | float
"""A table's cell: a number where the file types it as one, otherwise stripped text. Empty is ""."""

_MISSING = ["", "…", ":", "m", "na", "n/a", "n.a.", "<na>", "nan", "null", "none", "#n/a", "#i/t", "#saknas!"]
SYMBOLS = {
    **dict.fromkeys([*_MISSING, *("." * dots for dots in range(1, 10))], math.nan),
    **dict.fromkeys("-–—−", 0.0),
}
_ERROR = re.compile(r"#(?:[\w/]+[!?]|NOT CALCULATED|ERROR|Err:\d+)")
_SPACES = " \u00a0\u202f\u2009'’"


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<by>[{other}{_SPACES}])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*"
    digits = rf"(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    return re.compile(rf"[-+−–]?(?:{digits})(?:[eE][-+−]?[0-9]+)?\s*\*?")


_GRAMMAR = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PYTHON = {mark: str.maketrans(f"{mark}−–", ".--", f"{other}{_SPACES}*") for mark, other in (".,", ",.")}
_MARK_NAME = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Notation:
    """How a file writes numbers. `stated` is the decimal mark by the study or the format.

    `usual` is the mark to take where no number settles it, and `all_cells` may be searched for one that does.
    """

    stated: str | None = None
    usual: str | None = None
    all_cells: Iterable[Cell] = ()


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(grammar.fullmatch(cell) for grammar in _GRAMMAR.values())


def is_figure(cell: Cell) -> bool:
    """A number, or a symbol that stands in for one."""
    return cell != "" and (is_number(cell) or _symbol(str(cell)) is not None)


def is_error(cell: Cell) -> bool:
    """What a spreadsheet shows for a formula that failed, in any language: #DIV/0!, #VÆRDI!, #NAME?."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def parse_figures(
    cells: Sequence[Cell], place: Callable[[int], str], notation: Notation
) -> NDArray[np.float64]:
    """Each cell as the nearest float, with NaN for what is missing. One file has one decimal mark."""
    texts = list(dict.fromkeys(cell for cell in cells if isinstance(cell, str)))

    def quoted(text: str) -> str:
        return f"{place(cells.index(text))}: '{shortened(text)}'"

    mark = notation.stated or _decimal_mark(texts, notation, quoted)
    known: dict[Cell, float] = {}
    for text in texts:
        if (figure := _figure(text, mark)) is None:
            raise InputError(f"{quoted(text)} {_why_not(text, mark)}")
        known[text] = figure
    figures = np.array([known.get(cell, cell) for cell in cells], dtype=float)
    for index in np.flatnonzero(np.isinf(figures))[:1]:
        raise InputError(f"{place(int(index))}: the number is infinite. Correct it.")
    return figures


def is_readable(cell: Cell) -> bool:
    return cell == "" or (is_figure(cell) and cell not in (math.inf, -math.inf))


def _figure(text: str, mark: str) -> float | None:
    if text.isascii() and text.replace(mark, "", 1).isdigit():  # Nearly all are, and skip the slow grammar.
        return float(text.replace(mark, "."))
    return float(text.translate(_TO_PYTHON[mark])) if _GRAMMAR[mark].fullmatch(text) else _symbol(text)


def _symbol(text: str) -> float | None:
    return SYMBOLS.get(text.lower())


def _decimal_mark(texts: list[str], notation: Notation, quoted: Callable[[str], str]) -> str:
    """The mark of the first number that only one mark can read. 1.234 and 1,234 settle nothing."""
    if mark := _first_evidence(texts):
        return mark
    doubtful = next((text for text in texts if ("." in text or "," in text) and is_number(text)), None)
    if doubtful is None:
        return "."
    if mark := _first_evidence(notation.all_cells):
        return mark
    if notation.usual and not any("," in text for text in texts):
        return notation.usual
    raise InputError(
        f"{quoted(doubtful)} is ambiguous: the mark may set off decimals or thousands, and no other number "
        "settles it. Give it a fourth decimal or remove the mark; or, in a study's [[data]] table, "
        'state decimal = "." or decimal = ",".'
    )


def _first_evidence(cells: Iterable[Cell]) -> str | None:
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = [mark for mark, grammar in _GRAMMAR.items() if grammar.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None


def _why_not(text: str, mark: str) -> str:
    if is_number(text):
        return f"does not fit the decimal {_MARK_NAME[mark]} of the file. Use one mark throughout."
    if text.lower().lstrip("+-") in ("inf", "infinity", "∞"):
        return "is infinite. Correct it."
    if text.startswith("#"):
        return "is a spreadsheet's error, not a number. Mend the formula."
    return "is not a number. Write a plain number, or leave the cell empty where it is missing."
