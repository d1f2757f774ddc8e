"""The locally optimal law: at every step, the attitude that makes the fastest progress."""

import numpy as np

from gnc.actuators.attitude import feathered
from gnc.events import Event
from gnc.guidance.air.pilot import PILOT, steer
from gnc.guidance.air.situation import AIR, check_air
from gnc.guidance.central_body import CENTRAL_BODY, frames_for
from gnc.guidance.law import Law
from gnc.guidance.objective import OBJECTIVE, aim_at_target, check_objective, weighted_mix
from gnc.guidance.steering import STEERING
from gnc.guidance.steering_table import tabulate_steering
from gnc.jit import kernel
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.physics.kepler import is_bound, osculating_ellipse
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, load
from gnc.records import Array, Record

SETTINGS = np.dtype([("body", CENTRAL_BODY), ("objective", OBJECTIVE), ("air", AIR)])
_MEMORY = np.dtype([("steering", STEERING), ("pilot", PILOT), ("weights", "f8", ELEMENT_COUNT)])


def reset(vehicle: Record, settings: Record, grid: Array, memory: Record) -> None:
    check_objective(settings["objective"])
    check_air(settings["air"], grid)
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
    body, objective = settings.body, settings.objective
    orbit = osculating_ellipse(body.mu, load(state.position), load(state.velocity))
    if not is_bound(orbit):
        command.events |= Event.SOLVER_FAILED.value
        return feathered(sunlight, body_z(load_quaternion(state.quaternion)))
    sun = sun_position(vehicle.sun, state.time)
    frames = frames_for(body, vehicle.sun, sun)
    if objective.has_target:
        aim_at_target(objective, orbit, frames, memory.weights)
    # Left as it is, the error in an angle such as argp would swamp the rest when e is small.
    mix = weighted_mix(objective.goal, memory.weights, orbit, frames, objective.has_target != 0)
    return steer(vehicle, settings, grid, memory, state, sun, orbit, mix)


LAW = Law("local", SETTINGS, _MEMORY, reset, guide, ())
