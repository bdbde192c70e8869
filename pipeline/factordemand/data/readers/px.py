"""PX files, in which the Nordic statistics offices publish their tables."""

import codecs
import re

from factordemand.data.figures import Notation
from factordemand.data.names import tidy_name
from factordemand.data.periods import parse_periods, period_index
from factordemand.data.readers.cube import Cube, Dimension, crossed_positions
from factordemand.data.readers.headings import office_role
from factordemand.data.text import Decoded
from factordemand.errors import InputError

_START = re.compile(r'\s*[A-Z][A-Z\d_-]{3,}\s*(?:\[[\w-]+\])?\s*(?:\("[^\n]*?"\))?\s*=\s*["\w]')
_KEY = re.compile(r'\s*([\w-]+)\s*(\[[\w-]+\])?\s*(?:\(((?:"[^"]*"|[^")])*+)\))?\s*=')
_CONTENT = re.compile(r'((?:"[^"]*"|[^";]+)*+);')
_JOINED_STRINGS = re.compile(r'(?:"[^"]*"\s*)++')
_GOES_ON = re.compile(r'\s*[";]')
_RANGE = re.compile(r'"(\d{4,6})"?\s*-\s*"?(\d{4,6})"')
_FIGURE = re.compile(r'[^\s,;"]+')

_Keywords = dict[tuple[str, str], str]
"""The statements before DATA, in the file's main language, by keyword and variable."""


def is_px(start: str) -> bool:
    return bool(_START.match(start))


def declared_encoding(content: bytes) -> str | None:
    """The code page that a PX file names for itself."""
    match = re.search(rb'CODEPAGE\s*=\s*"([\w-]+)"', content[:100_000])
    try:
        codec = codecs.lookup(match[1].decode()).name if match else ""
    except LookupError:
        return None
    return codec if codec.startswith(("cp", "iso8859")) else None


def px_cube(decoded: Decoded, name: str) -> Cube:
    keywords, data = _statements(decoded.text, name)
    if any(keyword == "KEYS" for keyword, _ in keywords):
        raise InputError(
            f"{name} is a sparse PX file, with KEYS. Save it as an ordinary PX file or as JSON-stat."
        )
    variables = _texts(keywords, "STUB") + _texts(keywords, "HEADING")
    if not variables:
        raise InputError(f"{name} has neither STUB nor HEADING, so its figures have no names.")
    categories = [_categories(keywords, variable, name) for variable in variables]
    positions = crossed_positions([len(codes) for codes, _ in categories], name)
    cells = [match[0] for match, _ in zip(_FIGURE.finditer(data), range(len(positions[0]) + 1), strict=False)]
    if len(cells) != len(positions[0]):
        raise InputError(
            f"{name}: DATA has {'more' if len(cells) > len(positions[0]) else 'fewer'} figures than the "
            f"{len(positions[0]):,} that its variables call for. Download the file again."
        )
    dimensions = []
    for variable, (codes, labels), position in zip(variables, categories, positions, strict=True):
        names = (variable, *_texts(keywords, "VARIABLECODE", variable))
        role = "period" if ("TIMEVAL", variable) in keywords else office_role(names)
        dimensions.append(Dimension(names, codes, labels, position, role))
    unclosed = not data.rstrip().endswith(";") and not data[-1].isspace()
    return Cube(
        name,
        "px",
        tuple(dimensions),
        cells,
        lambda index: f"{name}, figure {index + 1}",
        Notation("."),
        decoded.remarks + ((f"{name} has no closing semicolon: check its last figure.",) if unclosed else ()),
        " ".join(_texts(keywords, "CONTENTS") or _texts(keywords, "TITLE")),
    )


def _statements(text: str, name: str) -> tuple[_Keywords, str]:
    """The keywords, and the text that follows DATA=."""
    keywords: _Keywords = {}
    position = 0
    while key := _KEY.match(text, position):
        keyword, language, variable = key[1].upper(), key[2], key[3]
        if keyword == "DATA":
            return keywords, text[key.end() :]
        if not (content := _CONTENT.match(text, key.end())):
            break
        if not language:
            keywords[keyword, "|".join(_strings(variable or ""))] = content[1]
        position = content.end()
        # Some offices end each paragraph of a note with a semicolon.
        while _GOES_ON.match(text, position) and (paragraph := _CONTENT.match(text, position)):
            position = paragraph.end()
    line = text.count("\n", 0, position) + 1
    raise InputError(
        f'{name}, after line {line}: expected KEYWORD="..."; or DATA=. The file is damaged or cut short.'
    )


def _texts(keywords: _Keywords, keyword: str, variable: str = "") -> tuple[str, ...]:
    return _strings(keywords.get((keyword, variable), ""))


def _strings(content: str) -> tuple[str, ...]:
    """A list of quoted strings. Those with no comma between are one string, broken over lines."""
    return tuple(tidy_name("".join(part.split('"')[1::2])) for part in _JOINED_STRINGS.findall(content))


def _listed_periods(keywords: _Keywords, variable: str, name: str) -> tuple[str, ...]:
    """TIMEVAL lists them all, or gives the first and the last: TLIST(A1, "2010"-"2012")."""
    content = keywords.get(("TIMEVAL", variable), "")
    if re.search(r"TLIST\s*\(\s*[HMW]", content):
        raise InputError(
            f"{name}: '{variable}' is not annual or quarterly. Only years and quarters can be used."
        )
    if not (ends := _RANGE.search(content)):
        return _strings(content)
    (first, last), per_year = parse_periods(ends.groups(), lambda _: f"{name}, TIMEVAL")
    step = 1 if last >= first else -1
    return tuple(period_index(range(first, last + step, step), per_year).astype(str))


def _categories(keywords: _Keywords, variable: str, name: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    labels = _texts(keywords, "VALUES", variable) or _listed_periods(keywords, variable, name)
    codes = _texts(keywords, "CODES", variable) or labels
    if not labels or len(codes) != len(labels):
        raise InputError(
            f"{name}: the variable '{variable}' has {len(labels)} VALUES and {len(codes)} CODES."
        )
    return codes, labels
