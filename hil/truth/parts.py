"""A list of forces, torques or sensors, as one record of parameters and one kernel."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np

from gnc.jit import inlined, specialise
from gnc.records import Record, Struct
from hil.truth.algebra import ZERO, Triple, add

Kernel: TypeAlias = Callable[..., Any]
Ground: TypeAlias = Any  # an object of the ground's, which the truth may read but not import

UNBOUND: Any = None  # a global that `specialise` binds
name = part = earlier = combine = UNBOUND


class NoParameters(Struct):
    unused: int


def unconfigured(*arguments: Any) -> None:
    """The `configure` of a part with `NoParameters`."""


class Part(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def parameters(self) -> type[Struct]: ...


def layout(parts: Iterable[Part]) -> np.dtype:
    """Each one's parameters, under its name."""
    return np.dtype([(part.name, part.parameters.dtype) for part in parts])


def combined(kernels: Mapping[str, Kernel], combine: Kernel) -> Kernel:
    """A kernel that calls these in turn, and combines their results.

    Its first argument is a record of `layout`, from which each is given its own parameters.
    They all get the other arguments as they are.
    """
    (name, part), *others = kernels.items()
    total = specialise(_first, name=name, part=part)
    for name, part in others:
        total = specialise(_next, name=name, part=part, earlier=total, combine=combine)
    return total


def summed(kernels: Mapping[str, Kernel]) -> Kernel:
    """Of kernels that return vectors."""
    return combined(kernels, add)


@inlined
def zero(*arguments: Any) -> Triple:
    return ZERO


@inlined
def nothing(*arguments: Any) -> None:
    pass


@inlined
def _first(parameters: Record, *arguments: Any) -> Any:
    return part(parameters[name], *arguments)


@inlined
def _next(parameters: Record, *arguments: Any) -> Any:
    return combine(earlier(parameters, *arguments), part(parameters[name], *arguments))
