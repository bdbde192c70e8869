"""The study's [names] section: what the series are called in an exported model."""

import re
import unicodedata
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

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


def _own(what: str) -> Any:
    return Field(default=None, description=f"The pattern of its {what}, in place of the common one.")


def _common(default: str, what: str) -> Any:
    return Field(default=default, description=f"The pattern of {what}.")


class InputNames(Settings):
    """The patterns of one input, good or extra series."""

    short: Code | None = Field(default=None, description="The text that stands for it as {item}.")
    stands_for: Literal["machinery", "labour", "energy", "buildings", "materials"] | None = Field(
        default=None, description="Which of a preset's inputs it is, where its own name does not tell."
    )
    quantity: Pattern | None = _own("quantity")
    price: Pattern | None = _own("price")
    desired: Pattern | None = _own("long-run quantity")
    efficiency: Pattern | None = _own("efficiency index")
    gap: Pattern | None = _own("gap from the long run")
    price_index: Pattern | None = _own("nest's price index")
    extra: Pattern | None = _own("series, where it is an explanatory one")
    roles: dict[str, Pattern] = Field(default={}, description="Its patterns for other roles, by role.")


class Names(Settings):
    """Patterns for the names of exported series, in which {industry} and {item} (or {input}) are filled in.

    This calls the mills' output fXnz, and their machinery fKnmnz:

        machinery = {"quantity": "fKnm{industry}"}
        Names(output="fX{industry}", industries={"mills": "nz"}, inputs={"machinery": machinery})
    """

    preset: Literal["adam"] | None = Field(
        default=None, description="A host model's names and forms of equations. Other keys come before it."
    )
    output: Pattern = _common("x_{industry}", "output")
    budget: Pattern = _common("budget_{industry}", "an expenditure system's budget")
    quantity: Pattern = _common("q_{item}_{industry}", "an input's quantity")
    price: Pattern = _common("p_{item}_{industry}", "an input's price")
    desired: Pattern = _common("qw_{item}_{industry}", "an input's long-run quantity")
    efficiency: Pattern = _common("e_{item}_{industry}", "an efficiency index")
    gap: Pattern = _common("gap_{item}_{industry}", "an input's gap from the long run")
    price_index: Pattern = _common("pi_{item}_{industry}", "a price index")
    extra: Pattern = _common("{item}_{industry}", "an explanatory series")
    time: Pattern = _common("trend", "the time trend")
    season: Pattern = _common("season{item}", "a quarter's dummy")
    impulse: Pattern = _common("imp{item}", "a period's dummy")
    step: Pattern = _common("step{item}", "the dummy that is 1 from a period on")
    roles: dict[str, Pattern] = Field(default={}, description="The patterns of other roles, by role.")
    inputs: dict[str, InputNames] = Field(default={}, description="The patterns of single inputs, by input.")
    industries: dict[str, Code] = Field(
        default={}, description="The text that stands for each industry's code."
    )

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


ROLES_WITH_KEYS = tuple(
    key for key in Names.model_fields if key not in ("preset", "roles", "inputs", "industries")
)


def transliterated(text: str) -> str:
    """Nordic and German letters spelt out, and accents dropped."""
    decomposed = unicodedata.normalize("NFKD", unicodedata.normalize("NFC", text).translate(_LETTERS))
    return "".join(character for character in decomposed if not unicodedata.combining(character))


def legal(text: str) -> str:
    """Transliterated, with one underscore for each run of characters that a name cannot have."""
    return re.sub(r"[^A-Za-z0-9_]+", "_", transliterated(text))
