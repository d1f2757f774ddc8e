"""A mission's own forces, torques and sensors, made ready to run in the truth's hooks.

The integrator calls a force many times in a step, at trial states. So only the call at the step's
start may change its memory, and the others all see the memory with which the step began.
"""

import math
import zlib
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NoReturn

import numpy as np

from gnc.jit import inlined, specialise
from gnc.jit.addresses import address_of
from gnc.jit.views import view_name, viewed_as
from gnc.law_errors import LawError, blame
from gnc.messages.attitude import Sensors
from gnc.messages.step import State
from gnc.own.part import OwnPart, Slot
from gnc.own.readings import copy_readings
from gnc.records import Array, Record, Struct, scalar
from ground.mission.common import Mission
from ground.mission.own import OwnChoice
from hil.truth.algebra import Triple, length, plus, put, rotate, triple
from hil.truth.own import Hook
from hil.truth.parts import UNBOUND, combined, nothing, summed
from hil.truth.rotations import put_quaternion, quaternion_in
from hil.truth.sensors.noise import mixed
from hil.truth.spacecraft import RigidBody

_TRUE = view_name(RigidBody.dtype)
_NOT_FINITE = 2  # in the place of `is_running`

run = place = each = view = UNBOUND


class _Part(Struct):
    slot: Any
    first_memory: Any  # at this step's start
    next_memory: Any
    telemetry: Any  # of the call at this step's start
    seed: int = scalar(dtype="<u8")


class OwnTruth:
    """`true` is a length-1 view of the truth's state, and `hooks` has its hook for each kind."""

    def __init__(self, mission: Mission, true: Array, hooks: dict[str, Hook]) -> None:
        self._parts = mission.truth_parts
        compiled = tuple(part.compiled for part in self._parts)
        self.block = np.zeros(1, _layout(compiled))
        for part in self._parts:
            _fill(self.block[0][_key(part.compiled)], part, mission)
        self._telemetry = [
            self.block[_key(part)]["telemetry"] for part in compiled if part.telemetry
        ]
        for kind, made in _kernels(compiled).items():
            hook: Record = hooks[kind]
            others: Record = (State.new(), Sensors.new(), 0) if kind == "sensor" else ()
            hook.parts, hook.true = self.block.ctypes.data, true.ctypes.data
            hook.kernel = address_of(made, hook, *others)

    def carry_on(self, last: "OwnTruth") -> None:
        """With the memory that each part had when the last phase ended."""
        for key in self.block.dtype.names or ():
            part, old = self.block[0][key], last.block[0][key]
            part["first_memory"] = part["next_memory"] = old["next_memory"]
            part["slot"]["seen"]["memory"] = old["slot"]["seen"]["memory"]

    def telemetry(self) -> bytes:
        """Of the step that was last sensed, in the order of the mission's `true_channels`."""
        return b"".join([values.tobytes() for values in self._telemetry])

    def raise_if_at_fault(self, error: Exception) -> None:
        """For one that came out of the truth."""
        for part in self._parts:
            if state := self.block[0][_key(part.compiled)]["slot"]["is_running"]:
                _blame(part, error, state == _NOT_FINITE)


def _blame(part: OwnChoice, error: Exception, is_not_finite: bool) -> NoReturn:
    who = f"{part.kind} {part.compiled.name}"
    if is_not_finite:
        raise LawError(f"your {who} returned a number that is not finite") from None
    raise blame(who, error)


def _key(part: OwnPart) -> str:
    return f"{part.kind} {part.name}"


def _layout(parts: Sequence[OwnPart]) -> np.dtype:
    def layout(slot: np.dtype) -> np.dtype:
        memory, telemetry = slot["seen"]["memory"], slot["blank"]
        return _Part.completed(
            slot=slot, first_memory=memory, next_memory=memory, telemetry=telemetry
        )

    return np.dtype([(_key(part), layout(part.slot_layout)) for part in parts])


