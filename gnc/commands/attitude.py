"""The attitude that a stored command asks for, from the last state that could be steered by."""

import math
from typing import NamedTuple

import numpy as np

from gnc.actuators.attitude import feathered
from gnc.attitude.rotations import clamped
from gnc.avionics import Request
from gnc.commands.records import Action, Entry, Settings
from gnc.jit import kernel
from gnc.messages.step import Command
from gnc.physics.kepler import (
    eccentric_anomaly,
    is_bound,
    osculating_ellipse,
    period,
    state_at,
    true_anomaly_of,
)
from gnc.physics.quaternions import Quaternion, body_z, into_body
from gnc.physics.sun import sun_position
from gnc.physics.vectors import (
    Vector,
    angle_between,
    combine,
    cross,
    dot,
    load,
    norm,
    rotate,
    scale,
    store,
    subtract,
    unit,
)
from gnc.pointing.directions import toward
from gnc.records import Array, Struct, array
from gnc.vehicle import Vehicle

_ITERATIONS = 16
_ON_TARGET = math.radians(0.5)
_ROLL_SHARE = 0.4  # of the slew limit


class Pose(NamedTuple):
    attitude: Quaternion  # the sail's now, or its reference's
    seen: Vector  # the normal that guidance was shown. To ask for that leaves the roll as it is
    most_turn: float  # how far away a target may be, for the slew to stay within its limit


class Known(Struct):
    is_set: int
    time: float
    position: Array = array(3)
    velocity: Array = array(3)


@kernel
def coasted(mu: float, known: Known, time: float) -> tuple[Vector, Vector]:
    """On a Kepler ellipse, or in a straight line if there is none."""
    r, v, span = load(known.position), load(known.velocity), time - known.time
    if mu > 0.0 and span != 0.0:
        orbit = osculating_ellipse(mu, r, v)
        if is_bound(orbit) and norm(cross(r, v)) > 0.0:
            e = orbit.e
            first = eccentric_anomaly(e, true_anomaly_of(orbit.axes, r))
            mean = (first - e * math.sin(first) + math.tau * span / period(mu, orbit)) % math.tau
            anomaly = math.pi  # Newton's method converges from here, for every e
            for _ in range(_ITERATIONS):
                anomaly -= (anomaly - e * math.sin(anomaly) - mean) / (1.0 - e * math.cos(anomaly))
            return state_at(mu, orbit, eccentric_anomaly(-e, anomaly))
    return combine(1.0, r, span, v), v


@kernel
def ask_for_attitude(
    settings: Settings,
    entry: Entry,
    vehicle: Vehicle,
    known: Known,
    time: float,
    pose: Pose,
    command: Command,
    request: Request,
) -> None:
    """As at this time."""
    position, velocity = coasted(settings.mu, known, time)
    sunlight = unit(subtract(position, sun_position(vehicle.sun, time)))
    if entry.action == Action.POINT.value:
        parts = entry.axis
        axis = unit((np.float64(parts[0]), np.float64(parts[1]), np.float64(parts[2])))
        aim = toward(settings.directions[entry.direction], time, position, velocity, sunlight)
        request.is_made, request.within = 1, 0.0
        store(request.axis, axis)
        store(request.toward, aim)
        store(
            command.wanted_normal, _rolled(pose, axis, aim, sunlight, load(command.wanted_normal))
        )
    elif entry.action == Action.UNLOAD.value and settings.unloads_by_sunlight:
        store(command.wanted_normal, sunlight)
    else:  # which suits rods too: sunlight gives no torque, and the wheels carry no slew
        store(command.wanted_normal, feathered(sunlight, body_z(pose.attitude)))


@kernel
def _rolled(pose: Pose, axis: Vector, aim: Vector, sunlight: Vector, wanted: Vector) -> Vector:
    """The normal to ask for. The roll about the axis goes to guidance, once the axis is on its aim.

    A roll at the full rate would take the slew limit from the pointing.
    """
    if pose.most_turn >= math.pi:
        return wanted
    if angle_between(axis, into_body(pose.attitude, aim)) > _ON_TARGET + pose.most_turn:
        return pose.seen
    normal = body_z(pose.attitude)
    wanted = scale(math.copysign(1.0, dot(wanted, sunlight) * dot(normal, sunlight)), wanted)
    along = dot(normal, wanted) - dot(normal, aim) * dot(wanted, aim)
    roll = math.atan2(dot(aim, cross(normal, wanted)), along)
    return rotate(scale(clamped(roll, _ROLL_SHARE * pose.most_turn), aim), normal)
