"""Expressions as text. A Notation holds all that differs between the languages."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from factordemand.model.expression import (
    Call,
    Coefficient,
    Equation,
    Expression,
    Number,
    Operation,
    Variable,
    lag,
)
from factordemand.model.tree import chain

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "**": _POWER}


def exact(value: float) -> str:
    """The shortest decimal that reads back as the same float. No exponent, which not all tools read."""
    return np.format_float_positional(value, trim="-")


@dataclass(frozen=True)
class Notation:
    """`log`, `exp` and `dlog` are templates for their argument. `number` writes one without a sign."""

    log: str = "log({})"
    exp: str = "exp({})"
    dlog: str = "dlog({})"
    minus: str = "-"
    times: str = "*"
    power: str = "**"
    lag: Callable[[int], str] = "(-{})".format
    number: Callable[[float], str] = exact


@dataclass(frozen=True)
class Printer:
    """Never writes two operators in a row, nor a minus whose meaning depends on the language."""

    notation: Notation
    name: Callable[[Variable], str]

    def left_side(self, equation: Equation) -> str:
        template = {"level": "{}", "log": self.notation.log, "dlog": self.notation.dlog}[equation.form]
        return template.format(self.name(equation.variable))

    def equation(self, equation: Equation) -> str:
        return f"{self.left_side(equation)} = {self.text(equation.right)}"

    def text(self, node: Expression) -> str:
        notation = self.notation
        match node:
            case Number() | Coefficient():
                return (notation.minus if node.value < 0 else "") + notation.number(abs(float(node.value)))
            case Variable():
                return self.name(node) + (notation.lag(node.lag) if node.lag else "")
            case Call("log", Operation("/", now, before)) if before != now and before == lag(now):
                return notation.dlog.format(self.text(now))
            case Call(function, argument):
                return (notation.log if function == "log" else notation.exp).format(self.text(argument))
            case Operation("**", base, exponent):
                return self._operand(base, _ATOM) + notation.power + self._operand(exponent, _ATOM)
            case Operation("*", Number(-1.0), factor) if not isinstance(
                factor, Operation | Number | Coefficient
            ):
                return notation.minus + self.text(factor)
            case Operation("*" | "/"):
                first, links = chain(node)
                signs = {"*": notation.times, "/": "/"}
                factors = (signs[operator] + self._operand(factor, _POWER) for operator, factor in links)
                return self._bracketed(first, _PRODUCT) + "".join(factors)
            case Operation():
                first, links = chain(node)
                return self.text(first) + "".join(self._term(operator, term) for operator, term in links)
        raise TypeError(f"{node!r} is not an expression.")

    def _term(self, operator: str, term: Expression) -> str:
        """A term after the first, whose own minus sign merges with the operator."""
        text, minus = self._bracketed(term, _SUM if operator == "+" else _PRODUCT), self.notation.minus
        subtracted = (operator == "-") != text.startswith(minus)
        return f" {minus if subtracted else '+'} {text.removeprefix(minus)}"

    def _bracketed(self, node: Expression, binding: int) -> str:
        loose = isinstance(node, Operation) and _BINDING[node.operator] < binding
        return f"({self.text(node)})" if loose else self.text(node)

    def _operand(self, node: Expression, binding: int) -> str:
        text = self._bracketed(node, binding)
        return f"({text})" if text.startswith(self.notation.minus) else text
