"""The smooth forces, as a cubic through four Gauss points of an arc of several steps."""

import math

import numpy as np

from gnc.jit import inlined, kernel
from gnc.records import Array
from hil.truth.algebra import ZERO, Triple, add, dot, length, minus, plus, put, times, triple
from hil.truth.cubic import add_sample, fit_matrix, value_at
from hil.truth.forces.force import Instant, solar_pressure
from hil.truth.forces.registry import arc_frequency, on_sail, smooth
from hil.truth.inertial.coast import coast
from hil.truth.inertial.model import Arc, Inertial, move_pole, time_scale

_ANGLE = 0.125  # rad of a circular orbit at this radius, along one arc
_MOST_STEPS = 16  # in an arc, so that very short steps feel each force exactly
_DEVIATION = 1e-6  # the share of its radius by which the sail may leave the path foreseen
_SLACK = 1e-4  # the share of an arc by which rounding may move its end
_NODES = (np.polynomial.legendre.leggauss(4)[0] + 1) / 2
_FIT = fit_matrix(_NODES)


@kernel
def cover(
    model: Inertial, track: Array, now: Instant, density: float, frequency: float, end: float
) -> float:
    """Lay a new arc if the last has ended. Returns how far towards `end` the arc reaches.

    An arc lasts a whole number of steps, because the cubic's errors cancel over the whole of it.
    `frequency` is the least number of steps in a second.
    """
    arc, left = model.arc, end - now.time
    if _has_jumped(arc, now):
        arc.start, arc.span = now.time, 0.0
    if now.time >= arc.start + (1.0 - _SLACK) * arc.span:
        longest = _longest_arc(model, track, now, density)
        h = left / math.ceil(left * max(frequency, 1.0 / longest))
        _lay_arc(model, track, now, h * min(max(math.floor(longest / h), 1), _MOST_STEPS))
    return end if end <= arc.start + (1.0 + _SLACK) * arc.span else arc.start + arc.span


@inlined
def note_state(arc: Arc, time: float, r: Triple, v: Triple) -> None:
    """After each step, so that an arc is dropped if something else moves the sail off it."""
    arc.left_time = time
    put(arc.left_position, r)
    put(arc.left_velocity, v)


@inlined
def _has_jumped(arc: Arc, now: Instant) -> bool:
    left = arc.left_time, triple(arc.left_position), triple(arc.left_velocity)
    return left != (now.time, now.position, now.velocity)


@kernel
def _longest_arc(model: Inertial, track: Array, now: Instant, density: float) -> float:
    r, v = now.position, now.velocity
    pressure = solar_pressure(model, length(minus(r, now.sun))) + density * dot(v, v)
    most_acceleration = 2.0 * pressure * model.area_to_mass
    frequency = max(
        arc_frequency(model.forces, model, track, now),
        1.0 / (_ANGLE * time_scale(model, r)),
        math.sqrt(most_acceleration / (2.0 * _DEVIATION * length(r))),
    )
    return min(1.0 / frequency, model.track_spacing)


@kernel
def _lay_arc(model: Inertial, track: Array, now: Instant, span: float) -> None:
    """Sample the smooth forces along the path foreseen at the sail's present acceleration."""
    arc, t, r, v = model.arc, now.time, now.position, now.velocity
    sample = value_at(arc, t) if arc.span else smooth(model.forces, model, track, now)
    sail = times(model.area_to_mass, on_sail(model.forces, model, track, now))
    arc.start, arc.span = t, span
    move_pole(model, track, t + span / 2)
    trend, passed = ZERO, 0.0
    for node in range(4):
        h = span * _NODES[node] - passed
        r, v = coast(model, track, t + passed, r, v, h, add(sail, plus(sample, h / 2, trend)))
        passed, last = passed + h, sample
        sample = smooth(model.forces, model, track, Instant(t + passed, r, v, ZERO, ZERO))
        trend = times(1.0 / h, minus(sample, last))
        add_sample(arc, _FIT, node, sample)
