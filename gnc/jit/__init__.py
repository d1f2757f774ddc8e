"""The decorators that make flight kernels."""

import types
from collections.abc import Callable
from typing import Any, TypeVar, cast

from gnc.jit.cache import digest
from gnc.jit.debugging import keep_compiling
from gnc.jit.dispatcher import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])

keep_compiling()


def kernel(function: Function) -> Function:
    """Compile `function` so that allocating is a compile error and arithmetic never raises."""
    return _compile(function, {function.__module__})


def inlined(function: Function) -> Function:
    """A `kernel` that is pasted into its callers. Keep it for hot leaves."""
    return _compile(function, {function.__module__}, forceinline=True)


def specialise(template: Function, **callees: Callable[..., Any]) -> Function:
    """Compile `template` with the named globals bound to these kernels.

    A closure would do the same, but numba cannot cache one that holds a kernel.
    """
    function = types.FunctionType(template.__code__, template.__globals__ | callees)
    names = [f"{callee.__module__}.{callee.__qualname__}" for callee in callees.values()]
    function.__qualname__ = f"{template.__name__}_{digest(' '.join(names))}"
    modules = {template.__module__}.union(*(cast(Any, c).modules for c in callees.values()))
    return cast(Function, _compile(function, modules))


def _compile(function: Function, modules: set[str], forceinline: bool = False) -> Function:
    return cast(Function, Kernel(function, modules, forceinline))
