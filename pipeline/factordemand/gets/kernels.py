"""The switch between running the search's inner functions as Python and running them compiled.

They are written once, in the part of Python that numba compiles: functions on numbers, lists, named tuples
and the arrays of `algebra`. numba is imported only within `compiled()`, so nothing else waits for it.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Lock
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILABLE: list[Callable[..., Any]] = []
_compiling = Lock()
_in_force: ContextVar[Mapping[Any, Any] | None] = ContextVar("compiled kernels", default=None)


def compilable(function: Function) -> Function:
    """Mark a function that compiled code calls. To Python it stays as it is."""
    COMPILABLE.append(function)
    return function


@contextmanager
def compiled() -> Iterator[None]:
    """Run this thread's searches and regressions as machine code, with the same selections.

    The first use on a machine compiles them. That is cached on disk, so a later process only loads it.
    """
    from factordemand.gets.compiler import compiled_kernels

    with _compiling:
        token = _in_force.set(compiled_kernels())
    try:
        yield
    finally:
        _in_force.reset(token)


def is_compiled() -> bool:
    """Whether this is within `compiled()`."""
    return _in_force.get() is not None


def kernel(function: Function) -> Function:
    """The form of an entry point that is in force."""
    kernels = _in_force.get()
    return function if kernels is None else cast(Function, kernels[function])
