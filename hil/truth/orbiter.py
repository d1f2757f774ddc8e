"""A sail in orbit round one body, by Cowell's method with fourth-order Runge-Kutta.

SI units. Vectors are in the axes of EME2000, from the central body. Time counts from the epoch.
"""

import math

import numpy as np

from gnc.jit import kernel
from hil.truth.algebra import (
    Floats,
    Struct,
    Triple,
    inner,
    length,
    plus,
    put,
    rotate,
    times,
    triple,
)
from hil.truth.forces.drag import density_at
from hil.truth.forces.force import Instant
from hil.truth.forces.registry import FORCES, force_on_sail, gravity
from hil.truth.navigation import NAVIGATION
from hil.truth.spacecraft import take_attitude
from hil.truth.sunlight import FILM, sun_at, visible_share

ORBITER = np.dtype(
    [
        ("mu", "f8"),
        ("radius", "f8"),
        ("pole", "f8", 3),
        ("floor", "f8"),  # the radius at which the flight ends
        ("ends_at_escape", "i8"),
        ("is_keplerian", "i8"),  # while the sail coasts
        ("shadow", "i8"),  # an index into SHADOWS
        ("sun_spacing", "f8"),
        ("area_to_mass", "f8"),
        ("film", FILM),
        ("navigation", NAVIGATION),
        *((force.name, force.parameters) for force in FORCES),
    ]
)

_ARC = 0.006  # rad of a circular orbit at this radius, in one integration step
_NOWHERE = (0.0, 0.0, 0.0)


@kernel
def acceleration(
    model: Struct, time: float, sun: Triple, normal: Triple, position: Triple, velocity: Triple
) -> Triple:
    """r̈ = g + (A/m) f, with f the force on each m² of sail. A zero normal gives gravity alone."""
    instant = Instant(time, sun, normal, position, velocity)
    pull = gravity(model, instant)
    if inner(normal, normal) == 0.0:
        return pull
    return plus(pull, model.area_to_mass, force_on_sail(model, instant))


@kernel
def longest_step(model: Struct, position: Triple) -> float:
    """The time in which a circular orbit at this radius sweeps `_ARC`: `_ARC` √(r³/μ)."""
    r = max(length(position), model.radius)
    return _ARC * r * math.sqrt(r / model.mu)


@kernel
def runge_kutta(
    model: Struct,
    suns: tuple[Triple, Triple],
    normal: Triple,
    t: float,
    r: Triple,
    v: Triple,
    h: float,
) -> tuple[Triple, Triple]:
    """One classical Runge-Kutta step of `h` seconds: y + h (k₁ + 2k₂ + 2k₃ + k₄)/6, y = (r, v).

    The normal is fixed. `suns` are the Sun's positions at the step's two ends.
    """
    middle_sun = times(0.5, plus(suns[0], 1.0, suns[1]))
    a1 = acceleration(model, t, suns[0], normal, r, v)
    v2 = plus(v, h / 2, a1)
    a2 = acceleration(model, t + h / 2, middle_sun, normal, plus(r, h / 2, v), v2)
    v3 = plus(v, h / 2, a2)
    a3 = acceleration(model, t + h / 2, middle_sun, normal, plus(r, h / 2, v2), v3)
    v4 = plus(v, h, a3)
    a4 = acceleration(model, t + h, suns[1], normal, plus(r, h, v3), v4)
    drift = plus(plus(v, 1.0, v4), 2.0, plus(v2, 1.0, v3))
    kick = plus(plus(a1, 1.0, a4), 2.0, plus(a2, 1.0, a3))
    return plus(r, h / 6, drift), plus(v, h / 6, kick)


@kernel
def coast(model: Struct, t: float, r: Triple, v: Triple, h: float) -> tuple[Triple, Triple]:
    """One step under gravity alone."""
    return runge_kutta(model, (_NOWHERE, _NOWHERE), _NOWHERE, t, r, v, h)


@kernel
def advance(
    models: Struct, sun_track: Floats, true_states: Struct, commands: Struct, end: float
) -> bool:
    """Fly to the time `end` at the commanded attitude. Takes length-1 arrays.

    A step is at most `longest_step`, and at most 1/50 of the drag time scale m/(ρ v A).
    False if the sail meets the ground first, or has escaped (v² ≥ 2μ/r) and the model ends there.
    """
    model, spacecraft = models[0], true_states[0]
    take_attitude(spacecraft, commands[0].quaternion)
    normal = rotate(spacecraft.quaternion, (0.0, 0.0, 1.0))
    time = spacecraft.time
    r = triple(spacecraft.position)
    v = triple(spacecraft.velocity)
    sun = sun_at(sun_track, model.sun_spacing, time)
    while time < end and length(r) > model.floor:
        braking = spacecraft.density * length(v) * model.area_to_mass  # the inverse of a time
        pieces = math.ceil((end - time) * max(1.0 / longest_step(model, r), 50.0 * braking))
        later = end if pieces <= 1 else time + (end - time) / pieces
        later_sun = sun_at(sun_track, model.sun_spacing, later)
        r, v = runge_kutta(model, (sun, later_sun), normal, time, r, v, later - time)
        time, sun = later, later_sun
        spacecraft.density = density_at(model.drag, time, r)
    from_sun = plus(r, -1.0, sun)
    spacecraft.time = time
    spacecraft.light = visible_share(model.shadow, model.radius, r, sun)
    put(spacecraft.position, r)
    put(spacecraft.velocity, v)
    put(spacecraft.ray, times(1.0 / length(from_sun), from_sun))
    has_escaped = inner(v, v) * length(r) >= 2.0 * model.mu
    return length(r) > model.floor and not (model.ends_at_escape and has_escaped)


@kernel
def foresee(models: Struct, true_states: Struct, spacing: float, positions: Floats) -> None:
    """Fill in where gravity alone would take the sail, at even times from now."""
    model, spacecraft = models[0], true_states[0]
    time = spacecraft.time
    r = triple(spacecraft.position)
    v = triple(spacecraft.velocity)
    for row in range(len(positions)):
        put(positions[row], r)
        pieces = math.ceil(spacing / (10 * longest_step(model, r)))
        for _ in range(pieces):
            r, v = coast(model, time, r, v, spacing / pieces)
            time += spacing / pieces
