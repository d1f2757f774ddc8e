"""Our attitude controller: feedback to the reference, unloading, and the wheels' torques."""

import math
from typing import NamedTuple

from gnc.attitude import filter as kalman
from gnc.attitude.momentum import unload
from gnc.attitude.records import SLEW_FILL, Loop
from gnc.attitude.rotations import shortened, times, turn_between
from gnc.attitude.wheels import allocate, peak, working_momentum
from gnc.block import Common
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import Quaternion, load_quaternion
from gnc.physics.vectors import Vector, add, combine, cross, load, norm, scale, subtract
from gnc.vehicle import Vehicle

RATE_SHARE = 0.98  # of the sail's slew limit, that the reference takes; the rest is for feedback

_FEEDBACK_FILL = 0.2  # of the wheels, that getting back to the reference may take


class Course(NamedTuple):
    """What a controller is asked to do in this step."""

    can_act: bool  # False while the attitude or the rate is not known
    is_tracking: bool  # False if the sail is only to be slowed
    momentum: Vector  # of the body and the wheels together
    attitude: Quaternion  # these two are the reference's now
    rate: Vector
    change: Vector  # of that rate, in this step
    max_rate: float


@kernel
def control(loop: Loop, nominal: Vehicle, common: Common, course: Course) -> None:
    settings, memory, vehicle = loop.settings, loop.memory, common.vehicle
    estimate, momentum, rate = memory.estimate, course.momentum, load(memory.estimate.rate)
    if course.is_tracking:
        acceleration = _feedback(loop, course, vehicle.step)
    else:
        acceleration = scale(-settings.bandwidth, rate)
    outside = unload(loop, nominal, common, momentum)
    # Euler's equations, at the middle of the step, give what is left for the wheels.
    spinning = add(momentum, (0.0, 0.0, settings.spin_momentum))
    middle = combine(1.0, rate, 0.5 * vehicle.step, acceleration)
    spinning = combine(1.0, spinning, -0.5 * vehicle.step, cross(middle, spinning))
    inertial = times(settings.inertia, subtract(acceleration, load(estimate.disturbance)))
    torque = subtract(outside, add(inertial, cross(middle, spinning)))
    if memory.detumbling:
        torque = _soak(loop, momentum, torque)
    allocate(loop, torque, vehicle.step)


@inlined
def _feedback(loop: Loop, course: Course, step: float) -> Vector:
    """The angular acceleration of a critically damped loop.

    Its outer part asks for no rate that the wheels could not stop.
    """
    settings, memory, wheels = loop.settings, loop.memory, loop.settings.wheels
    attitude = load_quaternion(memory.estimate.attitude)
    error = turn_between(attitude, course.attitude)
    correction = scale(0.5 * settings.bandwidth, error)
    needed = peak(memory.cluster, times(settings.inertia, correction))
    stoppable = math.sqrt(wheels.max_torque * needed / settings.bandwidth)
    most = min(_FEEDBACK_FILL * wheels.max_momentum, stoppable)
    if needed > most:
        correction = scale(most / needed, correction)
    rate = add(course.rate, cross(error, course.rate))  # into the body's own axes
    rate = shortened(add(rate, correction), max(course.max_rate / RATE_SHARE, norm(rate)))
    lag = subtract(add(rate, kalman.frame_rate(settings, attitude)), load(memory.estimate.rate))
    return combine(1.0 / step, course.change, 2.0 * settings.bandwidth, lag)


@inlined
def _soak(loop: Loop, momentum: Vector, torque: Vector) -> Vector:
    """In a tumble the wheels take as much of the momentum as fits, and no more."""
    settings, cluster = loop.settings, loop.memory.cluster
    free = working_momentum(cluster, momentum)
    needed, room = peak(cluster, free), SLEW_FILL * settings.wheels.max_momentum
    if needed <= room:
        return torque
    held = working_momentum(cluster, load(cluster.stored))
    return scale(settings.bandwidth, subtract(scale(room / needed, free), held))
