"""What the words in a label suggest, in English and the Nordic languages."""

import re

_INDUSTRY = re.compile(
    r"industr|sector|sektor|branch|bransch|erhverv|næring|näring|toimiala|nace|activit", re.I
)
_OUTPUT = re.compile(r"\b(?:output|produ[ck]tion|produksjon|tuotos)\b", re.I)
_INPUT = re.compile(
    r"labou?r|energ|material|capital|kapital|machin|maskin|building|bygning|services|arbe[ij]d|fuel|electric",
    re.I,
)
# Figures in the previous year's prices, and growth rates, are no measure: they must be chained first.
_NO_MEASURE = re.compile(
    r"previous|foregående|föregående|forrige|change|[æe]ndring|vækst|vekst|growth|%", re.I
)
_MEASURES = {
    "value": re.compile(r"current prices|løbende|løpende|löpande|käyvin", re.I),
    "quantity": re.compile(r"constant|fixed|chained|faste|fasta|kædede|volum|\d{4}[- ]pri[cs]e", re.I),
    "price": re.compile(r"price ind|prisinde|deflator", re.I),
}


def suggests_industry(text: str) -> bool:
    return bool(_INDUSTRY.search(text))


def suggests_output(text: str) -> bool:
    return bool(_OUTPUT.search(text))


def suggests_item(text: str) -> bool:
    return suggests_output(text) or bool(_INPUT.search(text))


def suggested_measure(text: str) -> str | None:
    found = [measure for measure, words in _MEASURES.items() if words.search(text)]
    return found[0] if len(found) == 1 and not _NO_MEASURE.search(text) else None
