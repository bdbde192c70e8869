"""Ways to look through expressions. Long sums are taken apart by a loop, so their length is no limit."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from factordemand.model.expression import Call, Coefficient, Equation, Expression, Operation, Variable


def chain(operation: Operation) -> tuple[Expression, list[tuple[str, Expression]]]:
    """a + b - c as (a, [("+", b), ("-", c)]), and likewise a product. A power is a chain of one link."""
    if operation.operator == "**":
        return operation.left, [("**", operation.right)]
    family = ("+", "-") if operation.operator in ("+", "-") else ("*", "/")
    links: list[tuple[str, Expression]] = []
    first: Expression = operation
    while isinstance(first, Operation) and first.operator in family:
        links.append((first.operator, first.right))
        first = first.left
    return first, links[::-1]


def leaves(expression: Expression) -> Iterator[Expression]:
    """The numbers, coefficients and variables, from left to right."""
    pending = [expression]
    while pending:
        node = pending.pop()
        if isinstance(node, Operation):
            pending += [node.right, node.left]
        elif isinstance(node, Call):
            pending.append(node.argument)
        else:
            yield node


def variables_read(equation: Equation) -> list[Variable]:
    """What the equation needs in order to give its variable, with lags and without the add-factor."""
    own_past = [replace(equation.variable, lag=1)] if equation.form == "dlog" else []
    right = [leaf for leaf in leaves(equation.right) if isinstance(leaf, Variable)]
    return list(dict.fromkeys(own_past + right))


def variables_of(equations: Iterable[Equation]) -> dict[str, Variable]:
    """Every series by its key, the endogenous first. Add-factors are left out."""
    equations = tuple(equations)
    found = [equation.variable for equation in equations]
    found += [variable for equation in equations for variable in variables_read(equation)]
    return {variable.key: Variable(variable.role, variable.item) for variable in found}


def coefficients_of(equations: Iterable[Equation]) -> dict[str, float]:
    every = (leaf for equation in equations for leaf in leaves(equation.right))
    return {leaf.name: float(leaf.value) for leaf in every if isinstance(leaf, Coefficient)}


def with_values(expression: Expression, values: Mapping[str, Any]) -> Expression:
    """With other values for these coefficients. The solver takes an array as a value for each variant."""
    match expression:
        case Coefficient(name) if name in values:
            return Coefficient(name, values[name])
        case Operation(operator, left, right):
            return Operation(operator, with_values(left, values), with_values(right, values))
        case Call(function, argument):
            return Call(function, with_values(argument, values))
    return expression


def coefficient_name(item: str, term: str) -> str:
    """In a block, of the coefficient that the tables list under this input and term."""
    return f"{term}:{item}" if item else term


def term_of(coefficient: str) -> str:
    """The term in a name that `coefficient_name` has made."""
    return coefficient.partition(":")[0]
