"""The attitude that a stored command asks for, from the last state that could be steered by."""

import math

import numpy as np

from gnc.actuators.attitude import feathered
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
from gnc.physics.sun import sun_position
from gnc.physics.vectors import (
    Vector,
    combine,
    cross,
    load,
    norm,
    store,
    subtract,
    unit,
)
from gnc.pointing.directions import toward
from gnc.records import Array, Struct, array
from gnc.vehicle import Vehicle

_ITERATIONS = 16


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
    normal: Vector,
    command: Command,
    request: Request,
) -> None:
    """As at this time. `normal` is the sail's now."""
    position, velocity = coasted(settings.mu, known, time)
    sunlight = unit(subtract(position, sun_position(vehicle.sun, time)))
    if entry.action == Action.POINT.value:
        direction, axis = settings.directions[entry.direction], entry.axis
        request.is_made, request.within = 1, 0.0
        store(request.axis, unit((np.float64(axis[0]), np.float64(axis[1]), np.float64(axis[2]))))
        store(request.toward, toward(direction, time, position, velocity, sunlight))
    elif entry.action == Action.UNLOAD.value and settings.unloads_by_sunlight:
        store(command.wanted_normal, sunlight)
    else:  # which suits rods too: sunlight gives no torque, and the wheels carry no slew
        store(command.wanted_normal, feathered(sunlight, normal))
