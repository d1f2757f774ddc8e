"""The decorators that make kernels.

This package alone uses llvmlite and numba's private parts. `tests/gnc/jit/test_private_parts.py`
has a test for each of those, to run before numba's version is raised.
"""

import types
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.extending import overload

from gnc.jit.cache import digest
from gnc.jit.debugging import keep_compiling
from gnc.jit.dispatcher import Kernel
from gnc.jit.translation import NO_ALLOCATION

Function = TypeVar("Function", bound=Callable[..., Any])

keep_compiling()


def kernel(function: Function) -> Function:
    """Compile `function` so that allocating is a compile error and arithmetic never raises."""
    return cast(Function, Kernel(function, {function.__module__}))


def inlined(function: Function) -> Function:
    """A `kernel` that is pasted into its callers. Keep it for hot leaves."""
    return cast(Function, Kernel(function, {function.__module__}, is_inlined=True))


def specialise(template: Function, **bound: Callable[..., Any] | str) -> Function:
    """Compile `template` with the named globals bound to these kernels, or to names of fields.

    A closure would do the same, but numba cannot cache one that holds a kernel. The template is a
    plain function, or an `inlined` one if the result is to be so too.
    """
    is_inlined = isinstance(template, Kernel) and template.is_inlined
    template = getattr(template, "py_func", template)
    function = types.FunctionType(template.__code__, template.__globals__ | bound)
    names = [
        x if isinstance(x, str) else f"{x.__module__}.{x.__qualname__}" for x in bound.values()
    ]
    function.__qualname__ = f"{template.__name__}_{digest(' '.join(names))}"
    callees = (cast(Any, x) for x in bound.values() if not isinstance(x, str))
    modules = {template.__module__}.union(*(callee.modules for callee in callees))
    return cast(Function, Kernel(function, modules, is_inlined=is_inlined))


def in_kernels(function: Callable[..., Any]) -> Callable[[Function], Function]:
    """numba's `overload`, for an implementation of `function` that cannot allocate."""
    return overload(function, jit_options=NO_ALLOCATION, strict=False)
