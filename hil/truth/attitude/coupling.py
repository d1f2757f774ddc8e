"""One step of the attitude and the orbit together, in either dynamics.

A step is cut into legs, short enough that neither the body nor the orbit turns far in one. The body
flies each leg first, along the path foreseen. The orbit then flies it at the body's mean attitude.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gnc.jit import specialise
from gnc.jit.addresses import ask_at
from gnc.records import Array, Record, Records, scalar
from hil.truth.algebra import length, put, triple
from hil.truth.attitude.actuators import hold, run_wheels
from hil.truth.attitude.body import Body
from hil.truth.attitude.dynamics import turn
from hil.truth.attitude.geomagnetism import cover, field_on_arc
from hil.truth.attitude.surroundings import Samples
from hil.truth.attitude.torques.registry import TORQUES
from hil.truth.block import Advance, Block, Model
from hil.truth.messages import Command
from hil.truth.parts import UNBOUND, combined, layout, nothing
from hil.truth.rotations import (
    axes_of,
    normalised,
    product,
    put_quaternion,
    quaternion_in,
    to_body,
    turn_by,
)
from hil.truth.sensors.registry import SENSORS
from hil.truth.sensors.rod_interference import obey_pause
from hil.truth.spacecraft import RigidBody, take_attitude

_TURN = 0.125  # rad of the body in one leg
_PATH = 0.0125  # rad of the path
_MOST_LEGS = 4096  # that the body's turning may ask for in one step

frame_rate = path_rate = survey = UNBOUND
_drift_sensors = combined({s.name: s.drift for s in SENSORS if s.drift}, nothing)


class RigidBlock(Block[Model]):
    orbit_address: int  # of the dynamics' own `advance`, which is compiled once for all flights
    body: Body
    torques: Record = scalar(dtype=layout(TORQUES))


def coupled(
    frame_rate: Callable[[Model], float],
    path_rate: Callable[[Model, RigidBody], float],
    survey: Callable[[Model, Array, Body, RigidBody, Command, float], Samples],
) -> Advance:
    """The `advance` of a rigid body, from three kernels of its dynamics. Rates are in rad/s.

    `frame_rate(model)` is that of the quaternion's reference frame, about its Z.
    `path_rate(model, true)` is how fast the surroundings change.
    `survey(model, track, body, true, command, span)` samples them over a leg, in the inertial axes
    that match the reference frame at its start.
    """
    return specialise(_advance, frame_rate=frame_rate, path_rate=path_rate, survey=survey)


def _advance(
    blocks: Records[RigidBlock[Any]],
    track: Array,
    commands: Records[Command],
    actuations: Records[Any],
    end: float,
) -> bool:
    block, command = blocks[0], commands[0]
    model, body, true = block.model, block.body, block.true
    start = q = quaternion_in(true.quaternion)
    flying = True
    if true.time < end:
        hold(body, true, command, actuations[0], end - true.time)
        pause = np.float64(actuations[0].rod_pause)
        obey_pause(block.sensors["rod_interference"], body.held.dipole, pause, end - true.time)
        _drift_sensors(block.sensors, true, int(true.time / body.step + 0.5))
    while flying and true.time < end:
        time = true.time
        turning = min(length(triple(true.rate)) / _TURN, _MOST_LEGS / body.step)
        legs = math.ceil((end - time) * max(path_rate(model, true) / _PATH, turning))
        drive, span = run_wheels(body, true, (end - time) / max(legs, 1))
        cover(body.geomagnetism, time, span, triple(true.position), triple(true.velocity))
        samples = survey(model, track, body, true, command, span)
        q, mean = turn(body, block.torques, true, q, samples, drive, span)
        if frame_rate(model):
            back = turn_by((0.0, 0.0, -0.5 * span * frame_rate(model)))
            q, mean = product(back, product(back, q)), product(back, mean)
        put_quaternion(true.quaternion, normalised(mean))
        later = end if span >= (1.0 - 1e-12) * (end - time) else time + span
        flying = ask_at(block.orbit_address, (blocks, track, commands, actuations, later))
    put_quaternion(true.quaternion, start)  # the slew is measured from here
    take_attitude(true, q)
    cover(body.geomagnetism, true.time, 0.0, triple(true.position), triple(true.velocity))
    put(true.field, to_body(axes_of(q), field_on_arc(body.geomagnetism, true.time)))
    return flying
