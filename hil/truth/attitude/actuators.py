"""What the actuators make of a command, within their limits. SI units, in the body's axes."""

import math

import numpy as np

from gnc.jit import inlined
from hil.truth.algebra import ZERO, Triple, plus, triple
from hil.truth.attitude.body import MOST_BLADES, Body
from hil.truth.messages import Actuation, Command
from hil.truth.spacecraft import FULL, RigidBody
from hil.truth.sunlight import reflectivity_at


@inlined
def hold(body: Body, true: RigidBody, command: Command, actuation: Actuation, span: float) -> None:
    """Take up a command for `span` seconds. A number that is not finite asks for nothing."""
    held, translator = body.held, body.translator
    for wheel in range(body.wheels.count):
        torque = _within(np.float64(actuation.wheel_torques[wheel]), body.wheels.max_torques[wheel])
        held.wheel_torques[wheel] = torque if _works(true, wheel) else 0.0
    for axis in range(3):
        held.dipole[axis] = _within(np.float64(actuation.dipole[axis]), body.max_dipole[axis])
    for axis in range(2):
        target = np.float64(actuation.translator_target[axis])
        gap = _within(target, translator.travel) - true.translator[axis]
        rate = gap / span if math.isfinite(target) else 0.0
        held.translator_rate[axis] = _within(rate, translator.max_rate)
        held.cyclic[axis] = command.cyclic[axis]
    for blade in range(MOST_BLADES):
        held.blades[blade] = command.blades[blade]
    held.panels, held.area_share = command.panels, 1.0
    held.reflectivity = reflectivity_at(body.film, true.time)


@inlined
def run_wheels(body: Body, true: RigidBody, span: float) -> tuple[Triple, float]:
    """The sum of the torques on the wheels, and how much of `span` passes before one fills."""
    wheels, torques, total = body.wheels, body.held.wheel_torques, ZERO
    for wheel in range(wheels.count):
        room = (
            wheels.max_momenta[wheel]
            - math.copysign(1.0, torques[wheel]) * true.wheel_momenta[wheel]
        )
        if room <= 1e-9 * span * abs(torques[wheel]):
            torques[wheel] = 0.0
        elif room < span * abs(torques[wheel]):
            span = room / abs(torques[wheel])
        total = plus(total, torques[wheel], triple(wheels.axes[wheel]))
    return total, span


@inlined
def stored_momentum(body: Body, true: RigidBody) -> Triple:
    """Of the wheels and any rotor."""
    total = (0.0, 0.0, body.spin_momentum)
    for wheel in range(body.wheels.count):
        total = plus(total, true.wheel_momenta[wheel], triple(body.wheels.axes[wheel]))
    return total


@inlined
def move(body: Body, true: RigidBody, span: float) -> float:
    """Bring the wheels and the translator to a leg's end. Returns the fullest wheel's fill."""
    held, limits = body.held, body.wheels.max_momenta
    for wheel in range(body.wheels.count):
        momentum = true.wheel_momenta[wheel] + span * held.wheel_torques[wheel]
        true.wheel_momenta[wheel] = _within(momentum, limits[wheel])
    for axis in range(2):
        shift = span * held.translator_rate[axis]
        true.translator[axis] = _within(true.translator[axis] + shift, body.translator.travel)
        true.translator_path += abs(shift)
    return note_fill(body, true, span)


@inlined
def note_fill(body: Body, true: RigidBody, span: float) -> float:
    """After `span` seconds. Returns the fullest working wheel's share of its limit."""
    fill = 0.0
    for wheel in range(body.wheels.count):
        if _works(true, wheel):
            fill = max(fill, abs(true.wheel_momenta[wheel]) / body.wheels.max_momenta[wheel])
    true.peak_wheel_fill = max(true.peak_wheel_fill, fill)
    if fill >= FULL:
        true.full_time += span
    return fill


@inlined
def _works(true: RigidBody, wheel: int) -> bool:
    return not true.failed_wheels >> np.uint64(wheel) & np.uint64(1)


@inlined
def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit) if math.isfinite(value) else 0.0
