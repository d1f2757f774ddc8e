"""Locally optimal steering: at each step, the attitude that makes the fastest progress.

With a target this descends the Lyapunov function V = ½ Σ (error / size)², where an element's size
is that of its rate. It is the whole of the local law, and what the per-orbit law hands over to.
Near the periapsis floor, the goal is joined by the barrier of `floor`.
"""

import math

from gnc.events import Event
from gnc.guidance.drag.pilot import best_attitude, resting_normal, situation_now, steer
from gnc.guidance.drag.point import PointWork
from gnc.guidance.feedback import Drift, record_drift
from gnc.guidance.floor import barrier_strength, barrier_weights, check_floor, dives_at_floor
from gnc.guidance.mean_elements import mean_orbit
from gnc.guidance.objective import (
    Objective,
    add_weights,
    check_objective,
    element_size,
    summed_weights,
    target_error,
    weights_size,
)
from gnc.guidance.orbit_memory import Local, OrbitCore
from gnc.guidance.orbit_settings import Floor, OrbitSettings, Safeguards
from gnc.guidance.safeguards import check_safeguards, is_within, latch_holds
from gnc.guidance.steering_table import tabulate_steering
from gnc.guidance.throttle import throttled_normal
from gnc.jit import kernel
from gnc.messages.step import Command
from gnc.physics import element_names as names
from gnc.physics.central_body import frames_for
from gnc.physics.density import check_aero
from gnc.physics.elements import Frames
from gnc.physics.field import field_size
from gnc.physics.kepler import Ellipse, is_bound, osculating_ellipse
from gnc.physics.linear import assign
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, cross, load, scale
from gnc.records import Array
from gnc.vehicle import Vehicle

# In dead bands: the sail rests once every error is under the first, until one passes the second.
_REST, _RESUME = 1.25, 2.0
_LEAK = 0.05  # of an error inside its dead band, so that a sail that cannot rest still has an aim
_BARRIER = 0.85  # of a held element's tolerance


def reset_local(core: OrbitCore, grid: Array, floor: Floor) -> None:
    vehicle, settings, memory = core.vehicle, core.settings, core.memory
    check_objective(settings.objective)
    check_aero(settings.aero, grid, field_size(settings.field, grid))
    check_safeguards(settings.safeguards)
    check_floor(floor)
    memory.local.watch.floor = floor
    memory.steering = tabulate_steering(tuple(vehicle.b.tolist()), float(vehicle.max_cone))
    memory.local.objective = settings.objective
    memory.local.costate = settings.objective.goal.direction
    # A first state may be noisy, so drift is then counted from the elements that the ground gives.
    if not settings.objective.has_target and settings.objective.target.any():
        memory.drift.last, memory.drift.started = settings.objective.target, 1


@kernel
def steer_locally(core: OrbitCore, grid: Array, sunlight: Vector, aero: PointWork | None) -> Vector:
    """The normal that maximises ψ·u now, for the weighted sum of the goal's elements.

    With a target the weights are error / size², so ψ·u is proportional to −dV/dt.
    `aero` is as for `steer`.
    """
    vehicle, settings = core.vehicle, core.settings
    memory, state, command = core.memory, core.state, core.command
    local, safeguards = memory.local, settings.safeguards
    objective, weights = local.objective, local.weights
    orbit = _steered_orbit(core, grid)
    sun = sun_position(vehicle.sun, state.time)
    if not is_bound(orbit):
        return steer_on_open_orbit(core, grid, sun, aero)

    frames = frames_for(settings.body, vehicle.sun, sun)
    latch_holds(safeguards, orbit, frames, local)
    can_rest = can_rest_on_target(vehicle, objective)
    strength, mean = _watch_floor(core, grid, orbit, frames)
    orbit = mean if strength > 0.0 else orbit  # the barrier is on the mean periapsis
    if (
        can_rest
        and _rests(objective, safeguards, orbit, frames, local, command)
        and strength == 0.0
    ):
        return resting_normal(settings, state, sunlight)
    if objective.has_target:
        weigh_errors(objective, safeguards, orbit, frames, weights)
    else:
        _weigh_holds(safeguards, orbit, frames, memory.drift, local)
    # Left as it is, the error in an angle such as argp would swamp the rest when e is small.
    regular_weights = summed_weights(
        objective.goal, weights, orbit, frames, objective.has_target != 0
    )
    barrier = 0.0, 0.0, 0.0, 0.0, 0.0
    if strength > 0.0:
        # A target's weights vanish on arrival, and the barrier must not vanish with them.
        size = max(
            weights_size(regular_weights), _least_weight(objective, safeguards, orbit, frames)
        )
        barrier = add_weights(barrier, strength * size, barrier_weights(core, orbit))
        regular_weights = add_weights(regular_weights, 1.0, barrier)
    normal = steer(core, grid, sun, orbit, regular_weights, aero)
    if not can_rest:
        return normal
    now, position = situation_now(core, grid, sun)
    return throttled_normal(
        vehicle, settings, orbit, frames, weights, barrier, now, position, normal
    )


