"""The names of an export: legal in the target, and distinct whatever their case."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from factordemand.errors import InputError
from factordemand.model.block import Block, Equation
from factordemand.model.calendar import CALENDAR_ROLES
from factordemand.model.expression import Variable
from factordemand.model.names import ROLES_WITH_KEYS, Names
from factordemand.model.tree import variables_of

FUNCTIONS = frozenset({"abs", "dlog", "exp", "log", "max", "min", "sqrt"})
ENDOGENOUS, EXOGENOUS = "endogenous", "exogenous"
ADDFACTOR, SWITCH, FIXED = "addfactor", "switch", "exogenised_value"


@dataclass(frozen=True)
class Naming:
    """A target's rules for names. The templates make a behavioural variable's three companions.

    `relative` is the add-factor of an equation in logs, and `additive` that of one in levels. Where the tool
    `multiplies`, it applies the former as (1 + add-factor) on the level. `made` are templates for the names
    that the tool itself makes from an endogenous variable. Names beyond the `longest` get a warning.
    """

    reserved: frozenset[str] = FUNCTIONS
    reserved_endings: tuple[str, ...] = ()
    upper_case: bool = False
    relative: str = "{}_j"
    additive: str = "{}_j"
    switch: str = "{}_d"
    fixed: str = "{}_x"
    multiplies: bool = False
    made: tuple[str, ...] = ()
    longest: int | None = None

    def allowed(self, name: str) -> str:
        taken = name.lower() in self.reserved or name.lower().endswith(self.reserved_endings)
        name = f"{name}_" if taken else name
        return name.upper() if self.upper_case else name

    def companions(self, equation: Equation, name: str) -> dict[str, str]:
        addfactor = self.additive if equation.form == "level" else self.relative
        templates = {ADDFACTOR: addfactor, SWITCH: self.switch, FIXED: self.fixed}
        return {kind: template.format(name) for kind, template in templates.items()}


@dataclass(frozen=True)
class Symbol:
    """A series of the databank. For a companion, `variable` is the one whose equation it belongs to."""

    name: str
    kind: str
    industry: str
    variable: Variable

    def __str__(self) -> str:
        own = self.kind in (ENDOGENOUS, EXOGENOUS)
        companion = "" if own else f"the {self.kind.replace('_', ' ')} of "
        return f"{companion}{self.variable.key} in industry {self.industry}"


def symbols_of(blocks: Sequence[Block], names: Names, naming: Naming) -> list[Symbol]:
    """Every block's symbols. Only one exogenous variable of several industries can share a name."""
    symbols = [symbol for block in blocks for symbol in _block_symbols(block, names, naming)]
    made = [
        Symbol(template.format(symbol.name), "tool's own copy", symbol.industry, symbol.variable)
        for symbol in symbols
        for template in naming.made
        if symbol.kind == ENDOGENOUS
    ]
    seen: dict[str, Symbol] = {}
    for symbol in symbols + made:
        other = seen.setdefault(symbol.name.lower(), symbol)
        if other is not symbol and not _shareable(other, symbol, names):
            raise InputError(
                f"The name {symbol.name} would mean both {other} and {symbol}; case is ignored. "
                + _remedy(other, symbol, names)
            )
    return symbols


def _block_symbols(block: Block, names: Names, naming: Naming) -> Iterator[Symbol]:
    equations = {equation.variable.key: equation for equation in block.equations}
    for key, variable in variables_of(block.equations).items():
        name = naming.allowed(names.name(variable, block.industry))
        yield Symbol(name, ENDOGENOUS if key in equations else EXOGENOUS, block.industry, variable)
        if key in equations and equations[key].behavioural:
            for kind, companion in naming.companions(equations[key], name).items():
                yield Symbol(companion, kind, block.industry, variable)


def _shareable(one: Symbol, other: Symbol, names: Names) -> bool:
    """Sharing is asked for by a pattern without {industry}. The databank checks that the series agree."""
    same = one.kind == other.kind == EXOGENOUS and one.variable == other.variable
    return same and (one.variable.role in CALENDAR_ROLES or "{industry}" not in names.pattern(one.variable))


def _remedy(one: Symbol, other: Symbol, names: Names) -> str:
    variable, pattern = other.variable, names.pattern(other.variable)
    if one.variable == variable and one.kind == other.kind:
        if "{industry}" not in pattern:
            return f"Put {{industry}} in its pattern '{pattern}' in the study's [names]."
        return f'Rename one in the study: under [names.industries], set "{other.industry}" = "..."'
    if (
        one.variable.role == variable.role
        and one.kind == other.kind
        and pattern == names.pattern(one.variable)
    ):
        if "{item}" not in pattern and "{input}" not in pattern:
            return f"Put {{item}} in the pattern '{pattern}' in the study's [names]."
        return f'Rename one in the study: under [names.inputs."{variable.item}"], set short = "..."'
    key = variable.role if variable.role in ROLES_WITH_KEYS else f"roles.{variable.role}"
    return f"Change the pattern of one of them in the study's [names], such as `{key}`, which is '{pattern}'."


def unused_names(names: Names, symbols: Sequence[Symbol]) -> list[str]:
    """The keys of [names] that match nothing: misspelt, or meant for another system."""
    variables = {symbol.variable for symbol in symbols}
    items, used_roles = {v.item for v in variables}, {v.role for v in variables}
    unused = [f"inputs.{item}" for item in names.inputs if item not in items]
    unused += [f"roles.{role}" for role in names.roles if role not in used_roles]
    for item, own in names.inputs.items():
        absent = [role for role in own.roles if item in items and Variable(role, item) not in variables]
        unused += [f"inputs.{item}.roles.{role}" for role in absent]
    return unused


def too_long(symbols: Sequence[Symbol], naming: Naming) -> list[str]:
    """The names beyond the tool's limit, or from which it makes one that is."""
    return [
        symbol.name
        for symbol in symbols
        for template in ("{}", *naming.made * (symbol.kind == ENDOGENOUS))
        if naming.longest and len(template.format(symbol.name)) > naming.longest
    ]
