"""The study's [names] section: what the series are called in an exported model."""

import re
import unicodedata
from typing import Annotated

from pydantic import AfterValidator

from factordemand.errors import suggest
from factordemand.model.expression import Variable
from factordemand.settings import Code, Settings

_PLACEHOLDERS = ("{industry}", "{item}", "{input}")
_SPELT_OUT = {
    "æ": "ae",
    "ø": "oe",
    "å": "aa",
    "ä": "ae",
    "ö": "oe",
    "ü": "ue",
    "ß": "ss",
    "ð": "d",
    "þ": "th",
}
_LETTERS = str.maketrans({k.upper(): v.capitalize() for k, v in _SPELT_OUT.items() if k != "ß"} | _SPELT_OUT)


def _checked_pattern(pattern: str) -> str:
    if not pattern:
        raise ValueError("A pattern cannot be empty. Write one like 'fKnm{industry}'.")
    for placeholder in re.findall(r"\{[^{}]*\}|[{}]", pattern):
        if placeholder not in _PLACEHOLDERS:
            hint = suggest(placeholder, _PLACEHOLDERS)
            raise ValueError(f"The pattern '{pattern}' has the unknown placeholder {placeholder}. {hint}")
    return pattern


Pattern = Annotated[str, AfterValidator(_checked_pattern)]


class InputNames(Settings):
    """The patterns of one input, good or extra series. `short` stands for it in all other patterns."""

    short: Code | None = None
    quantity: Pattern | None = None
    price: Pattern | None = None
    desired: Pattern | None = None
    efficiency: Pattern | None = None
    gap: Pattern | None = None
    price_index: Pattern | None = None
    extra: Pattern | None = None
    roles: dict[str, Pattern] = {}


class Names(Settings):
    """Patterns for the names of series, in which {industry} and {item} (or {input}) are filled in.

    `roles` has patterns for roles that have no key here, `inputs` has those of single inputs, and
    `industries` has the text that stands for an industry's code.
    """

    output: Pattern = "x_{industry}"
    budget: Pattern = "budget_{industry}"
    quantity: Pattern = "q_{item}_{industry}"
    price: Pattern = "p_{item}_{industry}"
    desired: Pattern = "qw_{item}_{industry}"
    efficiency: Pattern = "e_{item}_{industry}"
    gap: Pattern = "gap_{item}_{industry}"
    price_index: Pattern = "pi_{item}_{industry}"
    extra: Pattern = "{item}_{industry}"
    time: Pattern = "trend"
    season: Pattern = "season{item}"
    impulse: Pattern = "imp{item}"
    roles: dict[str, Pattern] = {}
    inputs: dict[str, InputNames] = {}
    industries: dict[str, Code] = {}

    def pattern(self, variable: Variable) -> str:
        """The pattern in force: the input's own, else the role's."""
        for table in (self.inputs.get(variable.item, InputNames()), self):
            if variable.role in table.roles:
                return table.roles[variable.role]
            if variable.role in ROLES_WITH_KEYS and (pattern := getattr(table, variable.role, None)):
                return str(pattern)
        return f"{legal(variable.role)}_{{item}}_{{industry}}"

    def name(self, variable: Variable, industry: str) -> str:
        """The series' name: ASCII letters, digits and underscores, with a letter first."""
        item = self.inputs.get(variable.item, InputNames()).short or variable.item
        code = self.industries.get(industry, industry)
        pattern = self.pattern(variable).replace("{input}", "{item}")
        if not item:
            pattern = re.sub(r"_\{item\}|\{item\}_?", "", pattern)
        name = legal(
            re.sub(r"\{(item|industry)\}", lambda found: item if found[1] == "item" else code, pattern)
        )
        return name if name[:1].isalpha() else f"v{name}"


ROLES_WITH_KEYS = tuple(key for key in Names.model_fields if key not in ("roles", "inputs", "industries"))


def transliterated(text: str) -> str:
    """Nordic and German letters spelt out, and accents dropped."""
    decomposed = unicodedata.normalize("NFKD", unicodedata.normalize("NFC", text).translate(_LETTERS))
    return "".join(character for character in decomposed if not unicodedata.combining(character))


def legal(text: str) -> str:
    """Transliterated, with one underscore for each run of characters that a name cannot have."""
    return re.sub(r"[^A-Za-z0-9_]+", "_", transliterated(text))
