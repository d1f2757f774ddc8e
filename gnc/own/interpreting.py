"""A compiled part run as plain Python, under NUMBA_DISABLE_JIT, for a debugger to stop in."""

import threading
from collections.abc import Callable
from functools import partial
from types import FunctionType
from typing import Any, TypeAlias

import numpy as np

from gnc.jit import kernel
from gnc.jit.cache import digest
from gnc.jit.callbacks import callback
from gnc.law_errors import keep_exception
from gnc.own.printing import labelling_prints
from gnc.records import Array, Record

# It is given the record, and `call(step, seen, *others)`, which runs the user's function.
Driver: TypeAlias = Callable[[Record, Callable[..., Any]], None]

part_name: str  # bound by `interpreter`

_parts: dict[str, tuple[Callable[..., Any], np.dtype, Driver]] = {}
_chosen = threading.local()


def interpreter(name: str, function: Callable[..., Any], layout: np.dtype, drive: Driver) -> Any:
    """A kernel that takes a record of this layout, and gives it to `drive`."""
    _parts[name] = function, layout, drive
    caller = FunctionType(_call_python.__code__, globals() | {"part_name": name})
    caller.__qualname__ = f"{caller.__name__}_{digest(name)}"
    return kernel(caller)


def _call_python(record: Record) -> None:
    _choose(part_name)  # noqa: F821
    if _run(record):
        raise RuntimeError


class _Fields:
    """A record whose fields are attributes, as in a kernel."""

    def __init__(self, record: Record) -> None:
        vars(self)["_record"] = record

    def __getattr__(self, name: str) -> Any:
        if name not in self._record.dtype.names:
            raise AttributeError(f"there is no field {name}")
        value = self._record[name]
        return _Fields(value) if isinstance(value, np.void) else value

    def __setattr__(self, name: str, value: Any) -> None:
        self._record[name] = value

    __getitem__, __setitem__ = __getattr__, __setattr__

    def __dir__(self) -> list[str]:
        return list(self._record.dtype.names)

    def __repr__(self) -> str:
        return repr({name: self[name] for name in dir(self)})


def _run_in_python(record_bytes: Array) -> bool:
    """Whether it failed."""
    function, layout, drive = _parts[_chosen.name]
    try:
        drive(np.frombuffer(record_bytes, layout)[0], partial(_call, function))
    except BaseException as error:
        keep_exception(error, function.__module__)
        return True
    return False


def _call(function: Callable[..., Any], step: int, seen: Record, *others: object) -> Any:
    with labelling_prints(step), np.errstate(all="ignore"):
        return function(_Fields(seen), *others)


_choose = callback("sailgnc_choose_part", lambda name: setattr(_chosen, "name", name))
_run = callback("sailgnc_run_part", _run_in_python)
