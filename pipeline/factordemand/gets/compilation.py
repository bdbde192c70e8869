"""Turns the compiled kernels on. numba is imported only then, so nothing else waits for it."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

from factordemand.gets.kernels import IN_FORCE

_compiling = Lock()


@contextmanager
def compiled() -> Iterator[None]:
    """Run this thread's searches and regressions as machine code, with the same selections.

    The first use on a machine compiles them. That is cached on disk, so a later process only loads it.
    """
    from factordemand.gets.compiler import compiled_kernels

    with _compiling:
        token = IN_FORCE.set(compiled_kernels())
    try:
        yield
    finally:
        IN_FORCE.reset(token)