def _fill(record: _Part, part: OwnChoice, mission: Mission) -> None:
    part.compiled.fill(record.slot, part.settings)
    record.slot["seen"]["step"] = mission.step
    record.first_memory = record.next_memory = record.slot["seen"]["memory"]
    entropy = [mission.truth.seed, zlib.crc32(_key(part.compiled).encode())]
    entropy += [mission.steps_before] if mission.steps_before else []  # so that no draw comes again
    record.seed = np.random.SeedSequence(entropy).generate_state(1, np.uint64)[0]


@cache
def _kernels(parts: tuple[OwnPart, ...]) -> dict[str, Callable[..., None]]:
    """For the hook of each kind that is needed. The sensors' begins the others' step."""
    view, kernels, beginnings = view_name(_layout(parts)), {}, dict[str, Any]()
    for kind, place in (("force", _move), ("torque", _turn)):
        runs = {_key(part): part.run for part in parts if part.kind == kind}
        if runs:
            within = {key: specialise(_within_step, run=x, place=place) for key, x in runs.items()}
            kernels[kind] = specialise(_sum, each=summed(within), view=view)
        beginnings |= {key: specialise(_begin_step, run=x) for key, x in runs.items()}
    sensors = {_key(p): specialise(_measure, run=p.run) for p in parts if p.kind == "sensor"}
    each = combined(beginnings | sensors, nothing)
    return kernels | {"sensor": specialise(_sense, each=each, view=view)}


def _sum(hook: Hook) -> None:
    put(hook.total, each(viewed_as(hook.parts, view), hook, viewed_as(hook.true, _TRUE)))


def _sense(hook: Hook, state: State, readings: Sensors, step: int) -> None:
    each(viewed_as(hook.parts, view), viewed_as(hook.true, _TRUE), state, readings, step)


def _within_step(part: _Part, hook: Hook, true: RigidBody) -> Triple:
    world = part.slot.seen
    world.true, world.memory = true, part.first_memory
    place(hook, world.true)
    put(world.normal, rotate(world.true.quaternion, (0.0, 0.0, 1.0)))
    run(part.slot)
    return _finite_result(part.slot)


def _begin_step(part: _Part, true: RigidBody, state: State, readings: Sensors, step: int) -> None:
    _show(part, true, step)
    part.first_memory = part.slot.seen.memory = part.next_memory
    run(part.slot)
    _finite_result(part.slot)
    part.next_memory, part.telemetry = part.slot.seen.memory, part.slot.seen.telemetry


def _measure(part: _Part, true: RigidBody, state: State, readings: Sensors, step: int) -> None:
    world = part.slot.seen
    _show(part, true, step)
    world.state = state
    copy_readings(world.sensors, readings)
    run(part.slot)
    copy_readings(readings, world.sensors)
    state.time, state.density = world.state.time, world.state.density
    put(state.position, triple(world.state.position))
    put(state.velocity, triple(world.state.velocity))
    put_quaternion(state.quaternion, quaternion_in(world.state.quaternion))
    part.telemetry = world.telemetry


@inlined
def _show(part: _Part, true: RigidBody, step: int) -> None:
    world = part.slot.seen
    world.true, world.seed, part.slot.step = true, mixed(part.seed, step), step
    put(world.normal, rotate(true.quaternion, (0.0, 0.0, 1.0)))


@inlined
def _move(hook: Hook, true: RigidBody) -> None:
    true.time = hook.time
    put(true.position, triple(hook.position))
    put(true.velocity, triple(hook.velocity))


@inlined
def _turn(hook: Hook, true: RigidBody) -> None:
    put(true.position, plus(triple(true.position), hook.time - true.time, triple(true.velocity)))
    true.time = hook.time
    put_quaternion(true.quaternion, quaternion_in(hook.quaternion))
    put(true.rate, triple(hook.rate))


@inlined
def _finite_result(slot: Slot[Any]) -> Triple:
    if not math.isfinite(length(triple(slot.result))):
        slot.is_running = _NOT_FINITE
        raise ArithmeticError
    return triple(slot.result)
