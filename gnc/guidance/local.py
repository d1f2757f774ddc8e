"""The locally optimal law: at every step, the attitude that makes the fastest progress."""

import math

import numpy as np

from gnc.actuators.attitude import feathered
from gnc.events import Event
from gnc.guidance.central_body import CENTRAL_BODY, frames_for
from gnc.guidance.law import Law
from gnc.guidance.objective import OBJECTIVE, aim_at_target, check_objective
from gnc.guidance.steering import STEERING, best_normal, tabulate_steering
from gnc.jit import kernel
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.physics.elements import element_mix, primer
from gnc.physics.kepler import eccentric_anomaly, is_bound, osculating_ellipse, true_anomaly_of
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, combine, load, out_of_axes
from gnc.records import Array, Record

SETTINGS = np.dtype([("body", CENTRAL_BODY), ("objective", OBJECTIVE)])
_MEMORY = np.dtype([("steering", STEERING), ("weights", "f8", ELEMENT_COUNT)])


def reset(vehicle: Record, settings: Record, grid: Array, memory: Record) -> None:
    check_objective(settings["objective"])
    memory["steering"] = tabulate_steering(tuple(vehicle["b"].tolist()), float(vehicle["max_cone"]))
    memory["weights"] = settings["objective"]["goal"]["direction"]


@kernel
def guide(
    vehicle: Record,
    settings: Record,
    grid: Array,
    memory: Record,
    state: Record,
    sunlight: Vector,
    command: Record,
) -> Vector:
    body, objective, position = settings.body, settings.objective, load(state.position)
    orbit = osculating_ellipse(body.mu, position, load(state.velocity))
    if not is_bound(orbit):
        command.events |= Event.SOLVER_FAILED.value
        return feathered(sunlight, body_z(load_quaternion(state.quaternion)))
    frames = frames_for(body, vehicle.sun, sun_position(vehicle.sun, state.time))
    if objective.has_target:
        aim_at_target(objective, orbit, frames, memory.weights)
    anomaly = eccentric_anomaly(orbit.e, true_anomaly_of(orbit.axes, position))
    psi = (0.0, 0.0, 0.0)
    for row in range(objective.goal.count):
        mix = element_mix(objective.goal.elements[row], orbit, frames)
        weight = memory.weights[row]
        if objective.has_target:
            # Unweighted, the error in an angle such as argp would swamp the rest when e is small.
            weight /= mix[0] ** 2 + mix[1] ** 2 + mix[2] ** 2 + mix[3] ** 2 + mix[4] ** 2
        part = primer(mix, orbit.e, math.cos(anomaly), math.sin(anomaly))
        psi = combine(1.0, psi, weight, part)
    return best_normal(memory.steering, sunlight, out_of_axes(orbit.axes, psi))


LAW = Law("local", SETTINGS, _MEMORY, reset, guide, ())
