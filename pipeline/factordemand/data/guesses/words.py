"""What the words in a label suggest, in English and the Nordic languages, and the codes of Eurostat."""

import re

from factordemand.data.names import OUTPUT, PREVIOUS
from factordemand.data.readers.klems_tables import ITEMS, VARIABLES


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.I)


_INDUSTRY = _words(
    r"industr|sector|sektor|branch|bransch|erhverv|næring|näring|toimiala|nace|activit|naics|^i?sic|^sni"
)
_AN_INDUSTRY = _words(
    r"industr|agricult|farm|forestry|fish|mining|manufactur|construction|retail|la?ndbru|jordbruk|bygg|handel"
)
_OUTPUT = _words(r"\b(?:output|produ[ck]tion|produksjon|tuotos)\b|^(?:P\.?1[KR]?|GO)\b")
_INPUT = _words(
    r"labou?r|energ|material|capital|kapital|machin|maskin|building|bygning|services|arbe[ij]d|fuel|electric|"
    r"intermediate"
)
# The inputs of the national accounts, each with the name that it gets. Labour has a cost and hours.
_TRANSACTIONS = {
    ("materials", "cost"): _words(
        r"^P\.?2[KD]?\b|intermediate consumption|forbrug i produktion|produktinnsats|insatsförbruk|välituote|"
        r"^förbrukning$"
    ),
    ("labour", "cost"): _words(
        r"^D\.?1[KD]?\b|compensation of employees|aflønning af ansatte|lønnskostnad|palkansaajakorvau"
    ),
    ("labour", "hours"): _words(r"^(?:SAL|EMP)_DC$|hours worked|præsterede timer|timeverk|arbetade timmar"),
}
_NO_INPUT = _words(
    r"^[BDP]\.?\d|value added|værditilvækst|bruttoprodukt|förädlingsvärde|arvonlisä|tax|skatt|subsidi|"
    r"surplus|overskud|driftsresultat|wages and sal|fixed capital|fast realkapital|kapitalslit|formation|"
    r"kapitalförslitning|^löner$"
)
_RATE = _words(r"change|[æäe]ndring|vækst|vekst|growth|%|per ?cent|pct|\bPCH?_|_PCH")
_PREVIOUS = _words(r"previous|foregående|föregående|forrige|edellisen|t ?- ?1\b|^PY[PR]")
_MEASURES = {
    "value": _words(r"current (?:pri|replac)|nominal|løbende|løpende|löpande|käyvin|^(?:CP|CRC)_"),
    "quantity": _words(
        r"constant|fixed pri|^fixed$|chain|^real$|faste|fasta|kædede|volum|quantit|\d{4}[- ]pri[cs]e|^CLV|"
        r"^THS_HW$|hours"
    ),
    "price": _words(r"price ind|prisinde|deflator|^PD\d"),
}


def suggests_industry(text: str) -> bool:
    """Whether this is what a column of industries may be called."""
    return bool(_INDUSTRY.search(text))


def names_an_industry(text: str) -> bool:
    return bool(_AN_INDUSTRY.search(text))


def suggests_output(text: str) -> bool:
    return (
        bool(_OUTPUT.search(text))
        and not transaction(text)
        and not re.search(r"tax|skatt|subsidi", text, re.I)
    )


def transaction(text: str) -> tuple[str, str] | None:
    """The input that a line of the national accounts is, and whether it has its cost or its hours."""
    return next((found for found, words in _TRANSACTIONS.items() if words.search(text)), None)


def is_no_input(text: str) -> bool:
    """Value added, taxes, investment and the like."""
    return bool(_NO_INPUT.search(text)) and not suggests_output(text) and not transaction(text)


def suggests_item(text: str) -> bool:
    return (
        suggests_output(text)
        or bool(transaction(text))
        or (bool(_INPUT.search(text)) and not is_no_input(text))
    )


def is_rate(text: str) -> bool:
    return bool(_RATE.search(text))


def suggested_measure(text: str) -> str | None:
    if is_rate(text):
        return None
    found = [measure for measure, words in _MEASURES.items() if words.search(text)]
    if _PREVIOUS.search(text):
        # An index on the previous year is a growth rate.
        return None if "price" in found or re.search(r"inde[xk]|= ?100", text, re.I) else PREVIOUS
    return found[0] if len(found) == 1 else None


def suggested_series(text: str) -> tuple[str, str] | None:
    """The item and the measure, of a label that tells both: 'Output, current prices', or GO_QI."""
    if text in VARIABLES:
        return ITEMS[VARIABLES[text][0]], VARIABLES[text][1]
    item, _ = transaction(text) or (OUTPUT if suggests_output(text) else None, "")
    measure = suggested_measure(text)
    return (item, measure) if item and measure else None
