"""Any text as LaTeX that pdflatex sets as it reads."""

import re
import unicodedata
from functools import lru_cache

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi {o} pi rho varsigma sigma"
_GREEK += " tau upsilon phi chi psi omega"
_MATHS = {
    **{chr(ord("α") + i): name if "{" in name else f"\\{name}" for i, name in enumerate(_GREEK.split())},
    **{letter: f"\\{unicodedata.name(letter).split()[-1].title()}" for letter in "ΓΔΘΞΠΣΦΨΩ"},
    **{letter: f"_{{{text}}}" for letter, text in zip("₀₁₂₃₄₅₆₇₈₉₋ᵢⱼₖ", "0123456789-ijk", strict=True)},
    "Λ": r"\Lambda",
    "−": "-",
    "·": r"\cdot",
    "→": r"\rightarrow",
    "∞": r"\infty",
    "≤": r"\leq",
    "≥": r"\geq",
    "√": r"\surd",
}
_REPLACEMENTS = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    # Braces keep the start of a row from being read as an option of the line break.
    **{character: f"{{{character}}}" for character in "[]*"},
    **{letter: f"${maths}$" for letter, maths in _MATHS.items()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "`": r"\textasciigrave{}",
    '"': r"\textquotedbl{}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    "€": r"\texteuro{}",
}
_NOT_IN_THE_FONT = "ĦħĸĿŀŉŦŧſ"
_DOUBLED = re.compile(r"([-,'])(?=\1)")


@lru_cache(maxsize=2**16)
def latex_text(text: str) -> str:
    """A character that the standard fonts lack is written as its code, such as [U+4E2D]."""
    pieces = _DOUBLED.split(unicodedata.normalize("NFC", text))
    written = ("".join(map(_character, piece)) + "{}" * (i % 2) for i, piece in enumerate(pieces))
    return "".join(written)


def _character(character: str) -> str:
    if character in _REPLACEMENTS:
        return _REPLACEMENTS[character]
    if character.isspace():
        return " "
    if " " < character <= "~" or ("¡" <= character <= "ſ" and character not in _NOT_IN_THE_FONT):
        return character
    return f"{{[}}U+{ord(character):04X}{{]}}"
