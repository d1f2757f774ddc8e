"""A user's guidance, written in Python, in the place of the table's law."""

import sys
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from gnc.block import Core
from gnc.core import FlightCore
from gnc.executive import will_guide
from gnc.guidance.law import Law
from gnc.jit import kernel
from gnc.law_errors import LawError, account
from gnc.messages.step import Command, State
from gnc.own.printing import labelling_output
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, load
from gnc.records import Array, Struct, array, new_record
from gnc.table import FlightTable

Guide = Callable[[State, Array, Command], Any]
OwnLaw = Callable[[FlightTable], Guide]


def load_own_law(name: str) -> OwnLaw:
    """From "module:name", looking in the current folder too. Raises ValueError."""
    module, _, attribute = name.partition(":")
    if not (module and attribute):
        raise ValueError(f"--guidance takes module:name, not {name!r}")
    sys.path.append(str(Path.cwd()))
    try:
        return getattr(import_module(module), attribute)
    except (Exception, SystemExit) as error:
        raise ValueError(f"--guidance: cannot load {name}: {account(error, module)}") from error


class _Wanted(Struct):
    normal: Array = array(3)


@kernel
def _relay(core: Core[object, _Wanted], grid: Array, sunlight: Vector) -> Vector:
    return load(core.memory.normal)


_RELAY = Law("python", _relay, memory=_Wanted.dtype)


class OwnCore(FlightCore):
    """`law(table)` gives `guide(state, sunlight, command)`, which is called for each sound state.

    A normal that it returns is reached within the limits. A quaternion is sent as it is.
    """

    def __init__(self, table: FlightTable, law: OwnLaw) -> None:
        settings, grid = new_record(_RELAY.settings), np.zeros((0, 0))
        super().__init__(replace(table, law=_RELAY.name, settings=settings, grid=grid))
        self._guide = _call(law, table)
        if not callable(self._guide):
            raise LawError(
                f"your law must return a function to call at each step, not {self._guide!r:.60}"
            )
        self._core = self.block[0]
        self._estimating = [self._before.pop(0)] if self.estimator else []  # as the law reads that
        will_guide(self.block), sun_position(self._core.vehicle.sun, 0.0)  # compile now

    def _law_for(self, table: FlightTable) -> Law:
        return _RELAY

    def _steer(self) -> None:
        wanted, state = np.zeros(0), self._core.state
        try:
            for estimate, arguments in self._estimating:
                estimate(*arguments)
        except Exception as error:
            self.raise_for(error)
        if will_guide(self.block):
            sunlight = state.position - sun_position(self._core.vehicle.sun, state.time)
            sunlight /= np.linalg.norm(sunlight)
            with labelling_output(int(state.step)):
                returned = _call(self._guide, state.copy(), sunlight, self.command)
            wanted = _attitude(returned)
        if len(wanted) == 4 and self.attitude:
            raise LawError("with [attitude], your law must return a normal, not a quaternion")
        if len(wanted) == 3:
            self._core.memory.normal[:] = wanted
        super()._steer()
        if len(wanted) == 4:
            self.command["quaternion"] = wanted
        elif not np.isfinite(wanted).all():
            self.command["wanted_normal"] = wanted  # so that the harness sees it


def _attitude(returned: Any) -> Array:
    """As three or four floats. Those that are not finite are left for the harness's checks."""
    try:
        numbers = np.asarray(returned)
    except Exception:  # a ragged list, or an object that will not be converted
        numbers = np.zeros(0)
    if numbers.shape not in ((3,), (4,)) or numbers.dtype.kind not in "biuf":
        raise LawError(
            f"your law must return a normal or a quaternion, not {returned!r:.60}."
            " Give three or four real numbers"
        )
    wanted = numbers.astype(float)
    if len(wanted) == 3 and np.isfinite(largest := np.abs(wanted).max()):
        if largest == 0:
            raise LawError("your law returned a normal of zero length, which has no direction")
        if not 1e-6 < largest < 1e6:  # only its direction counts, and its square must be a float
            wanted /= largest
    return wanted


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except (Exception, SystemExit) as error:
        module = getattr(getattr(function, "func", function), "__module__", None) or ""
        raise LawError(f"your law raised {account(error, module)}") from error
