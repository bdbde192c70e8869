"""The fixed names of the accounts, and when two spellings are one name."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

OUTPUT = "output"
SHARED = "*"
KEYS = ["industry", "period", "item"]
MEASURES = ["price", "quantity", "value"]
PREVIOUS = "previous_year_prices"
FILE_MEASURES = [*MEASURES, PREVIOUS]
FLAG, BREAK = "flag", "b"
ROLES = [*KEYS, "measure"]

# What a column or dimension may be called, in English and the Nordic languages. A figure column holds
# the numbers of a long table in which something else tells the measure.
SYNONYMS = {
    "industry": "industries sector branche erhverv næring næringsgren bransch näringsgren toimiala nace",
    "period": "year quarter time date time_period timeperiod tid periode år aar kvartal dato vuosi",
    "item": "input factor faktor",
    "measure": "prisenhed priceunit",
    "price": "prices pris",
    "quantity": "quantities volume mængde mengde volum volym",
    "value": "values cost værdi verdi värde",
    "figure": "indhold obs_value obsvalue",
    PREVIOUS: "pyp previousyear'sprices previousyear’sprices previousyearsprices previousyearprices "
    "foregåendeårspriser föregåendeårspriser forrigeårspriser edellisenvuodenhinnoin",
    FLAG: "flags obs_flag obs_status obsflag obsstatus",
}
_CURRENT_PRICES = ("currentprices", "løbendepriser", "løpendepriser", "löpandepriser", "käyvinhinnoin")
_ROLE_OF = {word: role for role, words in SYNONYMS.items() for word in (role, *words.split())}
_UNIT = re.compile(r"[(\[][^(\[]*[)\]]$")


def tidy_name(text: str) -> str:
    """Without stray spaces, and with å as one character however it was stored."""
    return " ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").split())


def fold(text: str) -> str:
    """Equal for spellings that differ only in case or spaces."""
    return tidy_name(unicodedata.normalize("NFKC", text)).replace(" ", "").casefold()


def role_of(heading: str) -> str | None:
    """The role that a heading such as "Year" or "Value (mill. kr)" names."""
    return _ROLE_OF.get(_UNIT.sub("", fold(heading[:200])))


def says_current_prices(text: str) -> bool:
    return _UNIT.sub("", fold(text[:200])) in _CURRENT_PRICES


def one_spelling(counts: Mapping[str, int]) -> dict[str, str]:
    """Each spelling's chosen form: the commonest, and among equals the last in sorting (lower case)."""
    chosen = {fold(name): name for name in sorted(counts, key=lambda name: (counts[name], name))}
    return {name: chosen[fold(name)] for name in counts}


def some(names: Iterable[object], most: int = 6) -> str:
    """A list for a message, cut short where it is long."""
    texts = [shortened(str(name)) for name in names]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def shortened(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."
