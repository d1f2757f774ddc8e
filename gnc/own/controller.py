"""`compiled_controller`: a user's function takes the place of `gnc.attitude.control`."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from gnc.attitude import filter as kalman
from gnc.attitude.control import Course
from gnc.attitude.core import AttitudeCore
from gnc.attitude.loop import end_step, set_course
from gnc.attitude.records import Loop, LoopSettings
from gnc.attitude.rotations import ZERO, clamped, rotation_vector, widened
from gnc.attitude.wheels import momentum_limit, torque_limit
from gnc.block import AnyCore, Common
from gnc.jit import kernel, specialise
from gnc.messages.attitude import MAX_WHEELS
from gnc.messages.step import MAX_BLADES, Command, State
from gnc.own.part import Decorator, OwnPart, Slot, decorator_of
from gnc.own.readings import Readings, copy_readings
from gnc.own.results import Result
from gnc.physics.linear import assign, fill
from gnc.physics.quaternions import into_body, load_quaternion, store_quaternion
from gnc.physics.vectors import add, cross, load, scale, store
from gnc.records import Array, Records, Struct, array, scalar
from gnc.stage import OwnSection
from gnc.vehicle import Vehicle

run: Callable[[Slot[Any]], None]  # bound by `CompiledController.after_guidance`


class _Estimate(Struct):
    attitude: Array = array(4)
    rate: Array = array(3)
    momentum: Array = array(3)
    sunlight: Array = array(3)


class _Reference(Struct):
    attitude: Array = array(4)
    error: Array = array(3)
    rate: Array = array(3)
    acceleration: Array = array(3)
    is_tumbling: int


class _Body(Struct):
    inertia: Array = array((3, 3))
    wheels: int
    wheel_axes: Array = array((MAX_WHEELS, 3))
    wheel_shares: Array = array((MAX_WHEELS, 3))
    max_momentum: float
    max_torque: float
    max_dipole: Array = array(3)
    momentum_limits: Array = array(MAX_WHEELS)
    torque_limits: Array = array(MAX_WHEELS)


class _Actuation(Struct):
    wheel_torques: Array = array(MAX_WHEELS)
    dipole: Array = array(3)
    translator_target: Array = array(2)
    panels: int = scalar(dtype="<u8")
    blades: Array = array(MAX_BLADES)
    cyclic: Array = array(2)
    other_torque: Array = array(3)


class ControllerCore(Struct):
    """What a controller is given. It holds copies, so only its `actuation` reaches the sail."""

    settings: Any
    memory: Any
    telemetry: Any
    step: float
    state: State
    sensors: Readings
    estimate: _Estimate
    reference: _Reference
    body: _Body
    actuation: _Actuation


class _Controlled(Struct):
    loop: Loop
    slot: Any


class CompiledController(OwnPart):
    """Decorates `controller(core)`, which writes `core.actuation` and cannot allocate."""

    kind, marker, arguments = "controller", "@gnc.compiled_controller", ("core",)
    result = Result("nothing", "a controller writes core.actuation, and must return nothing")
    seen, is_flown = ControllerCore, True

    @cached_property
    def after_guidance(self) -> Callable[..., None]:
        return specialise(_after_guidance, run=self.run)

    def stage(
        self, section: OwnSection, cores: Records[AnyCore], settings: LoopSettings
    ) -> AttitudeCore:
        whole = np.zeros(1, _Controlled.completed(slot=self.slot_layout))
        self.fill(whole[0]["slot"], section.settings)
        stage = AttitudeCore(settings, cores, whole, self.after_guidance)
        self.join(stage, whole["slot"])
        return stage


compiled_controller: Decorator[Callable[[ControllerCore], None]] = decorator_of(CompiledController)


def _after_guidance(
    wholes: Records[_Controlled], nominals: Records[Vehicle], commons: Records[Common]
) -> None:
    loop, slot, common = wholes[0].loop, wholes[0].slot, commons[0]
    core, course = slot.seen, set_course(loop, common)
    if course.can_act:
        slot.step, core.step, core.state = common.state.step, common.vehicle.step, common.state
        copy_readings(core.sensors, loop.sensors)
        _show_course(loop, common, course, core.estimate, core.reference)
        _show_body(loop, core.body)
        _rest(loop, common.command, core.actuation)
        run(slot)  # noqa: F821
        _act(loop, common.command, core.actuation)
        end_step(loop, course)


@kernel
def _show_course(
    loop: Loop, common: Common, course: Course, estimate: _Estimate, reference: _Reference
) -> None:
    attitude = load_quaternion(loop.memory.estimate.attitude)
    store_quaternion(estimate.attitude, attitude)
    store(estimate.rate, load(loop.memory.estimate.rate))
    store(estimate.momentum, course.momentum)
    store(estimate.sunlight, into_body(attitude, load(common.executive.sunlight)))
    error = rotation_vector(attitude, course.attitude)
    rate = add(course.rate, cross(error, course.rate))  # into the body's own axes
    store_quaternion(reference.attitude, course.attitude)
    store(reference.error, error)
    store(reference.rate, add(rate, kalman.frame_rate(loop.settings, attitude)))
    store(reference.acceleration, scale(1.0 / common.vehicle.step, course.change))
    reference.is_tumbling = loop.memory.detumbling


@kernel
def _show_body(loop: Loop, body: _Body) -> None:
    settings, wheels = loop.settings, loop.settings.wheels
    for i in range(3):
        assign(body.inertia[i], 1.0, settings.inertia[i])
    body.max_momentum, body.max_torque = wheels.max_momentum, wheels.max_torque
    for i in range(wheels.count):
        body.momentum_limits[i] = momentum_limit(wheels, loop.actuators.limits, i)
        body.torque_limits[i] = torque_limit(wheels, loop.actuators.limits, i)
        body.max_momentum = min(body.max_momentum, body.momentum_limits[i])
        body.max_torque = min(body.max_torque, body.torque_limits[i])
        assign(body.wheel_axes[i], 1.0, wheels.axes[i])
        assign(body.wheel_shares[i], 1.0, loop.memory.cluster.inverse[i])
    body.wheels = wheels.count
    assign(body.max_dipole, 1.0, settings.max_dipole)


@kernel
def _rest(loop: Loop, command: Command, actuation: _Actuation) -> None:
    """No torque, the translator where it was sent, and the panels and blades as guidance asks."""
    fill(actuation.wheel_torques, 0.0)
    store(actuation.dipole, ZERO)
    store(actuation.other_torque, ZERO)
    assign(actuation.translator_target, 1.0, loop.actuation.translator_target)
    actuation.panels = command.panels
    assign(actuation.blades, 1.0, command.blades)
    assign(actuation.cyclic, 1.0, command.cyclic)


@kernel
def _act(loop: Loop, command: Command, actuation: _Actuation) -> None:
    """Nothing is limited here, so that the bench's checks see what the controller asked."""
    assign(loop.actuation.wheel_torques, 1.0, actuation.wheel_torques)
    assign(loop.actuation.dipole, 1.0, actuation.dipole)
    assign(loop.actuation.translator_target, 1.0, actuation.translator_target)
    command.panels = actuation.panels
    assign(command.blades, 1.0, actuation.blades)
    assign(command.cyclic, 1.0, actuation.cyclic)
    limits, asked = loop.settings.max_dipole, actuation.dipole
    dipole = (
        clamped(asked[0], limits[0]),
        clamped(asked[1], limits[1]),
        clamped(asked[2], limits[2]),
    )
    expected = add(cross(dipole, widened(loop.sensors.field)), load(actuation.other_torque))
    for i in range(3):  # for the attitude filter, which must outlast a NaN
        loop.memory.unloading.torque[i] = clamped(expected[i], 1e9)
