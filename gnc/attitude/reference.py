"""The reference: a smooth path to the attitude that guidance wants, which the wheels can fly."""

import math

from gnc.actuators.attitude import feathered
from gnc.attitude.records import SLEW_FILL, Cluster, Loop, LoopSettings, Reference, Wheels
from gnc.attitude.rotations import (
    ZERO,
    compose,
    out_of_body,
    row,
    shortened,
    times,
    turn_between,
    turned,
)
from gnc.attitude.wheels import peak
from gnc.block import Common
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import (
    Quaternion,
    body_z,
    into_body,
    load_quaternion,
    store_quaternion,
    swing,
)
from gnc.physics.vectors import (
    Vector,
    across,
    add,
    combine,
    cross,
    dot,
    load,
    norm,
    scale,
    store,
    subtract,
    unit,
)

_LAST_FILL, _LAST_SHARE = 0.95, 0.3  # past SLEW_FILL, a slew may use this share of what is left
_TORQUE_SHARE = 0.5  # for speeding up; the rest is for feedback and gyroscopic torque
_GYROSCOPIC_SHARE = 0.3
_BRAKING = 0.7  # of the acceleration allowed, so that the reference can keep to its curve
_RAMP_STEPS = 8.0  # at least, to fill a wheel; the null space needs them to keep up
_SLOWEST = 0.01  # of a wheel's limit: guidance is never told that the sail cannot turn at all


@kernel
def start_reference(reference: Reference, attitude: Quaternion, rate: Vector) -> None:
    store_quaternion(reference.attitude, attitude)
    store_quaternion(reference.base, attitude)
    store(reference.rate, rate)


@inlined
def _room(settings: LoopSettings, fill: float) -> float:
    """A rotor's precession is not given back when the slew ends, so it has no last share."""
    last = 0.0 if settings.spin_momentum else _LAST_SHARE * (_LAST_FILL - fill)
    return max(SLEW_FILL - fill, last, 1e-6)


@inlined
def _cost(settings: LoopSettings, rate: Vector) -> Vector:
    """The momentum that turning takes from the wheels. A rotor's comes until it is unloaded."""
    precession = settings.unloading_time * settings.spin_momentum
    return combine(1.0, times(settings.inertia, rate), precession, (rate[1], -rate[0], 0.0))


@kernel
def free_slew_rate(settings: LoopSettings, cluster: Cluster, momentum: Vector) -> float:
    """The rate at which the normal can be turned any way, with `momentum` to be held as well."""
    limit = settings.wheels.max_momentum
    about_x, about_y = _cost(settings, (1.0, 0.0, 0.0)), _cost(settings, (0.0, 1.0, 0.0))
    slowness = 0.0
    for face in range(cluster.faces):
        normal = row(cluster.normals, face)
        room = limit * max(_room(settings, abs(dot(normal, momentum)) / limit), _SLOWEST)
        slowness = max(slowness, (dot(normal, about_x) ** 2 + dot(normal, about_y) ** 2) / room**2)
    return 1.0 / math.sqrt(slowness) if cluster.faces else _SLOWEST * limit / norm(about_x)


@kernel
def target_attitude(loop: Loop, common: Common) -> Quaternion:
    """The goal, if a stage has given one, and else the loop's own aim."""
    if loop.goal.is_given:
        return load_quaternion(loop.goal.attitude)
    memory, executive = loop.memory, common.executive
    wanted, seen = (
        load(common.command.wanted_normal),
        body_z(load_quaternion(memory.estimate.attitude)),
    )
    sunlight, cone = load(executive.sunlight), common.vehicle.max_cone
    return aim(loop.settings, memory.reference, wanted, seen, sunlight, cone, executive.time)


@kernel
def aim(
    settings: LoopSettings,
    reference: Reference,
    wanted: Vector,
    seen: Vector,
    sunlight: Vector,
    max_cone: float,
    time: float,
) -> Quaternion:
    """The attitude to make for: the normal `wanted`, turned by any offset, within the cone.

    Guidance may ask for the normal that it has `seen`, or for the nearest edge-on one. Those are
    taken from the base attitude instead, or noise and offsets would add up from step to step.
    """
    attitude, base = load_quaternion(reference.attitude), load_quaternion(reference.base)
    if _is_same(wanted, seen):
        wanted = body_z(base)
    elif abs(dot(wanted, sunlight)) < 1e-9 and _is_same(wanted, feathered(sunlight, seen)):
        wanted = feathered(sunlight, body_z(base))
    # With no offsets to come back from, roll is free, and the shortest turn is from here.
    base = base if settings.slews else attitude
    normal = body_z(base)
    has_cone = max_cone < 0.5 * math.pi
    facing = dot(wanted, sunlight) * dot(normal, sunlight) if has_cone else dot(wanted, normal)
    base = target = swing(base, normal, wanted if facing > -1e-9 else scale(-1.0, wanted))
    store_quaternion(reference.base, base)
    for slew in range(settings.slews - 1, -1, -1):
        if settings.slew_times[slew] <= time:
            target = compose(base, load_quaternion(settings.slew_offsets[slew]))
            break
    if has_cone:
        axis = _lit_axis(body_z(attitude), sunlight)
        target = _within_cone(target, axis, math.cos(max_cone - settings.cone_margin))
    return target


