"""The horizon: where the reference will go, and the field and the torques that it will meet."""

import math

from gnc.attitude.records import Loop
from gnc.attitude.rotations import (
    clamped,
    out_of_body,
    rotation_vector,
    shortened,
    times,
    turned,
    widened,
)
from gnc.attitude.underactuated.authority import beyond_wheels
from gnc.attitude.underactuated.reference import Target, glide
from gnc.attitude.underactuated_records import NODES, Magnetic
from gnc.attitude.unloading import STRONGEST_FIELD
from gnc.block import Executive
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import Quaternion, body_z, into_body, load_quaternion, store_quaternion
from gnc.physics.vectors import (
    Vector,
    add,
    combine,
    cross,
    dot,
    load,
    norm,
    rotate,
    scale,
    store,
    subtract,
)

_HORIZON, _LONGEST_HORIZON = 2.2, 5000.0  # rad of the orbit, and s
_FADING = 0.1  # of the horizon, in which what is measured now gives way to the models
_FURTHEST = 0.8  # rad that a moving target is expected to go on for
_MOST_ROLL = 0.6  # rad, that the linear model is asked for at once
_OBSERVER_TIME = 80.0  # s


@kernel
def forecast(
    loop: Loop,
    executive: Executive,
    attitude: Quaternion,
    rate: Vector,
    target: Target,
    momentum: Vector,
    step: float,
) -> None:
    """Fill in the nodes, from the reference's `attitude` and `rate`. Their spans grow evenly."""
    settings, magnetic, stranded = loop.settings, loop.actuators.magnetic, _stranded(loop)
    r, v, time = load(executive.position), load(executive.monitor.velocity), executive.time
    seen = load_quaternion(loop.memory.estimate.attitude)
    horizon = min(_HORIZON / math.sqrt(_tide(magnetic, r)), _LONGEST_HORIZON)
    span = max(2.0 * step, min(1.0 / settings.bandwidth, horizon / NODES))
    growth = max(2.0 * (horizon - NODES * span) / (NODES * (NODES - 1)), 0.0)
    moment = rotate(scale(time, load(magnetic.spin)), load(magnetic.moment))
    drift = cross(load(magnetic.spin), moment)
    unmodelled = subtract(out_of_body(seen, measured_field(loop)), _dipole(magnetic, moment, r))
    unmodelled = unmodelled if norm(measured_field(loop)) else scale(0.0, moment)
    error = out_of_body(attitude, rotation_vector(attitude, seen))
    # Momentum in the wheels is slow to unload, and stiffens the sail meanwhile.
    excess, elapsed = beyond_wheels(loop.workspace.authority, subtract(momentum, stranded)), 0.0
    stored, excess = subtract(momentum, excess), out_of_body(seen, excess)
    fading = norm(target.rate) / _FURTHEST
    for node in loop.workspace.nodes:
        kept = 1.0 / (1.0 + span * fading)
        moved = glide(loop, attitude, rate, target, span)
        middle = turned(attitude, shortened(scale(0.5 * span, moved.mean_rate), 1.0))
        age = (elapsed + 0.5 * span) / (_FADING * horizon)
        left = 1.0 / (1.0 + age * age)
        nominal = turned(middle, into_body(middle, scale(left, error)))
        r = combine(1.0, r, 0.5 * span, v)  # leapfrog
        field = _dipole(magnetic, combine(1.0, moment, elapsed, drift), r)
        torque = combine(
            left, load(loop.actuator_memory.disturbance), 1.0, _gravity_gradient(loop, nominal, r)
        )
        node.span, node.roll = span, _wished_roll(loop, moved.attitude) * target.is_roll_free
        store_quaternion(node.attitude, nominal)
        store(node.error, scale(left, error))
        store(node.momentum, combine(left, excess, 1.0, out_of_body(nominal, stored)))
        store(node.normal, body_z(moved.attitude))
        store(node.slew, times(settings.inertia, moved.mean_rate))
        store(node.field, combine(1.0, field, left, unmodelled))
        store(node.disturbance, out_of_body(nominal, torque))
        v = combine(1.0, v, -span * _tide(magnetic, r), r)
        r = combine(1.0, r, 0.5 * span, v)
        ahead = turned(target.attitude, scale(span * kept, target.rate))
        target = Target(
            ahead,
            scale(kept, target.rate),
            target.is_roll_free,
            target.keeps_eigenaxis,
            target.max_rate,
        )
        attitude, rate, elapsed, span = moved.attitude, moved.rate, elapsed + span, span + growth


@inlined
def _wished_roll(loop: Loop, attitude: Quaternion) -> float:
    """It fades as the normal comes between the wish's axis and its direction."""
    axis, (x, y, _) = load(loop.wish.axis), into_body(attitude, load(loop.wish.toward))
    along, side = axis[0] * x + axis[1] * y, axis[0] * y - axis[1] * x
    return clamped(
        side * min(2.0 * math.sqrt(along * along + side * side), 1.0),
        _MOST_ROLL,
    )


@kernel
def observe_disturbance(loop: Loop, position: Vector, momentum: Vector, step: float) -> None:
    """A critically damped observer of the momentum that the rods and gravity do not explain."""
    memory, seen = loop.actuator_memory, load_quaternion(loop.memory.estimate.attitude)
    measured, gain = out_of_body(seen, momentum), min(1.0 / _OBSERVER_TIME, 0.2 / step)
    if not memory.is_steering:
        store(memory.momentum, measured)
        store(memory.disturbance, (0.0, 0.0, 0.0))
        return
    rods = cross(widened(loop.actuation.dipole), measured_field(loop))
    torque = add(add(rods, load(memory.disturbance)), _gravity_gradient(loop, seen, position))
    predicted = combine(1.0, load(memory.momentum), step, out_of_body(seen, torque))
    innovation = subtract(measured, predicted)
    store(memory.momentum, combine(1.0, predicted, 2.0 * gain * step, innovation))
    change = scale(gain * gain * step, into_body(seen, innovation))
    for i in range(3):
        memory.disturbance[i] = clamped(memory.disturbance[i] + change[i], 1e9)


@inlined
def measured_field(loop: Loop) -> Vector:
    """Zeros if the reading is not one."""
    field = widened(loop.sensors.field)
    return field if dot(field, field) < STRONGEST_FIELD**2 else (0.0, 0.0, 0.0)


@inlined
def _stranded(loop: Loop) -> Vector:
    return load(loop.memory.cluster.stranded)


@inlined
def _tide(magnetic: Magnetic, r: Vector) -> float:
    """μ/r³."""
    return magnetic.mu / max(norm(r), magnetic.radius) ** 3


@inlined
def _dipole(magnetic: Magnetic, moment: Vector, r: Vector) -> Vector:
    distance = max(norm(r), magnetic.radius)
    return scale(1.0 / distance**3, combine(3.0 * dot(moment, r) / distance**2, r, -1.0, moment))


@kernel
def _gravity_gradient(loop: Loop, attitude: Quaternion, r: Vector) -> Vector:
    """In the body's axes."""
    magnetic = loop.actuators.magnetic
    up = scale(1.0 / max(norm(r), magnetic.radius), into_body(attitude, r))
    return scale(3.0 * _tide(magnetic, r), cross(up, times(loop.settings.inertia, up)))
