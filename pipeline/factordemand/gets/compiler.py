# mypy: ignore-errors
"""Compiles the kernels with numba. Only `compilation.compiled` imports this."""

import hashlib
import inspect
from functools import cache

import numba
from numba.extending import overload, register_jitable

from factordemand.gets import algebra, impulses, loops, regression, tree
from factordemand.gets.kernels import COMPILABLE

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
# Sums may be taken in any order, so that the processor can add several terms at once.
_LOOP_OPTIONS = _OPTIONS | {"fastmath": {"reassoc", "contract"}}

_INTEGERS, _MATRIX, _STACK = "int64[::1]", "float64[:, ::1]", "float64[:, :, ::1]"
_ENTRY_POINTS = {
    tree.search_tree: f"({_MATRIX}, {_INTEGERS}, int64, int64, {_INTEGERS}, {_INTEGERS}, {_STACK}, float64)",
    impulses.saturate: f"({_MATRIX}, {_STACK}, float64, boolean)",
    regression.solve: f"({_MATRIX},)",
    regression.rank: f"({_MATRIX},)",
    regression.inverses: f"({_STACK},)",
}


@cache
def compiled_kernels():
    """Each entry point's compiled form."""
    for name, loop in inspect.getmembers(loops, inspect.isfunction):
        _implement(loop, loop)
        if not name.startswith("_"):
            _implement(getattr(algebra, name), loop)
    for function in COMPILABLE:
        register_jitable(**_OPTIONS)(function)
    modules = {algebra, loops, *map(inspect.getmodule, (*COMPILABLE, *_ENTRY_POINTS, _compile))}
    version = hashlib.sha256("".join(sorted(map(inspect.getsource, modules))).encode()).hexdigest()
    return {function: _compile(function, types, version) for function, types in _ENTRY_POINTS.items()}


def _implement(function, loop):
    options = _LOOP_OPTIONS | {"forceinline": loop.__name__.startswith("_")}
    overload(function, jit_options=options, strict=False)(lambda *types: loop)


def _compile(function, types, version):
    """numba notices a change in the entry point's own file only, so its name carries a hash of them all."""
    function.__qualname__ = f"{function.__name__}_{version[:12]}"
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher.compile(types)
    dispatcher.disable_compile()
    return dispatcher
