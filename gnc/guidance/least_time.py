"""The least-time law: fly a plan of the whole transfer, re-solve it on the way, and then keep.

The sail rests while a first plan is being solved. After that, the local law steers whenever there
is no plan: after a solve has failed, and on the target for as long as it can hold that. It also
takes over from a plan that has let the periapsis come down to its floor.
"""

import math

import numpy as np

from gnc.guidance.drag.pilot import (
    best_attitude,
    edge_on,
    primer_at,
    resting_normal,
    situation_now,
    steer,
)
from gnc.guidance.drag.situation import total_force
from gnc.guidance.floor import is_on_floor, may_be_below_floor
from gnc.guidance.law import Law
from gnc.guidance.local_steering import reset_local, steer_locally
from gnc.guidance.mean_elements import mean_orbit
from gnc.guidance.transfer.coordinates import perifocal_weights, place_orbit, segment_at, weights_of
from gnc.guidance.transfer.dynamics import duty_cycle
from gnc.guidance.transfer.force_table import tabulate_forces
from gnc.guidance.transfer.penalties import MOST_ELEMENTS
from gnc.guidance.transfer.records import MAX_SEGMENTS, LeastTimeSettings, Phase
from gnc.guidance.transfer.schedule import (
    LeastTimeCore,
    LeastTimeMemory,
    Schedule,
    Stage,
    keep_solving,
)
from gnc.jit import kernel
from gnc.physics.element_names import NORTH_Y, SOUTH_Y
from gnc.physics.kepler import Ellipse, is_bound, osculating_ellipse
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, dot, load, scale
from gnc.records import Array
from gnc.vehicle import Vehicle

TELEMETRY = ("arrival_time", "stage", "iterations", "failures")

_SHORTEST_PULSE = 1 / 200  # of an orbit


def reset(core: LeastTimeCore, grid: Array) -> None:
    settings, memory = core.settings, core.memory
    reset_local(core, grid, settings.floor)
    _check_transfer(settings)
    tabulate_forces(memory.steering, memory.solver.forces)
    memory.plan = settings.transfer.plan
    memory.schedule.next_review = -math.inf


@kernel
def guide(core: LeastTimeCore, grid: Array, sunlight: Vector) -> Vector:
    vehicle, settings, memory, state = core.vehicle, core.settings, core.memory, core.state
    plan, schedule, aero = memory.plan, memory.schedule, memory.pilot.point
    keep_solving(core, grid)
    telemetry, time = core.command.telemetry, state.time + 0.5 * vehicle.step
    position = load(state.position)
    orbit = osculating_ellipse(settings.body.mu, position, load(state.velocity))
    telemetry[0], telemetry[1] = schedule.arrival_time, schedule.stage
    telemetry[2], telemetry[3] = schedule.iterations, schedule.failures
    is_first_solve = schedule.stage == Stage.TRANSFER and not (plan.count or schedule.iterations)
    if is_first_solve and memory.solver.phase != Phase.IDLE and vehicle.max_cone >= 0.5 * math.pi:
        # An hour of thrust the wrong way can cost a real film a day.
        return resting_normal(settings, state, sunlight)
    # The plan knows no slew limit, so the local law must start the last turn to edge-on in time.
    last_turn = max(0.5 * math.pi / vehicle.max_turn - 1.0, 0.0) * vehicle.step
    has_plan = plan.count and time + last_turn < plan.times[plan.count] and is_bound(orbit)
    if not has_plan or _has_sunk(core, grid, orbit):
        return steer_locally(core, grid, sunlight, aero)
    axes = place_orbit(settings.body, plan, time, orbit, position, memory.place)
    weights = weights_of(memory.place, plan.costates[segment_at(plan, time)])
    weights = perifocal_weights(weights, axes, orbit)
    sun = sun_position(vehicle.sun, state.time)
    if schedule.thrust_price == 0.0:
        return steer(core, grid, sun, orbit, weights, aero)
    now, position = situation_now(core, grid, sun)
    psi = scale(1.0 / (1.0 - orbit.e**2), primer_at(orbit, weights, position))
    normal = best_attitude(core, grid, now, psi, aero)
    duty = duty_cycle(dot(psi, total_force(now, normal)), schedule.thrust_price)
    if _is_thrusting(vehicle, schedule, duty):
        return normal
    return edge_on(sunlight, now.wind, now.aerodynamic > 0.0, normal)


@kernel
def _has_sunk(core: LeastTimeCore, grid: Array, osculating: Ellipse) -> bool:
    """A plan keeps the floor only on average over an orbit, and by its own model of the forces."""
    if not may_be_below_floor(core, osculating):
        return False
    orbit = mean_orbit(core, grid)
    return is_bound(orbit) and is_on_floor(core, orbit, 0.0)


@kernel
def _is_thrusting(vehicle: Vehicle, schedule: Schedule, duty: float) -> bool:
    """Sigma-delta modulation, whose pulses last at least as long as the slews between them."""
    pulse = max(math.pi / vehicle.max_turn - 1.0, _SHORTEST_PULSE * schedule.period / vehicle.step)
    schedule.thrust_owed += duty - schedule.is_thrusting
    if abs(schedule.thrust_owed) > 0.5 * pulse:
        schedule.is_thrusting = schedule.thrust_owed > 0.0
    return schedule.is_thrusting != 0


def _check_transfer(settings: LeastTimeSettings) -> None:
    transfer, objective = settings.transfer, settings.objective
    plan, count = transfer.plan, objective.goal.count
    splits_i = np.isin(objective.goal.elements[:count], (NORTH_Y, SOUTH_Y)).any()
    if not (objective.has_target and count - splits_i <= MOST_ELEMENTS):
        raise ValueError(f"a transfer needs a target of at most {MOST_ELEMENTS} elements")
    positive = *transfer.sizes[:count], *settings.safeguards.tolerance[:count]
    if min(*positive, transfer.floor[1], transfer.longest, transfer.work) <= 0:
        raise ValueError("the transfer's sizes, tolerances, longest time and work must be positive")
    if not (10 <= transfer.nodes <= 256 and 0 <= transfer.orders <= settings.field.order):
        raise ValueError("the transfer's nodes are not from 10 to 256, or its orders are too many")
    is_laid_out = 0 <= plan.count <= MAX_SEGMENTS and plan.has_arcs in (0, 1)
    if not (is_laid_out and np.all(np.diff(plan.times[: plan.count + 1]) > 0)):
        raise ValueError(f"the plan is not up to {MAX_SEGMENTS} segments in order of time")


LAW = Law(
    "least-time",
    guide,
    LeastTimeSettings.dtype,
    LeastTimeMemory.dtype,
    reset,
    TELEMETRY,
    first_added="floor",
    is_portable=True,
)
