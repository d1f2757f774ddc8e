"""`compiled_law`: a user's function becomes a `Law`, which flies wherever the built-in ones do."""

import inspect
import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias, overload

import numpy as np

from gnc.block import AnyCore, Core
from gnc.core import core_layout
from gnc.events import Event
from gnc.guidance.law import Law
from gnc.guidance.registry import OWN, own_laws
from gnc.guidance.tracking.records import COLUMNS, CONTROL, STATE, check_rows
from gnc.guidance.tracking.reference import read_reference
from gnc.jit import kernel, specialise
from gnc.jit.debugging import IS_DEBUGGING
from gnc.messages.step import Command
from gnc.navigation.records import FilterTuning
from gnc.own import fields
from gnc.own.compiling import Program, replace_print
from gnc.own.interpreting import interpreter
from gnc.own.loading import import_named
from gnc.own.printing import note_step
from gnc.physics.central_body import CentralBody
from gnc.physics.density import Aero
from gnc.physics.field import FieldModel
from gnc.physics.vectors import Vector, load, scale, store, unit
from gnc.records import Array, Struct, array


class _System(Struct):
    """All zeros round one body. Otherwise the grid is a tracking law's, with normals in it."""

    mu: float
    length_unit: float
    time_unit: float
    loop_start: float


class _Reference(Struct):
    position: Array = array(3)
    velocity: Array = array(3)
    normal: Array = array(3)
    row: Array = array(COLUMNS)


class _Settings(Struct):
    """The user's own follow these."""

    layout: int  # a code for their names and types
    body: CentralBody
    aero: Aero
    field: FieldModel
    filter: FilterTuning
    system: _System


class _Memory(Struct):
    reference: _Reference


LawCore: TypeAlias = Core[Any, Any]  # its settings and memory are known only at run time
Steer: TypeAlias = Callable[[LawCore, Vector], Vector]

_SETTINGS = {name: field.dtype for name, field in _Settings.fields.items()}
_MEMORY = {name: field.dtype for name, field in _Memory.fields.items()}
_NAME_BYTES = 16  # in a flight table

steer: Steer  # bound by `CompiledLaw.law`
_origins: dict[str, str] = {}  # the "module:name" behind each of `own_laws`


class CompiledLaw:
    """What `compiled_law` makes of a function."""

    def __init__(
        self, function: Any, settings: dict[str, Any], memory: dict[str, Any], names: Sequence[str]
    ) -> None:
        if not inspect.isfunction(function) or function.__code__.co_argcount != 2:
            raise ValueError("compiled_law takes a plain function of (core, sunlight)")
        fields.require_name(function.__name__, "compiled_law")
        replace_print(function)
        self.function, self.settings, self.memory = function, settings, memory
        self.telemetry = tuple(names)
        self.name = (OWN + function.__name__)[:_NAME_BYTES]
        self.origin = f"{function.__module__}:{function.__qualname__}"
        self.layout = zlib.crc32(repr(fields.layout(settings).descr).encode())

    def __repr__(self) -> str:
        return f"<compiled law {self.origin}>"

    @cached_property
    def law(self) -> Law:
        """Compiled when it is first needed, since its helpers may be defined below it."""
        if IS_DEBUGGING:
            return self._with(interpreter(self.name, self.function, lambda: core_layout(self.law)))
        program = Program(self.function)
        steer = program.kernel
        law = self._with(specialise(_steer_aloud, steer=steer) if program.prints else steer)
        program.check(core_layout(law))
        return law

    def _with(self, steer: Steer) -> Law:
        return Law(
            self.name,
            specialise(_guide, steer=steer),
            fields.layout(self.settings, **_SETTINGS),
            fields.layout(self.memory, **_MEMORY),
            self._reset,
            self.telemetry,
        )

    def register(self) -> Law:
        """Let tables name it, in the place of an earlier version. Raises ValueError."""
        law = self.law
        if (other := _origins.setdefault(self.name, self.origin)) != self.origin:
            raise ValueError(
                f"{other} and {self.origin} would both be {self.name!r} in a flight table. Rename"
                f" one, within its first {_NAME_BYTES - len(OWN)} letters"
            )
        own_laws[self.name] = law
        return law

    def _reset(self, core: LawCore, grid: Array) -> None:
        if core["settings"]["layout"] != self.layout:
            raise ValueError(
                f"the table was made for other settings than {self.name!r} now has. Design it again"
            )
        system = core["settings"]["system"]
        if system["time_unit"]:
            check_rows(grid, system["loop_start"])
        for name, value in self.memory.items():
            core["memory"][name] = value


