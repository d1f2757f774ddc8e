"""One state in, one command out: checks the state, runs the law, and applies the limits."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from gnc.actuators.attitude import feathered, point_sail
from gnc.actuators.drive import DRIVE, drive_actuators, reset_drive
from gnc.events import Event, Mode
from gnc.guidance.law import Law
from gnc.jit import kernel, specialise
from gnc.physics.linear import fill
from gnc.physics.quaternions import body_z, length_of, load_quaternion, store_quaternion
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, combine, load, norm, store, unit
from gnc.records import Array, Record

EXECUTIVE = np.dtype(
    [
        ("attitude", "f8", 4),  # these two are the last good ones
        ("sunlight", "f8", 3),
        ("drive", DRIVE),
    ]
)

_FARTHEST, _FASTEST, _LATEST = 1e14, 3e8, 1e11  # m, m/s, s

guide: Callable[..., Vector]  # bound to a law's kernel by `compile_step`


def reset_executive(core: Record) -> None:
    executive = core["executive"]
    reset_drive(core["vehicle"]["actuators"], executive["drive"])
    core["command"]["lightness"] = 1.0
    executive["attitude"], executive["sunlight"] = (1, 0, 0, 0), (1, 0, 0)


@cache
def compile_step(law: Law) -> Callable[[Record, Array], None]:
    """The flight step with this law in it. It takes the length-1 array of `FlightCore`."""
    return specialise(_step, guide=law.guide)


def _step(cores: Record, grid: Array) -> None:
    core = cores[0]
    vehicle, executive, state, command = core.vehicle, core.executive, core.state, core.command
    command.step, command.events, command.mode = state.step, 0, Mode.GUIDANCE
    fill(command.telemetry, 0.0)
    sound = _admit(vehicle, executive, state)
    attitude, sunlight = load_quaternion(executive.attitude), load(executive.sunlight)
    if sound:
        wanted = guide(vehicle, core.settings, grid, core.memory, state, sunlight, command)  # noqa: F821
    else:
        command.events, command.mode = Event.BAD_STATE, Mode.SAFE
        wanted = feathered(sunlight, body_z(attitude))
    wanted = unit(wanted)
    attitude = point_sail(attitude, wanted, sunlight, vehicle.max_cone, vehicle.max_turn)
    store(command.wanted_normal, wanted)
    store_quaternion(command.quaternion, attitude)
    store_quaternion(executive.attitude, attitude)
    drive_actuators(vehicle, executive.drive, sunlight, command)


@kernel
def is_sound(cores: Record) -> bool:
    """Whether the next step will run the law."""
    return _admit(cores[0].vehicle, cores[0].executive, cores[0].state)


@kernel
def _admit(vehicle: Record, executive: Record, state: Record) -> bool:
    """Take what can be trusted from the state. Each comparison is false for NaN."""
    attitude, position = load_quaternion(state.quaternion), load(state.position)
    has_attitude = math.fabs(length_of(attitude) - 1.0) < 1e-3
    if has_attitude:
        store_quaternion(executive.attitude, attitude)
    if not (norm(position) < _FARTHEST and abs(state.time) < _LATEST):
        return False
    sun = sun_position(vehicle.sun, state.time)
    store(executive.sunlight, unit(combine(1.0, position, -1.0, sun)))
    return has_attitude and 0.0 <= state.density < 2.0 and norm(load(state.velocity)) < _FASTEST
