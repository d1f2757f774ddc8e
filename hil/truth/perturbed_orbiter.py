"""A sail in orbit round one body, with a gravity field, third bodies or the body's own radiation.

The large forces are found at every stage of a sixth-order Runge-Kutta-Nyström step. The smooth ones
are found at four Gauss points of an arc of several steps, and a cubic in time stands for them.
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
from hil.truth.forces.force import NO_FORCE, Instant
from hil.truth.forces.registry import (
    FAINT_FORCES,
    SMOOTH_FORCES,
    faint_force_on_sail,
    gravity,
    smooth_pace,
    smooth_pull,
)
from hil.truth.forces.third_bodies import struck
from hil.truth.orbiter import ORBITER, acceleration
from hil.truth.spacecraft import take_attitude
from hil.truth.sunlight import ASTRONOMICAL_UNIT, PRESSURE_AT_1_AU, visible_share
from hil.truth.track import SUN, axes_at, position_at

_ARC = np.dtype(
    [
        ("start", "f8"),
        ("span", "f8"),
        ("cubic", "f8", (4, 3)),  # in the share of the span that has passed, constant first
        ("left_at", "f8", 7),  # the time and state in which `advance` last left the sail
    ]
)
PERTURBED_ORBITER = np.dtype(
    [
        ("track_start", "f8"),  # first, or numba takes this for a subtype of ORBITER, and warns
        *((name, ORBITER[name]) for name in ORBITER.names or ()),
        ("arc", _ARC),
        *((force.name, force.parameters) for force in (*FAINT_FORCES, *SMOOTH_FORCES)),
    ]
)

_STEP_ANGLE = 0.0125  # rad of a circular orbit at this radius, in one step
_ARC_ANGLE = 0.125  # and along one arc
_STEPS_IN_AN_ARC = 16  # at most, so that very short steps feel each force exactly
_STRAY = 1e-6  # the share of its radius by which the sail may leave the path foreseen for an arc
_SLACK = 1e-4  # the share of an arc by which rounding may move its end
_NODES = (np.polynomial.legendre.leggauss(4)[0] + 1) / 2
_TO_CUBIC = np.linalg.inv(np.vander(_NODES, increasing=True))


@kernel
def time_scale(model: Struct, position: Triple) -> float:
    """√(r³/μ), in which a circular orbit at this radius sweeps a radian."""
    r = max(length(position), model.radius)
    return r * math.sqrt(r / model.mu)


@kernel
def glide(
    model: Struct, t: float, r: Triple, v: Triple, h: float, extra: Triple
) -> tuple[Triple, Triple]:
    """A fourth-order Nyström step, under the large part of gravity and a constant acceleration."""
    a1 = plus(extra, 1.0, gravity(model, Instant(t, NO_FORCE, NO_FORCE, r, v)))
    middle = plus(plus(r, h / 2, v), h * h / 8, a1)
    a2 = plus(extra, 1.0, gravity(model, Instant(t + h / 2, NO_FORCE, NO_FORCE, middle, v)))
    end = plus(plus(r, h, v), h * h / 2, a2)
    a3 = plus(extra, 1.0, gravity(model, Instant(t + h, NO_FORCE, NO_FORCE, end, v)))
    drift, kick = plus(a1, 2.0, a2), plus(plus(a1, 4.0, a2), 1.0, a3)
    return plus(plus(r, h, v), h * h / 6, drift), plus(v, h / 6, kick)


@kernel
def _longest_arc(
    model: Struct, track: Floats, t: float, r: Triple, v: Triple, density: float
) -> float:
    from_sun = plus(r, -1.0, position_at(model, track, SUN, t))
    sunlight = 2.0 * PRESSURE_AT_1_AU
    if model.radiation.inverse_square:
        sunlight *= ASTRONOMICAL_UNIT**2 / inner(from_sun, from_sun)
    most_acceleration = model.area_to_mass * (sunlight + 2.0 * density * inner(v, v))
    pace = max(
        smooth_pace(model, track, t, r, v),
        1.0 / (_ARC_ANGLE * time_scale(model, r)),
        math.sqrt(most_acceleration / (2.0 * _STRAY * length(r))),
    )
    return min(1.0 / pace, model.sun_spacing)


@kernel
def _smooth_at(arc: Struct, t: float) -> Triple:
    x, cubic = (t - arc.start) / arc.span, arc.cubic
    rest = plus(triple(cubic[1]), x, plus(triple(cubic[2]), x, triple(cubic[3])))
    return plus(triple(cubic[0]), x, rest)


@kernel
def _lay_arc(model: Struct, track: Floats, t: float, r: Triple, v: Triple, span: float) -> None:
    """Sample the smooth forces along the path that gravity gives, and fit the cubic."""
    arc = model.arc
    pull = _smooth_at(arc, t) if arc.span else smooth_pull(model, track, t, r)
    arc.start, arc.span = t, span
    if model.harmonics.degree:
        pole = axes_at(model, track, t + span / 2)[2]
        pole = times(1.0 / length(pole), pole)
        put(model.pole, pole)
        put(model.drag.spin, times(length(triple(model.drag.spin)), pole))
    trend, passed = NO_FORCE, 0.0
    for node in range(4):
        h = span * _NODES[node] - passed
        r, v = glide(model, t + passed, r, v, h, plus(pull, h / 2, trend))
        passed, last = passed + h, pull
        pull = smooth_pull(model, track, t + passed, r)
        trend = times(1.0 / h, plus(pull, -1.0, last))
        for power in range(4):
            so_far = triple(arc.cubic[power]) if node else NO_FORCE
            put(arc.cubic[power], plus(so_far, _TO_CUBIC[power, node], pull))


@kernel
def _stage(
    model: Struct, t: float, sun: Triple, normal: Triple, r: Triple, v: Triple, faint: Triple
) -> Triple:
    smooth = plus(faint, 1.0, _smooth_at(model.arc, t))
    return plus(smooth, 1.0, acceleration(model, t, sun, normal, r, v))


@kernel
def _step(
    model: Struct,
    suns: tuple[Triple, Triple],
    normal: Triple,
    t: float,
    r: Triple,
    v: Triple,
    h: float,
) -> tuple[Triple, Triple]:
    """Albrecht's five stages, a quarter of the step apart. `suns` are at the step's two ends.

    Only drag needs a stage's velocity, which comes from the stages before it.
    """
    sun, moved, hh = suns[0], plus(suns[1], -1.0, suns[0]), h * h
    middle = Instant(t + h / 2, plus(sun, 0.5, moved), normal, plus(r, h / 2, v), v)
    faint = times(model.area_to_mass, faint_force_on_sail(model, middle))
    a0 = _stage(model, t, sun, normal, r, v, faint)
    place, speed = plus(plus(r, h / 4, v), hh / 32, a0), plus(v, h / 4, a0)
    a1 = _stage(model, t + h / 4, plus(sun, 0.25, moved), normal, place, speed, faint)
    place, speed = plus(plus(r, h / 2, v), -hh / 24, plus(a0, -4.0, a1)), plus(v, h / 2, a1)
    a2 = _stage(model, t + h / 2, middle.sun, normal, place, speed, faint)
    place = plus(plus(r, 0.75 * h, v), hh / 16, plus(plus(a2, 1.5, a0), 2.0, a1))
    speed = plus(v, 3 * h / 16, plus(a0, 3.0, a2))
    a3 = _stage(model, t + 0.75 * h, plus(sun, 0.75, moved), normal, place, speed, faint)
    place = plus(plus(r, h, v), -hh / 14, plus(plus(a2, -6.0, a1), -2.0, a3))
    speed = plus(v, -h / 3, plus(a2, -2.0, plus(a1, 1.0, a3)))
    a4 = _stage(model, t + h, suns[1], normal, place, speed, faint)
    drift = plus(plus(plus(times(7.0, a0), 24.0, a1), 6.0, a2), 8.0, a3)
    kick = plus(plus(times(7.0, plus(a0, 1.0, a4)), 32.0, plus(a1, 1.0, a3)), 12.0, a2)
    return plus(r, h, plus(v, h / 90, drift)), plus(v, h / 90, kick)


@kernel
def advance(
    models: Struct, track: Floats, true_states: Struct, commands: Struct, end: float
) -> bool:
    """As `orbiter.advance`. It is also False if the sail hits a third body.

    An arc lasts a whole number of steps, because the cubic's errors cancel over the whole of it.
    """
    model, spacecraft = models[0], true_states[0]
    arc = model.arc
    take_attitude(spacecraft, commands[0].quaternion)
    normal = rotate(spacecraft.quaternion, (0.0, 0.0, 1.0))
    time = spacecraft.time
    r = triple(spacecraft.position)
    v = triple(spacecraft.velocity)
    for i, value in enumerate((time, *r, *v)):
        if arc.left_at[i] != value:  # something else has moved the sail off the arc
            arc.start, arc.span = time, 0.0
    sun = position_at(model, track, SUN, time)
    is_clear = True
    while time < end and length(r) > model.floor and is_clear:
        braking = spacecraft.density * length(v) * model.area_to_mass  # the inverse of a time
        pace = max(1.0 / (_STEP_ANGLE * time_scale(model, r)), 50.0 * braking)
        if time >= arc.start + (1.0 - _SLACK) * arc.span:
            longest = _longest_arc(model, track, time, r, v, spacecraft.density)
            h = (end - time) / math.ceil((end - time) * max(pace, 1.0 / longest))
            steps = min(max(math.floor(longest / h), 1), _STEPS_IN_AN_ARC)
            _lay_arc(model, track, time, r, v, steps * h)
        stop = end if end <= arc.start + (1.0 + _SLACK) * arc.span else arc.start + arc.span
        pieces = math.ceil((stop - time) * pace)
        later = stop if pieces <= 1 else time + (stop - time) / pieces
        later_sun = position_at(model, track, SUN, later)
        r, v = _step(model, (sun, later_sun), normal, time, r, v, later - time)
        time, sun = later, later_sun
        spacecraft.density = density_at(model.drag, time, r)
        is_clear = struck(model, track, time, r) < 0
    for i, value in enumerate((time, *r, *v)):
        arc.left_at[i] = value
    from_sun = plus(r, -1.0, sun)
    spacecraft.time = time
    spacecraft.light = visible_share(model.shadow, model.radius, r, sun)
    put(spacecraft.position, r)
    put(spacecraft.velocity, v)
    put(spacecraft.ray, times(1.0 / length(from_sun), from_sun))
    has_escaped = inner(v, v) * length(r) >= 2.0 * model.mu
    return is_clear and length(r) > model.floor and not (model.ends_at_escape and has_escaped)
