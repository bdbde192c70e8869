"""The switch between running the search's inner functions as Python and running them compiled.

They are written once, in the part of Python that numba compiles: functions on numbers, lists, named tuples
and the arrays of `algebra`. `compilation.compiled` throws the switch.
"""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILABLE: list[Callable[..., Any]] = []
IN_FORCE: ContextVar[Mapping[Any, Any] | None] = ContextVar("compiled kernels", default=None)


def compilable(function: Function) -> Function:
    """Mark a function that compiled code calls. To Python it stays as it is."""
    COMPILABLE.append(function)
    return function


def is_compiled() -> bool:
    """Whether this is within `compiled()`."""
    return IN_FORCE.get() is not None


def kernel(function: Function) -> Function:
    """The form of an entry point that is in force."""
    kernels = IN_FORCE.get()
    return function if kernels is None else cast(Function, kernels[function])