@inlined
def _is_same(u: Vector, v: Vector) -> bool:
    apart = subtract(u, v)
    return dot(apart, apart) < 1e-24


@inlined
def _lit_axis(normal: Vector, sunlight: Vector) -> Vector:
    return sunlight if dot(normal, sunlight) > -1e-9 else scale(-1.0, sunlight)


@kernel
def _within_cone(attitude: Quaternion, axis: Vector, cos: float) -> Quaternion:
    normal = body_z(attitude)
    if dot(normal, axis) >= cos:
        return attitude
    rim = combine(cos, axis, math.sqrt(max(1.0 - cos * cos, 0.0)), across(axis, normal))
    return swing(attitude, normal, rim)


@inlined
def slew_torque(wheels: Wheels, step: float) -> float:
    return _TORQUE_SHARE * min(wheels.max_torque, wheels.max_momentum / (_RAMP_STEPS * step))


@kernel
def cone_caution(
    settings: LoopSettings,
    reference: Reference,
    cluster: Cluster,
    sunlight: Vector,
    cone: float,
    step: float,
) -> float:
    """The share of its rate to ask for: none, if only braking now would stop it in the cone."""
    attitude, rate = load_quaternion(reference.attitude), load(reference.rate)
    torque = slew_torque(settings.wheels, step)
    braking_time = peak(cluster, times(settings.inertia, rate)) / torque
    stop = body_z(turned(attitude, shortened(scale(0.5 * braking_time + step, rate), 1.0)))
    normal, rim = body_z(attitude), math.cos(cone - settings.cone_margin)
    axis = _lit_axis(normal, sunlight)
    beyond = min(rim, dot(normal, axis)) - dot(stop, axis)
    band = 0.25 * settings.cone_margin * math.sqrt(1.0 - rim * rim) + 1e-12
    return min(max(1.0 - beyond / band, 0.0), 1.0)


@kernel
def advance_reference(
    settings: LoopSettings,
    reference: Reference,
    cluster: Cluster,
    target: Quaternion,
    target_rate: Vector,
    momentum: Vector,
    max_rate: float,
    caution: float,
    step: float,
) -> Vector:
    """One step of an eigenaxis slew to `target`. Returns the change of rate.

    `target_rate` is in the target's own axes.
    """
    attitude, rate = load_quaternion(reference.attitude), load(reference.rate)
    error = turn_between(attitude, target)
    torque = slew_torque(settings.wheels, step)
    angle, wanted = norm(error), ZERO
    if angle > 1e-14:
        axis = scale(1.0 / angle, error)
        braking = _BRAKING * torque / peak(cluster, times(settings.inertia, axis))
        # The curve of constant braking, which ends in an exponential approach.
        knee = braking / settings.bandwidth
        speed = 2.0 * braking * angle / (math.sqrt(2.0 * braking * angle + knee * knee) + knee)
        speed = min(speed, max_rate, _fastest(settings, cluster, axis, momentum))
        wanted = scale(caution * speed, axis)
    if target_rate != ZERO:
        wanted = add(wanted, scale(caution, into_body(attitude, out_of_body(target, target_rate))))
        wanted = shortened(
            wanted, min(max_rate, _fastest(settings, cluster, unit(wanted), momentum))
        )
    change = subtract(wanted, rate)
    needed = peak(cluster, times(settings.inertia, change))
    if needed > torque * step:
        change = scale(torque * step / needed, change)
    mean = shortened(combine(step, rate, 0.5 * step, change), 1.0)
    store_quaternion(reference.attitude, turned(attitude, mean))
    store(reference.rate, add(rate, change))
    return change


@inlined
def _fastest(settings: LoopSettings, cluster: Cluster, axis: Vector, momentum: Vector) -> float:
    """The rate about `axis` that the wheels' free momentum and their torque allow."""
    wheels, cost = settings.wheels, _cost(settings, axis)
    spinning = add(momentum, (0.0, 0.0, settings.spin_momentum))
    slowness = peak(cluster, cross(axis, spinning)) / (_GYROSCOPIC_SHARE * wheels.max_torque)
    for face in range(cluster.faces):
        normal = row(cluster.normals, face)
        taken, held = dot(normal, cost), dot(normal, momentum) / wheels.max_momentum
        room = wheels.max_momentum * _room(settings, -held if taken > 0.0 else held)
        slowness = max(slowness, abs(taken) / room)
    return 1.0 / slowness


@kernel
def keep_in_cone(reference: Reference, before: Quaternion, sunlight: Vector, cone: float) -> None:
    """A reference that runs along the rim could swing wide. It may not go further out."""
    normal = body_z(before)
    axis = _lit_axis(normal, sunlight)
    cos = min(math.cos(cone), dot(normal, axis))
    store_quaternion(
        reference.attitude, _within_cone(load_quaternion(reference.attitude), axis, cos)
    )
