"""One step of an underactuated sail: its reference, and the commands of its wheels and rods."""

import math

from gnc.attitude.control import Course
from gnc.attitude.momentum import unload_by_sunlight
from gnc.attitude.records import SLEW_FILL, Loop
from gnc.attitude.reference import keep_in_cone, target_attitude
from gnc.attitude.rotations import (
    INSIDE,
    ZERO,
    clamped,
    out_of_body,
    rotation_vector,
    row,
    shortened,
    times,
    widened,
)
from gnc.attitude.underactuated.authority import beyond_wheels
from gnc.attitude.underactuated.forecast import forecast, measured_field, observe_disturbance
from gnc.attitude.underactuated.reference import Target, glide
from gnc.attitude.underactuated.regulator import PLANNED_FILL, regulate
from gnc.attitude.underactuated_records import CONTROLS, NODES, RODS
from gnc.attitude.unloading import drive_rods, rod_gain
from gnc.attitude.wheels import command_wheels, working_momentum
from gnc.block import Common
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import (
    body_z,
    into_body,
    length_of,
    load_quaternion,
    store_quaternion,
    swing,
)
from gnc.physics.vectors import (
    Vector,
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
from gnc.vehicle import Vehicle

_MOST_FILL = 0.95  # of a wheel's limit
_CRUISING_RATE, _BRAKING_RATE, _BRAKING_BAND = 0.75, 0.8, 0.1  # of the slew limit
# The momentum at which a tumble begins, begins at the first step, and ends: as a share of each
# wheel, and beyond that in the momentum of the quickest right-angle turn on the rods.
_TUMBLING, _STARTING, _CALM = (0.9, 1.5), (0.75, 0.5), (0.4, 0.4)


@kernel
def tumble_share(loop: Loop, momentum: Vector) -> float:
    """`momentum`, as a share of that at which the sail is tumbling."""
    authority, inertia = loop.workspace.authority, loop.settings.inertia
    excess = free = working_momentum(loop.memory.cluster, momentum)
    fill, turns = _TUMBLING
    if loop.memory.detumbling or not loop.memory.steps:
        fill, turns = _CALM if loop.memory.detumbling else _STARTING
    for direction in authority.wheels:
        taken = clamped(dot(load(direction.dual), free), fill * direction.max_momentum)
        excess = combine(1.0, excess, -taken, load(direction.axis))
    mean = (inertia[0, 0] + inertia[1, 1] + inertia[2, 2]) / 3.0
    return norm(excess) / (turns * math.sqrt(0.5 * math.pi * authority.rod_torque * mean))


@kernel
def track(loop: Loop, common: Common, momentum: Vector, max_rate: float) -> Course:
    """Move the reference on a step. A free roll is the sail's own, so only the normal can err."""
    settings, reference, vehicle = loop.settings, loop.memory.reference, common.vehicle
    here, rate = load_quaternion(reference.attitude), load(reference.rate)
    if _is_roll_free(loop):
        seen = load_quaternion(loop.memory.estimate.attitude)
        rolled = swing(seen, body_z(seen), body_z(here))
        here, rate = rolled, into_body(rolled, out_of_body(here, rate))
        store_quaternion(reference.attitude, here)
    store_quaternion(loop.workspace.target, target_attitude(loop, common))
    moved = glide(loop, here, rate, _target(loop, max_rate), vehicle.step)
    store_quaternion(reference.attitude, moved.attitude)
    store(reference.rate, moved.rate)
    if vehicle.max_cone < 0.5 * math.pi:
        cone = vehicle.max_cone - 0.5 * settings.cone_margin
        keep_in_cone(reference, here, load(common.executive.sunlight), cone)
    return Course(True, True, momentum, here, rate, subtract(moved.rate, rate), max_rate)


@inlined
def _is_roll_free(loop: Loop) -> bool:
    return not (loop.goal.is_given or loop.settings.slews)


@inlined
def _has_destination(loop: Loop) -> bool:
    return loop.goal.is_given != 0 and length_of(load_quaternion(loop.goal.destination)) > 0.0


@inlined
def _target(loop: Loop, max_rate: float) -> Target:
    rate = load(loop.goal.rate) if loop.goal.is_given else ZERO
    attitude = load_quaternion(loop.workspace.target)
    is_free = _is_roll_free(loop)
    return Target(
        attitude,
        rate,
        is_free,
        loop.goal.is_given != 0 and not _has_destination(loop),
        _CRUISING_RATE * max_rate,
    )


@kernel
def control(loop: Loop, nominal: Vehicle, common: Common, course: Course) -> None:
    settings, memory, step = loop.settings, loop.memory, common.vehicle.step
    if course.is_tracking:
        wanted = _within_slew_limit(loop, course, _plan(loop, common, course))
    else:
        wanted = _detumble(loop, common, course.momentum)
    # The wheels close on the momentum that is wanted of them, and lead the reference's change.
    gain, cluster = min(2.0 * settings.bandwidth, 0.5 / step), memory.cluster
    lead = times(settings.inertia, scale(-1.0 / step, course.change))
    for i in range(settings.wheels.count):
        share = row(cluster.inverse, i)
        cluster.torques[i] = gain * (dot(share, wanted) - cluster.momenta[i]) + dot(share, lead)
    command_wheels(loop, _MOST_FILL, step)
    slewing = beyond_wheels(loop.workspace.authority, times(settings.inertia, course.rate))
    excess = subtract(working_momentum(cluster, course.momentum), slewing)
    torque = cross(widened(loop.actuation.dipole), measured_field(loop))
    store(memory.unloading.torque, add(torque, unload_by_sunlight(loop, nominal, common, excess)))


@kernel
def _plan(loop: Loop, common: Common, course: Course) -> Vector:
    """Command the rods. Returns the momentum that the wheels should have now."""
    settings, work, executive, step = (
        loop.settings,
        loop.workspace,
        common.executive,
        common.vehicle.step,
    )
    seen, rate = load_quaternion(loop.memory.estimate.attitude), course.rate
    observe_disturbance(loop, load(executive.position), course.momentum, step)
    if not loop.actuator_memory.is_steering:
        for k in range(NODES):
            for i in range(CONTROLS):
                loop.actuator_memory.multipliers[k, i] = 0.0
    target = _target(loop, course.max_rate)
    if _has_destination(loop):
        target = Target(load_quaternion(loop.goal.destination), ZERO, False, False, target.max_rate)
    forecast(loop, executive, course.attitude, rate, target, course.momentum, step)
    error = out_of_body(seen, rotation_vector(course.attitude, seen))
    regulate(loop, error, out_of_body(seen, course.momentum), target.is_roll_free)
    for i in range(RODS):
        loop.actuation.dipole[i] = settings.max_dipole[i] * clamped(work.first[i], INSIDE)
    # The solution is for the first node's mean rate, which the reference has yet to reach.
    wanted = subtract(load(work.nodes[0].slew), times(settings.inertia, rate))
    for j in range(2):
        direction = work.authority.wheels[j]
        planned = PLANNED_FILL * direction.max_momentum * clamped(work.first[RODS + j], 2.0)
        wanted = combine(1.0, wanted, planned, load(direction.axis))
    return wanted


@kernel
def _within_slew_limit(loop: Loop, course: Course, wanted: Vector) -> Vector:
    """Near the limit the rods turn to braking, and the wheels ask for no rate beyond it."""
    settings, authority, rate = (
        loop.settings,
        loop.workspace.authority,
        load(loop.memory.estimate.rate),
    )
    braking = min(max((norm(rate) / course.max_rate - _BRAKING_RATE) / _BRAKING_BAND, 0.0), 1.0)
    braking *= norm(beyond_wheels(authority, unit(times(settings.inertia, rate))))
    dipole = unit(cross(rate, measured_field(loop)))
    for i in range(RODS):
        planned, most = loop.actuation.dipole[i], INSIDE * settings.max_dipole[i]
        loop.actuation.dipole[i] = clamped(planned + 3.0 * braking * most * dipole[i], most)
    free = working_momentum(loop.memory.cluster, course.momentum)
    asked = times(settings.inverse_inertia, subtract(free, wanted))
    most = (_BRAKING_RATE + _BRAKING_BAND) * course.max_rate
    return add(wanted, times(settings.inertia, subtract(asked, shortened(asked, most))))


@kernel
def _detumble(loop: Loop, common: Common, momentum: Vector) -> Vector:
    """The rods damp the rate and drain the wheels. Returns as much as those can take of it."""
    settings, cluster, inertia = loop.settings, loop.memory.cluster, loop.settings.inertia
    mean = (inertia[0, 0] + inertia[1, 1] + inertia[2, 2]) / 3.0
    stored = working_momentum(cluster, load(cluster.stored))
    excess = combine(mean, load(loop.memory.estimate.rate), 1.0, stored)
    drive_rods(settings, loop.sensors, excess, rod_gain(settings, common.executive), loop.actuation)
    wanted, free = ZERO, working_momentum(cluster, momentum)
    for direction in loop.workspace.authority.wheels:
        taken = clamped(dot(load(direction.dual), free), SLEW_FILL * direction.max_momentum)
        wanted = combine(1.0, wanted, taken, load(direction.axis))
    return wanted