@kernel
def steer_on_open_orbit(
    core: OrbitCore, grid: Array, sun: Vector, aero: PointWork | None
) -> Vector:
    """The elements mean nothing here, but the energy still changes at the rate v·u."""
    r, v = load(core.state.position), load(core.state.velocity)
    psi = scale(1.0 if core.settings.safeguards.escapes else -1.0, v)
    if dives_at_floor(core, r, v):
        psi = cross(cross(r, v), r)  # for the most angular momentum
    return best_attitude(core, grid, situation_now(core, grid, sun)[0], psi, aero)


@kernel
def can_rest_on_target(vehicle: Vehicle, objective: Objective) -> bool:
    """A sail rests edge-on, which a cone limit forbids."""
    return objective.has_target != 0 and vehicle.max_cone >= 0.5 * math.pi


@kernel
def _steered_orbit(core: OrbitCore, grid: Array) -> Ellipse:
    settings, state = core.settings, core.state
    if steers_mean_orbit(settings):
        return mean_orbit(core, grid)
    return osculating_ellipse(settings.body.mu, load(state.position), load(state.velocity))


@kernel
def steers_mean_orbit(settings: OrbitSettings) -> bool:
    """Mean elements keep the law from chasing terms that cancel by themselves.

    The osculating orbit serves to change a alone, since ψ is then along the velocity.
    """
    objective = settings.objective
    changes_a = objective.goal.count == 1 and objective.goal.elements[0] == names.A
    return objective.has_target != 0 or not changes_a


@kernel
def _watch_floor(
    core: OrbitCore, grid: Array, orbit: Ellipse, frames: Frames
) -> tuple[float, Ellipse]:
    """The strength of the floor's barrier, and the mean orbit that it is for.

    Far above the floor, an osculating `orbit` is averaged only once a revolution.
    """
    settings, local = core.settings, core.memory.local
    watch, objective = local.watch, local.objective
    if watch.floor.radius <= 0.0:
        return 0.0, orbit
    if not steers_mean_orbit(settings):
        if not watch.is_near and core.state.time < watch.next_review:
            return 0.0, orbit
        mean = mean_orbit(core, grid)
        orbit = mean if is_bound(mean) else orbit
    tolerance = settings.safeguards.tolerance
    is_on_target = objective.has_target != 0 and is_within(objective, orbit, frames, 1.0, tolerance)
    strength = barrier_strength(core, orbit, is_on_target)
    if strength > 0.0 and not watch.is_acting:
        core.command.events |= Event.NEAR_FLOOR.value
    watch.is_acting = strength > 0.0 or (watch.is_acting and watch.is_near)
    return strength, orbit


@kernel
def _least_weight(
    objective: Objective, safeguards: Safeguards, orbit: Ellipse, frames: Frames
) -> float:
    """What an error of the tightest tolerance weighs, for a target."""
    least = math.inf if objective.has_target else 0.0
    for row in range(objective.goal.count):
        size = element_size(objective.goal.elements[row], orbit, frames)
        least = min(least, safeguards.tolerance[row] / size)
    return least


@kernel
def _rests(
    objective: Objective,
    safeguards: Safeguards,
    orbit: Ellipse,
    frames: Frames,
    local: Local,
    command: Command,
) -> bool:
    """Whether to coast: a dead band on the errors, with hysteresis."""
    reach = _RESUME if local.resting else _REST
    rests = is_within(objective, orbit, frames, reach, safeguards.dead_band)
    if rests and not local.resting:
        command.events |= Event.ON_TARGET.value
    local.resting = rests
    return rests


@kernel
def weigh_errors(
    objective: Objective, safeguards: Safeguards, orbit: Ellipse, frames: Frames, weights: Array
) -> None:
    """Each error less its dead band, so that the effort goes to the elements that need it."""
    for row in range(objective.goal.count):
        error, band = target_error(objective, row, orbit, frames), safeguards.dead_band[row]
        weights[row] = error - (1.0 - _LEAK) * min(max(error, -band), band)


@kernel
def _weigh_holds(
    safeguards: Safeguards, orbit: Ellipse, frames: Frames, drift: Drift, local: Local
) -> None:
    """Weights from the costate, plus a barrier that keeps each held element in tolerance."""
    goal, weights = local.objective.goal, local.weights
    assign(weights, 1.0, local.costate)
    if goal.count == 1:
        return
    record_drift(goal, orbit, frames, drift)
    wanted = 0.0
    for row in range(goal.count):
        wanted += (goal.direction[row] * element_size(goal.elements[row], orbit, frames)) ** 2
    for row in range(goal.count):
        if safeguards.tolerance[row] > 0.0:
            used = drift.moved[row] / (_BARRIER * safeguards.tolerance[row])
            penalty = 0.5 * used + 2.0 * used**5 / max(1.0 - used * used, 0.02)
            size = element_size(goal.elements[row], orbit, frames)
            weights[row] -= penalty * math.sqrt(wanted) / size
