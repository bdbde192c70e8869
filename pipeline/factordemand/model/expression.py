"""An equation, whose right side is a tree that is built with Python's arithmetic operators."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal


class Expression:
    """A node of the tree."""

    def __add__(self, other: Expression | float) -> Expression:
        return Operation("+", self, _node(other))

    def __radd__(self, other: float) -> Expression:
        return Operation("+", _node(other), self)

    def __sub__(self, other: Expression | float) -> Expression:
        return Operation("-", self, _node(other))

    def __rsub__(self, other: float) -> Expression:
        return Operation("-", _node(other), self)

    def __mul__(self, other: Expression | float) -> Expression:
        return Operation("*", self, _node(other))

    def __rmul__(self, other: float) -> Expression:
        return Operation("*", _node(other), self)

    def __truediv__(self, other: Expression | float) -> Expression:
        return Operation("/", self, _node(other))

    def __rtruediv__(self, other: float) -> Expression:
        return Operation("/", _node(other), self)

    def __pow__(self, other: Expression | float) -> Expression:
        return Operation("**", self, _node(other))


@dataclass(frozen=True)
class Number(Expression):
    value: float


@dataclass(frozen=True)
class Coefficient(Expression):
    """A named parameter. The name is unique in its block and labels the covariances."""

    name: str
    value: float


@dataclass(frozen=True)
class Variable(Expression):
    """A series of one industry: what it is (`role`), and of which input or good (`item`)."""

    role: str
    item: str = ""
    lag: int = 0

    @classmethod
    def of(cls, key: str) -> Variable:
        """The inverse of `key`, for the names in a scenario or a table."""
        role, _, item = key.partition(":")
        return cls(role, item)

    @property
    def key(self) -> str:
        """The series' column in a block's data."""
        return f"{self.role}:{self.item}" if self.item else self.role


@dataclass(frozen=True)
class Operation(Expression):
    operator: Literal["+", "-", "*", "/", "**"]
    left: Expression
    right: Expression


@dataclass(frozen=True)
class Call(Expression):
    function: Literal["log", "exp"]
    argument: Expression


@dataclass(frozen=True)
class Equation:
    """`variable`, its log, or the change in its log, equals `right`.

    A behavioural equation has an add-factor, and its variable can be exogenised. An identity has neither.
    """

    variable: Variable
    form: Literal["level", "log", "dlog"]
    right: Expression
    behavioural: bool = False


def _node(value: Expression | float) -> Expression:
    return value if isinstance(value, Expression) else Number(float(value))


def log(argument: Expression) -> Expression:
    return Call("log", argument)


def exp(argument: Expression) -> Expression:
    return Call("exp", argument)


def substituted(expression: Expression, change: Callable[[Variable], Expression]) -> Expression:
    """The expression with `change` applied to each of its variables."""
    match expression:
        case Variable():
            return change(expression)
        case Operation(operator, left, right):
            return Operation(operator, substituted(left, change), substituted(right, change))
        case Call(function, argument):
            return Call(function, substituted(argument, change))
    return expression


def lag(expression: Expression, periods: int = 1) -> Expression:
    """The expression `periods` earlier. The lag goes onto each variable, as Gekko requires."""
    return substituted(expression, lambda variable: replace(variable, lag=variable.lag + periods))


def dlog(expression: Expression) -> Expression:
    return log(expression / lag(expression))


def total(terms: Iterable[Expression]) -> Expression:
    """The sum of the terms, or zero where there are none."""
    first, *rest = list(terms) or [Number(0.0)]
    return sum(rest, first)
