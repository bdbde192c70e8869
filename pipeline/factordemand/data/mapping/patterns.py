"""Name patterns such as fX{industry}, which tell what the series of a databank are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from factordemand.data.names import FILE_MEASURES, MEASURES, fold, role_of, says_current_prices, tidy_name
from factordemand.data.source import PLACEHOLDER, DataSource, Series
from factordemand.errors import InputError

Name = tuple[tuple[str, str], ...]
"""A series' code and label in each of the dimensions that name it."""

_LONGEST_NAME = 300


@dataclass(frozen=True)
class Meaning:
    """One way to read a series' name."""

    pattern: str
    industry: str | None = None
    item: str | None = None
    measure: str | None = None
    scale: float = 1.0


def measure_of(text: str, source: DataSource) -> str | None:
    """The measure that a word names: by the study, in full, or as p, q or v."""
    renamed = {fold(word): measure for word, measure in source.rename.measure.items()}
    measure = renamed.get(fold(text)) or {m[0]: m for m in MEASURES}.get(fold(text)) or role_of(text)
    return measure if measure in FILE_MEASURES else "value" if says_current_prices(text) else None


class Pattern:
    """A pattern has a part for each dimension, with | between. Case and spaces do not count."""

    def __init__(self, text: str, series: Series, source: DataSource) -> None:
        self.text = text
        self.is_exact = not PLACEHOLDER.search(text)
        self._source = source
        self._fixed = Meaning(text, series.industry, series.item, series.measure, series.scale)
        self._listed = {fold(code): code for code in source.industries or ()}
        # The shortest and the longest match differ where a name can be split in two ways.
        self._readings = [
            [self._compiled(part, any_text) for part in text.split("|")] for any_text in (".+?", ".+")
        ]

    @property
    def parts(self) -> int:
        return len(self._readings[0])

    def _compiled(self, part: str, any_text: str) -> re.Pattern[str]:
        words = [*FILE_MEASURES, "p", "q", "v", "volume", "cost", *self._source.rename.measure]
        choices = {"measure": words, "industry": self._source.industries}
        pieces = PLACEHOLDER.split(tidy_name(part))
        for index, piece in enumerate(pieces):
            if index % 2 == 0:
                pieces[index] = " ?".join(re.escape(letter) for letter in piece.replace(" ", ""))
                pieces[index] = " " if piece == " " else f" ?{pieces[index]} ?"
            else:
                listed = sorted(choices.get(piece) or (), key=len, reverse=any_text == ".+")
                pieces[index] = f"(?P<{piece}>{'|'.join(map(re.escape, listed)) or any_text})"
        return re.compile("".join(pieces), re.IGNORECASE)

    def meanings(self, name: Name) -> list[Meaning]:
        found = []
        for parts in self._readings if len(name) == self.parts else ():
            matches = [
                part.fullmatch(code[:_LONGEST_NAME]) or part.fullmatch(label[:_LONGEST_NAME])
                for part, (code, label) in zip(parts, name, strict=True)
            ]
            if not all(matches):
                return []
            taken = {
                role: text.strip()
                for match in filter(None, matches)
                for role, text in match.groupdict().items()
            }
            fixed = self._fixed
            measure = measure_of(taken["measure"], self._source) if "measure" in taken else fixed.measure
            industry, item = taken.get("industry", fixed.industry), taken.get("item", fixed.item)
            industry = industry and self._listed.get(fold(industry), industry)
            found.append(replace(fixed, industry=industry, item=item, measure=measure))
        return list(dict.fromkeys(found))


def match_names(names: Sequence[Name], patterns: Sequence[Pattern], file: str) -> list[Meaning | None]:
    """What each name means, or None where no pattern fits.

    Where several readings fit, a pattern without braces wins. Otherwise the one wins whose industry is
    known from a name with a single reading: beside L01, LW01 is LW{industry} and not L{industry}.
    """
    exact = {pattern.text for pattern in patterns if pattern.is_exact}
    readings = [[meaning for pattern in patterns for meaning in pattern.meanings(name)] for name in names]
    known = {fold(found[0].industry or "") for found in readings if len(found) == 1}
    chosen: list[Meaning | None] = []
    for name, found in zip(names, readings, strict=True):
        best = [meaning for meaning in found if meaning.pattern in exact] or found
        if len(best) > 1:
            best = [meaning for meaning in best if fold(meaning.industry or "") in known] or best
        if len(best) > 1:
            ways = " or as ".join(f"{m.pattern} (industry {m.industry}, item {m.item})" for m in best[:2])
            raise InputError(
                f"{file}: the series '{shown(name)}' can be read as {ways}. List the industry codes in "
                "the [[data]] table, as in industries = [...], or give the series a pattern of its own."
            )
        chosen.append(best[0] if best else None)
    return chosen


def shown(name: Name) -> str:
    return " | ".join(code for code, _ in name)
