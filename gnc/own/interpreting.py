"""A compiled law run as plain Python, under NUMBA_DISABLE_JIT, for a debugger to stop in."""

import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np

from gnc.block import AnyCore
from gnc.jit import kernel
from gnc.jit.cache import digest
from gnc.jit.callbacks import callback
from gnc.law_errors import A_NORMAL, YOUR_LAW, LawError, keep_exception
from gnc.own.printing import labelling_prints
from gnc.physics.vectors import Vector, load
from gnc.records import Array, Record

law_name: str  # bound by `interpreter`

_laws: dict[str, tuple[Callable[..., Any], Callable[[], np.dtype]]] = {}
_chosen = threading.local()


def interpreter(name: str, function: Callable[..., Any], layout: Callable[[], np.dtype]) -> Any:
    """A kernel that calls `function(core, sunlight)`. `layout` gives the core's."""
    _laws[name] = function, layout
    caller = FunctionType(_call_python.__code__, globals() | {"law_name": name})
    caller.__qualname__ = f"{caller.__name__}_{digest(name)}"
    return kernel(caller)


def _call_python(core: AnyCore, sunlight: Vector) -> Vector:
    _choose(law_name)  # noqa: F821
    if _run(core):
        raise RuntimeError
    return load(core.command.wanted_normal)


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


def _run_in_python(core_bytes: Array) -> bool:
    """Whether it failed. The normal is left in the command."""
    function, layout = _laws[_chosen.name]
    core = core_bytes.view(layout())[0]
    try:
        with labelling_prints(int(core["state"]["step"])), np.errstate(all="ignore"):
            wanted = function(_Fields(core), tuple(core["executive"]["sunlight"]))
        if not (isinstance(wanted, tuple) and len(wanted) == 3):
            raise LawError(f"{YOUR_LAW} returned {wanted!r:.60}, but {A_NORMAL}")
        core["command"]["wanted_normal"] = wanted
    except BaseException as error:
        keep_exception(error, function.__module__)
        return True
    return False


_choose = callback("sailgnc_choose_law", lambda name: setattr(_chosen, "name", name))
_run = callback("sailgnc_run_law", _run_in_python)
