"""Momentum unloading by magnetorquers and the mass translator, and the sunlight that it needs."""

import math

import numpy as np

from gnc.attitude.records import LoopSettings, Unloading
from gnc.attitude.rotations import INSIDE, ZERO, clamped, widened
from gnc.block import Executive
from gnc.jit import inlined, kernel
from gnc.messages.attitude import Actuation, Sensors
from gnc.physics.vectors import Vector, combine, cross, dot, load, norm, scale

STRONGEST_FIELD = 1.0  # T; a reading above it is no reading

_WEAKEST_FIELD = 1e-7
_ROD_GAIN = 4.0  # in the orbit's angular rate
_SUN_RADIUS = 4.65e-3  # rad, about; it only softens the shadow's edge
_EDGE_ON = 0.1  # of the force facing the Sun, below which the translator gives up moving
_SMOOTHING = 0.2  # of the unloading time
_DEAD_BAND = 0.04  # of a wheel's limit: the momentum that may be left, to spare the translator


@inlined
def sunlit_share(radius: float, position: Vector, sunlight: Vector) -> float:
    """A cylindrical shadow with a linear penumbra."""
    behind = dot(position, sunlight)
    if radius == 0.0 or behind <= 0.0:
        return 1.0
    outside = norm(combine(1.0, position, -behind, sunlight)) - radius
    return 0.5 + clamped(0.5 * outside / (_SUN_RADIUS * behind), 0.5)


@inlined
def rod_gain(settings: LoopSettings, executive: Executive) -> float:
    orbit_rate = norm(load(executive.monitor.velocity)) / (norm(load(executive.position)) + 1.0)
    return min(_ROD_GAIN * orbit_rate, 0.5 * settings.bandwidth)


@kernel
def drive_rods(
    settings: LoopSettings, sensors: Sensors, momentum: Vector, gain: float, actuation: Actuation
) -> Vector:
    """The cross-product law m = k H × B/|B|². Returns its torque.

    Each rod is limited by itself: it then still takes momentum out, and as fast as it can.
    """
    field = widened(sensors.field)
    square = dot(field, field)
    if not square < STRONGEST_FIELD**2:
        field, square = ZERO, 0.0
    wanted = scale(gain / (square + _WEAKEST_FIELD**2), cross(momentum, field))
    for i in range(3):
        actuation.dipole[i] = clamped(wanted[i], INSIDE * settings.max_dipole[i])
    return cross(widened(actuation.dipole), field)


@kernel
def drive_translator(
    settings: LoopSettings,
    unloading: Unloading,
    sensors: Sensors,
    demand: Vector,
    force: Vector,
    full_force: float,
    step: float,
    actuation: Actuation,
) -> Vector:
    """Move the centre of mass to where sunlight gives the torque `demand`. Returns its torque.

    The aim is smoothed, and followed with some play, so that noise costs no travel.
    """
    translator, time = settings.translator, settings.unloading_time
    lever, full_lever = translator.mass_share * force[2], translator.mass_share * full_force
    inverse = lever / (lever * lever + (_EDGE_ON * full_lever) ** 2)
    play = min(
        _DEAD_BAND * settings.wheels.max_momentum / (time * full_lever), 0.05 * translator.travel
    )
    travel = INSIDE * translator.travel
    # Single precision rounds both ends of a move.
    reach = max(INSIDE * translator.max_rate * step - 2e-7 * translator.travel, 0.0)
    for i in range(2):
        reading = np.float64(sensors.translator[i])
        place = clamped(
            reading if math.isfinite(reading) else unloading.place[i], translator.travel
        )
        torque = demand[1] if i == 0 else -demand[0]
        best = place + inverse * (torque - lever * place)
        share = min(step / (_SMOOTHING * time), 1.0)
        smoothed = unloading.aim[i] + share * (best - unloading.aim[i])
        unloading.aim[i] = clamped(smoothed, travel + play)
        gap = unloading.aim[i] - place
        target = clamped(place + clamped(gap - clamped(gap, play), reach), travel)
        actuation.translator_target[i] = target
        unloading.place[i] = 0.5 * (place + target)
    return cross(force, scale(translator.mass_share, (unloading.place[0], unloading.place[1], 0.0)))