@overload
def compiled_law(
    function: Steer,
    *,
    settings: Mapping[str, Any] | None = None,
    memory: Mapping[str, Any] | None = None,
    telemetry: Sequence[str] = (),
) -> Any: ...
@overload
def compiled_law(
    *,
    settings: Mapping[str, Any] | None = None,
    memory: Mapping[str, Any] | None = None,
    telemetry: Sequence[str] = (),
) -> Callable[[Steer], Any]: ...
def compiled_law(
    function: Steer | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    memory: Mapping[str, Any] | None = None,
    telemetry: Sequence[str] = (),
) -> Any:
    """Decorates `law(core, sunlight)`, which returns the wanted normal and cannot allocate.

    `settings` gives each setting's default, and `memory` each variable's first value. Those values
    also fix the types. `telemetry` names the entries of `core.command.telemetry`.
    """
    most = Command.dtype["telemetry"].shape[0]
    if isinstance(telemetry, str) or not len({str(x).upper() for x in telemetry}) == len(telemetry):
        raise ValueError('telemetry should be a tuple of different names, as in ("gain",)')
    if len(telemetry) > most:
        raise ValueError(f"telemetry has room for {most} names")
    for name in telemetry:
        fields.require_name(name, "telemetry")
    defaults = fields.declared(settings, "settings", _SETTINGS)
    first_values = fields.declared(memory, "memory", _MEMORY)

    def decorate(function: Callable[..., Any]) -> CompiledLaw:
        return CompiledLaw(function, defaults, first_values, telemetry)

    return decorate if function is None else decorate(function)


def load_compiled_law(name: str, folders: Sequence[Path] = ()) -> CompiledLaw:
    """Import "module:name", compile it and register it. Raises ValueError."""
    if not isinstance(found := import_named(name, folders), CompiledLaw):
        raise ValueError(
            f"{name} is not marked @gnc.compiled_law. A law in plain Python flies only by"
            " --guidance, on the Python board"
        )
    found.register()
    return found


def unregister_laws() -> None:
    """For a worker between campaigns, whose laws may have like names."""
    own_laws.clear()
    _origins.clear()


def is_compiled_law(name: str, folders: Sequence[Path] = ()) -> bool:
    """False too for what cannot be imported here, which may be a plain law that a board has."""
    try:
        return isinstance(import_named(name, folders), CompiledLaw)
    except ValueError:
        return False


def _guide(core: Core[_Settings, _Memory], grid: Array, sunlight: Vector) -> Vector:
    """The limits would hide a normal with no direction, so that is a fault here."""
    command = core.command
    if core.settings.system.time_unit:
        _look_up(core.settings.system, grid, core.state.time, core.vehicle.step, core.memory)
    before = command.lightness, command.reflectivity
    wanted = steer(core, sunlight)  # noqa: F821
    x, y, z = np.float64(wanted[0]), np.float64(wanted[1]), np.float64(wanted[2])
    size = abs(x) + abs(y) + abs(z)
    if 0.0 < size < math.inf and math.isfinite(command.lightness + command.reflectivity):
        return x / size, y / size, z / size  # whose squares are floats
    command.events |= Event.SOLVER_FAILED.value
    command.lightness, command.reflectivity = before
    return sunlight


def _steer_aloud(core: AnyCore, sunlight: Vector) -> Vector:
    note_step(core.state.step)
    return steer(core, sunlight)  # noqa: F821


@kernel
def _look_up(system: _System, grid: Array, time: float, step: float, memory: _Memory) -> None:
    reference, length, period = memory.reference, system.length_unit, system.time_unit
    row = reference.row
    read_reference(grid, system.loop_start, time / period, step / period, row)
    store(reference.position, scale(length, load(row[STATE:])))
    store(reference.velocity, scale(length / period, load(row[STATE + 3 :])))
    store(reference.normal, unit(load(row[CONTROL:])))
