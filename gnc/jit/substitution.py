"""A tree of kernels with some of them replaced, wherever in it they are called."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeAlias

from gnc.jit import Function, specialise
from gnc.jit.dispatcher import Kernel

Replacements: TypeAlias = Mapping[Callable[..., Any], Callable[..., Any]]


def substituted(root: Function, replacements: Replacements) -> Function:
    """Only the kernels that lead to a replacement are compiled again. The rest are shared.

    A replacement's own callees are replaced too, so it cannot call the kernel that it stands for.
    """

    @cache
    def visit(original: Any) -> Any:
        kernel: Any = replacements.get(original, original)
        scope = kernel.py_func.__globals__
        callees = [n for n in kernel.py_func.__code__.co_names if isinstance(scope.get(n), Kernel)]
        changed = {n: visit(scope[n]) for n in callees if visit(scope[n]) is not scope[n]}
        return specialise(kernel, **changed) if changed else kernel

    return visit(root)
