"""`compiled_law`: a user's function becomes a `Law`, which flies wherever the built-in ones do."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np

from gnc.block import AnyCore, Core
from gnc.events import Event
from gnc.guidance.law import ALL_TELEMETRY, Law
from gnc.guidance.registry import OWN, law_origins, own_laws
from gnc.guidance.tracking.records import COLUMNS, CONTROL, STATE, check_rows
from gnc.guidance.tracking.reference import read_reference
from gnc.jit import kernel, specialise
from gnc.jit.debugging import IS_DEBUGGING
from gnc.jit.views import view_name, viewed_as
from gnc.messages.step import Command
from gnc.navigation.records import FilterTuning
from gnc.own import fields
from gnc.own.interpreting import interpreter
from gnc.own.part import Decorator, OwnPart, decorator_of
from gnc.own.printing import note_step
from gnc.own.results import a_vector
from gnc.physics.central_body import CentralBody
from gnc.physics.density import Aero
from gnc.physics.field import FieldModel
from gnc.physics.linear import fill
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
_ENTRIES = Command.fields["telemetry"].shape[0]

steer: Steer  # these three are bound by `CompiledLaw.law`
in_python: Callable[[AnyCore], None]
view: str


class CompiledLaw(OwnPart):
    """Decorates `law(core, sunlight)`, which returns the wanted normal and cannot allocate."""

    kind, marker, arguments = "law", "@gnc.compiled_law", ("core", "sunlight")
    result, is_flown = a_vector("law", "a normal"), True
    taken = MappingProxyType({"settings": _SETTINGS, "memory": _MEMORY})

    def __init__(self, *declaration: Any) -> None:
        super().__init__(*declaration)
        self.name = (OWN + self.name)[:_NAME_BYTES]

    @property
    def table_name(self) -> str:
        return self.name

    @property
    def channels(self) -> tuple[str, ...]:
        """Those for which the command has no room."""
        return super().channels[_ENTRIES:]

    @cached_property
    def law(self) -> Law:
        """Compiled when it is first needed, since its helpers may be defined below it."""
        settings = fields.layout(self.settings, **_SETTINGS)
        spare = {ALL_TELEMETRY: [0.0] * len(self.telemetry)} if self.channels else {}
        memory = fields.layout(self.memory | spare, **_MEMORY)
        seen = _as_seen(Core.completed(settings=settings, memory=memory), self.telemetry)
        if IS_DEBUGGING:
            called = interpreter(self.origin, self.function, seen, self._call_in_python)
            steer = specialise(_steer_in_python, in_python=called)
        else:
            program = self._program
            program.check(seen, (0.0, 0.0, 0.0))
            steer = program.kernel
            steer = specialise(_steer_aloud, steer=steer) if program.prints else steer
        steer = specialise(_steer_at_length if spare else _steer, steer=steer, view=view_name(seen))
        guide, names = specialise(_guide, steer=steer), self.telemetry[:_ENTRIES]
        return Law(self.name, guide, settings, memory, self._reset, names, channels=self.channels)

    def register(self) -> Law:
        law = self.law
        if (other := law_origins.setdefault(self.name, self.origin)) != self.origin:
            raise ValueError(
                f"{other} and {self.origin} would both be {self.name!r} in a flight table. Rename"
                f" one, within its first {_NAME_BYTES - len(OWN)} letters"
            )
        own_laws[self.name] = law
        return law

    def _call_in_python(self, core: Any, call: Callable[..., Any]) -> None:
        wanted = call(int(core["state"]["step"]), core, tuple(core["executive"]["sunlight"]))
        core["command"]["wanted_normal"] = self.result.checked(wanted, self.kind)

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


compiled_law: Decorator[Steer] = decorator_of(CompiledLaw)


def _as_seen(core: np.dtype, names: Sequence[str]) -> np.dtype:
    """The same bytes, in which each name is a field of `telemetry` and has an entry in the command.

    With more names than a command has room for, both lie in the law's memory.
    """
    places = _places(core)
    command = _places(core["command"], places["command"][1])
    if len(names) > _ENTRIES:
        command["telemetry"] = _places(core["memory"], places["memory"][1])[ALL_TELEMETRY]
        places["command"] = _overlaid(command, core.itemsize), 0
    if names:
        places["telemetry"] = fields.layout(dict.fromkeys(names, 0.0)), command["telemetry"][1]
    return _overlaid(places, core.itemsize)


def _places(layout: np.dtype, start: int = 0) -> dict[str, tuple[np.dtype, int]]:
    return {name: (field[0], start + field[1]) for name, field in (layout.fields or {}).items()}


def _overlaid(places: Mapping[str, tuple[np.dtype, int]], size: int) -> np.dtype:
    formats, offsets = zip(*places.values(), strict=True)
    return np.dtype({"names": [*places], "formats": formats, "offsets": offsets, "itemsize": size})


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


def _steer(core: AnyCore, sunlight: Vector) -> Vector:
    return steer(viewed_as(core, view), sunlight)  # noqa: F821


def _steer_at_length(core: LawCore, sunlight: Vector) -> Vector:
    entries = core.memory[ALL_TELEMETRY]
    fill(entries, 0.0)
    wanted = steer(viewed_as(core, view), sunlight)  # noqa: F821
    for i in range(_ENTRIES):
        core.command.telemetry[i] = entries[i]
    return wanted


def _steer_in_python(core: AnyCore, sunlight: Vector) -> Vector:
    in_python(core)  # noqa: F821
    return load(core.command.wanted_normal)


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
