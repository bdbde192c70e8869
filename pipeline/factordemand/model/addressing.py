"""Which series the words of a scenario mean, and the check that each word means some."""

from collections.abc import Callable, Collection, Iterable, Sequence

from factordemand.errors import InputError, suggest
from factordemand.model import roles
from factordemand.model.block import Block, Model
from factordemand.model.calendar import CALENDAR_ROLES
from factordemand.model.continuation import anchored
from factordemand.model.expression import Variable
from factordemand.model.program import Program, program_of
from factordemand.model.scenario import Change, IndustryScenario, Scenario

Vocabulary = dict[str, list[int]]
"""The slots that each word stands for in one block."""
ALL_PRICES = ("price", "prices")


def exogenous_words(program: Program) -> Vocabulary:
    """A key ("price:energy") is one series, and a role ("price", or "prices") is all that have it."""
    words: Vocabulary = {}
    for variable in program.exogenous:
        if variable.role not in (*CALENDAR_ROLES, "addfactor", "residual_factor"):
            plural = ALL_PRICES if variable.role in roles.PRICE_ROLES else ()
            for word in dict.fromkeys([variable.role, *plural, variable.key]):
                words.setdefault(word, []).append(program.slots[variable.key])
    # A neutral efficiency index has its role as its key, and the word then means that index alone.
    return {word: [program.slots[word]] if word in program.slots else slots for word, slots in words.items()}


def growth_rates(program: Program, scenario: Scenario) -> dict[int, float]:
    """Per cent a year, by slot. An industry's rate beats the common one, and then the narrower word wins."""
    words, own = exogenous_words(program), scenario.industries.get(program.industry, IndustryScenario())
    return {
        slot: rates[word]
        for rates in (scenario.growth, own.growth)
        for word in sorted(rates, key=lambda word: (bool(Variable.of(word).item), word not in ALL_PRICES))
        for slot in words.get(word, [])
    }


def behavioural_keys(program: Program) -> Vocabulary:
    return {e.variable.key: [slot] for slot, e in enumerate(program.equations) if e.behavioural}


def exogenisable_words(program: Program) -> Vocabulary:
    """A behavioural variable by its key, and a quantity also by its input alone."""
    keys = behavioural_keys(program)
    variables = {slot: program.variables[slot] for (slot,) in keys.values()}
    return {v.item: [slot] for slot, v in variables.items() if v.role == "quantity"} | keys


def holdable_words(program: Program) -> Vocabulary:
    """Those, and "expectations" for all that the user costs have."""
    expected = [
        slot for slot, e in enumerate(program.equations) if e.variable.role in roles.EXPECTATION_ROLES
    ]
    return exogenisable_words(program) | ({"expectations": expected} if expected else {})


def equation_words(program: Program) -> Vocabulary:
    """A behavioural equation by its variable's key, or by its input."""
    first_wins = reversed(behavioural_keys(program).values())
    by_input = {program.variables[slot].item: [slot] for (slot,) in first_wins}
    return {item: slots for item, slots in by_input.items() if item} | exogenisable_words(program)


def path_words(program: Program) -> Vocabulary:
    """The single series that can be given in levels."""
    single = {word: [program.slots[word]] for word in exogenous_words(program) if word in program.slots}
    return single | behavioural_keys(program)


def shock_words(program: Program) -> Vocabulary:
    addfactors = {
        f"addfactor:{w}": [addfactor_slot(program, s)] for w, (s,) in equation_words(program).items()
    }
    return exogenous_words(program) | behavioural_keys(program) | addfactors


def addfactor_slot(program: Program, equation: int) -> int:
    return program.slots[roles.addfactor(program.variables[equation]).key]


def chosen_blocks(model: Model, industries: Collection[str] | None) -> tuple[Block, ...]:
    """Those of the industries, ready to be projected."""
    if not model.blocks:
        raise InputError(f"{model.system} has no equations, since no industry was estimated.")
    if isinstance(industries, str) or (industries is not None and not industries):
        raise InputError("Give `industries` as a list of at least one code, or leave it out.")
    check_industries(model, industries or ())
    return tuple(anchored(b) for b in model.blocks if industries is None or b.industry in industries)


def check_industries(model: Model, codes: Iterable[str]) -> None:
    """Looking up a code that the model lacks raises the error."""
    for code in codes:
        model[code]


def check_word(
    word: str, vocabulary: Callable[[Program], Vocabulary], blocks: Sequence[Block], use: str
) -> None:
    """Not every industry has every input, so it is enough that one of `blocks` knows the word."""
    programs = [program_of(block) for block in blocks]
    known = dict.fromkeys(entry for program in programs for entry in vocabulary(program))
    if word in known or not blocks:
        return
    if any(key in program.slots for program in programs for key in (word, roles.quantity(word).key)):
        hint = f"It is in the model, but here you can use only: {', '.join(list(known)[:20])}."
    elif (role := Variable.of(word).role) in (*roles.RATE_ROLES, "investment_price", "expectations"):
        hint = f"The user cost is in the model where the study has in_model = true. {suggest(word, known)}"
    elif role in roles.HOST_ROLES:
        hint = "Add --host-series, or set host_series = true under [model] in the study."
    else:
        hint = suggest(word, known)
    where = f" in industry {blocks[0].industry}" if len(blocks) == 1 else ""
    raise InputError(f"'{word}' cannot {use}{where}. {hint}")


def check_scenario(model: Model, scenario: Scenario) -> None:
    """Refuse a misspelt name. The whole model counts, so one scenario serves any choice of industries."""

    def within(change: Change) -> list[Block]:
        check_industries(model, change.industries or ())
        return [block for block in model.blocks if change.concerns(block.industry)]

    check_industries(model, scenario.industries)
    for word in scenario.growth:
        check_word(word, exogenous_words, model.blocks, "be given a growth rate")
    for code, own in scenario.industries.items():
        for word in own.growth:
            check_word(word, exogenous_words, [model[code]], "be given a growth rate")
    for addfactor in scenario.addfactors:
        check_word(addfactor.input, equation_words, within(addfactor), "have an add-factor")
    for exogenise in scenario.exogenise:
        check_word(exogenise.input, holdable_words, within(exogenise), "be exogenised")
    for word in scenario.hold:
        check_word(word, holdable_words, model.blocks, "be held")
    for shock in scenario.shocks:
        check_word(shock.variable, shock_words, within(shock), "be shocked")
        if shock.points is not None and Variable.of(shock.variable).role not in roles.RATE_ROLES:
            raise InputError(f"'{shock.variable}' is not a rate, so its shock must be in per cent.")
