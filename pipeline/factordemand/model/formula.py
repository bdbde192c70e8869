"""An equation as plain text, for people."""

from factordemand.errors import InputError
from factordemand.model.expression import Equation, Variable
from factordemand.model.printer import Notation, Printer

_SUBSCRIPTS = str.maketrans("-0123456789", "₋₀₁₂₃₄₅₆₇₈₉")


def formula(equation: Equation, *, digits: int = 4) -> str:
    """The equation with `digits` significant digits, and without its add-factor.

    For example: Δlog(quantity[labour]) = 0.4·Δlog(output) − 0.25·gap[labour]₋₁
    """
    if digits < 1:
        raise InputError(f"digits is {digits}, and must be at least 1.")
    notation = Notation(
        dlog="Δlog({})",
        minus="−",
        times="·",
        power="^",
        lag=lambda periods: f"-{periods}".translate(_SUBSCRIPTS),
        number=lambda value: f"{value:.{digits}g}",
    )
    return Printer(notation, _label).equation(equation)


def _label(variable: Variable) -> str:
    return f"{variable.role}[{variable.item}]" if variable.item else variable.role
