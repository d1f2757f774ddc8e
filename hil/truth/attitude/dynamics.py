"""Euler's equations with wheels, in the form that keeps angular momentum to rounding.

    Ḣ = R τ,   ω = J⁻¹ (Rᵀ H − h),   q̇ = ½ q ⊗ (0, ω)

H is the whole spacecraft's angular momentum in inertial axes, R the rotation of the quaternion q,
τ the outside torque, J the inertia, and h the momentum of the wheels and any rotor.
"""

import math

from gnc.jit import inlined, kernel
from gnc.records import Record
from hil.truth.algebra import ZERO, Triple, add, cross, dot, length, minus, plus, put, times, triple
from hil.truth.attitude.actuators import move, stored_momentum
from hil.truth.attitude.body import Body
from hil.truth.attitude.surroundings import Samples, between, seen_from
from hil.truth.attitude.torques.registry import outside_torque
from hil.truth.own import own_torque
from hil.truth.rotations import (
    Axes,
    Quaternion,
    added,
    applied,
    axes_of,
    from_body,
    normalised,
    product,
    to_body,
)
from hil.truth.spacecraft import RigidBody

_ANGLE = 0.025  # rad of the quickest motion, in one Runge-Kutta step
_MOST_STEPS = 16_384  # in one of the mission's, so that an absurd spin cannot stall a flight
_EDGE = 2e-5  # rad by which a facet passes edge-on in a leg, for each step squared
_DETUMBLED = 0.9  # the fill within which the wheels could stop the body
_NODES = (0.0, 0.5, 0.5, 1.0)
_WEIGHTS = (1 / 6, 1 / 3, 1 / 3, 1 / 6)
_NO_TURN = (0.0, 0.0, 0.0, 0.0)


@kernel
def turn(
    body: Body,
    torques: Record,
    true: RigidBody,
    q: Quaternion,
    samples: Samples,
    drive: Triple,
    span: float,
) -> tuple[Quaternion, Quaternion]:
    """Fly one leg by classical Runge-Kutta, with the torque `drive` on the wheels.

    Returns the attitude at its end, and a multiple of the mean attitude. The rest is put in `true`.
    """
    stored, rate = stored_momentum(body, true), triple(true.rate)
    own, axes = applied(body.inertia, rate), axes_of(q)
    momentum = from_body(axes, add(own, stored))
    share, slide = body.translator.mass_share, body.held.translator_rate
    centre = share * true.translator[0], share * true.translator[1], 0.0
    centre_rate = share * slide[0], share * slide[1], 0.0
    # The turn and the nutation are no faster than this, even at the leg's end.
    fastest = (length(own) + length(stored) + span * length(drive)) / body.least_inertia
    wanted = max(span * fastest / _ANGLE, _steps_at_edges(body, axes, rate, samples, span))
    steps = max(math.ceil(min(wanted, span * _MOST_STEPS / body.step)), 1)
    h, mean = span / steps, _NO_TURN
    for step in range(steps):
        q_rate, torque, next_q, next_momentum = _NO_TURN, ZERO, q, momentum
        for stage in range(4):
            lead, weight = h * _NODES[stage], h * _WEIGHTS[stage]
            t, stage_q = h * step + lead, added(q, lead, q_rate)
            axes = axes_of(stage_q)
            own = minus(to_body(axes, plus(momentum, lead, torque)), plus(stored, t, drive))
            stage_rate = applied(body.inverse_inertia, own)
            x, y, z = times(0.5, stage_rate)
            q_rate = product(stage_q, (0.0, x, y, z))
            around = samples[(stage + 1) // 2] if steps == 1 else between(samples, t / span)
            seen = seen_from(axes, around)
            in_body = outside_torque(torques, body, seen, plus(centre, t, centre_rate))
            if body.own.kernel:
                now = true.time + t
                in_body = add(in_body, own_torque(body.own, now, normalised(stage_q), stage_rate))
            torque = from_body(axes, in_body)
            next_q = added(next_q, weight, q_rate)
            next_momentum = plus(next_momentum, weight, torque)
            mean = added(mean, _WEIGHTS[stage], stage_q)
        q, momentum = normalised(next_q), next_momentum
    fill = move(body, true, span)
    own = minus(to_body(axes_of(q), momentum), stored_momentum(body, true))
    put(true.rate, applied(body.inverse_inertia, own))
    note_rate(body, true, own, fill)
    return q, mean


@inlined
def note_rate(body: Body, true: RigidBody, own: Triple, fill: float) -> None:
    """`own` is the body's momentum without its wheels', and `fill` that of the fullest wheel."""
    true.peak_rate = max(true.peak_rate, length(triple(true.rate)))
    if true.is_detumbling:
        true.detumbling_full_time = true.full_time
        true.is_detumbling = fill + length(own) / body.wheels.calm_momentum > _DETUMBLED


@inlined
def _steps_at_edges(body: Body, axes: Axes, rate: Triple, samples: Samples, span: float) -> float:
    """A facet's torque has a kink where the sunlight or the flow changes sides.

    Runge-Kutta is only of second order across it, so such a leg needs more steps.
    """
    start, end, swing = samples[0], samples[2], 0.0
    if start.pressure:
        swing = _swing(body, to_body(axes, start.ray), to_body(axes, end.ray), times(span, rate))
    if start.density:
        before, after = to_body(axes, start.flow), to_body(axes, end.flow)
        swing = max(swing, _swing(body, before, after, times(span, rate)) / length(before))
    return math.sqrt(swing / _EDGE)


@inlined
def _swing(body: Body, before: Triple, after: Triple, turned: Triple) -> float:
    """The largest change of a vector's part along a normal, among those that change sign."""
    after, largest = add(after, cross(after, turned)), 0.0
    for index in range(body.facet_count):
        normal = triple(body.facets[index].normal)
        if dot(before, normal) * dot(after, normal) < 0.0:
            largest = max(largest, abs(dot(after, normal) - dot(before, normal)))
    return largest
