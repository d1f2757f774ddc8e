"""A sail round the Sun, with the planets as third bodies. SI units, in the axes of EME2000."""

import math

import numpy as np

from gnc.jit import kernel
from hil.truth.algebra import Floats, Struct, Triple, length, plus, put, rotate, times, triple
from hil.truth.forces import third_bodies
from hil.truth.navigation import NAVIGATION
from hil.truth.spacecraft import take_attitude
from hil.truth.sunlight import (
    ASTRONOMICAL_UNIT,
    FILM,
    PRESSURE_AT_1_AU,
    SUN_RADIUS,
    radiation_force,
    wear_at,
)

CRUISE = np.dtype(
    [
        ("mu", "f8"),
        ("area_to_mass", "f8"),
        ("third_bodies", third_bodies.PARAMETERS),
        ("track_start", "f8"),  # see `hil.truth.track`
        ("sun_spacing", "f8"),
        ("film", FILM),
        ("navigation", NAVIGATION),
        ("nearest", "f8"),  # the least distance from the Sun so far
    ]
)

_ARC = 2e-3  # rad of the orbit in one piece of a step
_PASSING = 0.2  # of the arc that `third_bodies.pace` allows a higher-order method


@kernel
def advance(
    models: Struct, track: Floats, true_states: Struct, commands: Struct, end: float
) -> bool:
    """Fly to the time `end` by classical fourth-order Runge-Kutta. False if it hits something."""
    model, spacecraft = models[0], true_states[0]
    take_attitude(spacecraft, commands[0].quaternion)
    normal = rotate(spacecraft.quaternion, (0.0, 0.0, 1.0))
    time, r, v = spacecraft.time, triple(spacecraft.position), triple(spacecraft.velocity)
    clear = True
    while time < end and clear:
        pace = max(length(v), math.sqrt(model.mu / length(r))) / length(r) / _ARC
        pace = max(pace, third_bodies.pace(model, track, time, r, v) / _PASSING)
        pieces = math.ceil((end - time) * pace)
        h = (end - time) / pieces
        a1 = _acceleration(model, track, time, r, normal)
        v2 = plus(v, h / 2, a1)
        a2 = _acceleration(model, track, time + h / 2, plus(r, h / 2, v), normal)
        v3 = plus(v, h / 2, a2)
        a3 = _acceleration(model, track, time + h / 2, plus(r, h / 2, v2), normal)
        v4 = plus(v, h, a3)
        a4 = _acceleration(model, track, time + h, plus(r, h, v3), normal)
        r = plus(r, h / 6, plus(plus(v, 1.0, v4), 2.0, plus(v2, 1.0, v3)))
        v = plus(v, h / 6, plus(plus(a1, 1.0, a4), 2.0, plus(a2, 1.0, a3)))
        time = end if pieces == 1 else time + h
        model.nearest = min(model.nearest, length(r))
        clear = length(r) > SUN_RADIUS and third_bodies.struck(model, track, time, r) < 0
    spacecraft.time, spacecraft.light = time, 1.0
    put(spacecraft.position, r)
    put(spacecraft.velocity, v)
    put(spacecraft.ray, times(1.0 / length(r), r))
    return clear


@kernel
def _acceleration(model: Struct, track: Floats, time: float, r: Triple, normal: Triple) -> Triple:
    """The Sun's gravity and radiation pressure, which fall off as 1/r², and the planets' pull."""
    distance = length(r)
    ray = times(1.0 / distance, r)
    reflectivity = model.film.reflectivity * wear_at(model.film, time)
    radiation = PRESSURE_AT_1_AU * ASTRONOMICAL_UNIT**2 * model.area_to_mass
    at_1_m = plus(
        times(-model.mu, ray), radiation, radiation_force(model.film, reflectivity, ray, normal)
    )
    return plus(third_bodies.acceleration(model, track, time, r), 1.0 / distance**2, at_1_m)
