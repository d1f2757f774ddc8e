"""Tables of format 1 as first released, which end before `safeguards`.

The per-orbit law never hands over. The local law steers the osculating orbit, and never rests. An
open orbit is a fault in both.
"""

import math

from gnc.actuators.attitude import feathered
from gnc.events import Event
from gnc.guidance import local_steering, per_orbit, per_orbit_drag, replanning
from gnc.guidance.drag import pilot
from gnc.guidance.drag.planning import DragNodes
from gnc.guidance.drag.point import PointWork
from gnc.guidance.holding import solve_plan
from gnc.guidance.mean_elements import mean_orbit
from gnc.guidance.objective import Objective, aim_at_target
from gnc.guidance.orbit_memory import OrbitCore
from gnc.guidance.orbit_settings import OrbitSettings, Safeguards
from gnc.guidance.per_orbit import steer_by_arcs
from gnc.guidance.per_orbit_drag import steer_by_plan
from gnc.guidance.planner.records import Status
from gnc.guidance.planning_memory import PlanningCore
from gnc.guidance.replanning import (
    adopt_plan,
    begin_revolution,
    keep_planning,
    pose_revolution,
    set_goal,
)
from gnc.jit import kernel
from gnc.jit.substitution import Replacements
from gnc.physics.elements import Frames
from gnc.physics.kepler import Ellipse, is_bound, period
from gnc.physics.linear import assign
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.vectors import Vector, load
from gnc.records import Array
from gnc.vehicle import Vehicle

_DEAD_BAND = 0.15  # the share of an orbit's gain that counts as on target


@kernel
def _guide(core: PlanningCore, grid: Array, sunlight: Vector) -> Vector:
    keep_planning(core, grid, None)
    if not core.memory.thrusting:
        return feathered(sunlight, body_z(load_quaternion(core.state.quaternion)))
    return steer_by_arcs(core, sunlight)


@kernel
def _guide_with_drag(core: PlanningCore, grid: Array, sunlight: Vector) -> Vector:
    keep_planning(core, grid, core.memory.nodes)
    return steer_by_plan(core, grid, sunlight)


@kernel
def _replan(core: PlanningCore, grid: Array, nodes: DragNodes | None) -> int:
    memory, plan = core.memory, core.memory.plan
    orbit = mean_orbit(core, grid)
    memory.planned_rate, memory.thrusting, plan.gain = 0.0, 0, 0.0
    if not is_bound(orbit):
        return Event.SOLVER_FAILED.value
    frames, duration = begin_revolution(core, orbit)
    distance = set_goal(core, orbit, frames)
    frames, gain_unit = pose_revolution(core, grid, orbit, duration, nodes)
    is_solved = solve_plan(memory, nodes)
    can_coast = core.vehicle.max_cone >= 0.5 * math.pi
    is_near = distance < _DEAD_BAND * gain_unit * max(plan.gain, 0.1)
    if core.settings.objective.has_target and is_near and can_coast:
        return Event.ON_TARGET.value
    if not is_solved:
        plan.gain = 0.0
        is_unreachable = plan.status == Status.UNREACHABLE
        return Event.UNREACHABLE.value if is_unreachable else Event.SOLVER_FAILED.value
    assign(memory.costate, 1.0, plan.costate)
    events = adopt_plan(core, orbit, frames, distance, gain_unit, duration, nodes)
    return events | Event.REPLANNED.value


@kernel
def _fail_on_open_orbit(
    core: OrbitCore, grid: Array, sun: Vector, aero: PointWork | None
) -> Vector:
    core.command.events |= Event.SOLVER_FAILED.value
    return load(core.executive.sunlight)  # the safe mode chooses its own


@kernel
def _never_rests(vehicle: Vehicle, objective: Objective) -> bool:
    return False


@kernel
def _never_averages(settings: OrbitSettings) -> bool:
    return False


@kernel
def _aim_without_dead_band(
    objective: Objective, safeguards: Safeguards, orbit: Ellipse, frames: Frames, weights: Array
) -> None:
    aim_at_target(objective, orbit, frames, weights)


@kernel
def _quarter_orbit(mu: float, orbit: Ellipse) -> float:
    return 0.25 * period(mu, orbit)


WITHOUT_SAFEGUARDS: Replacements = {
    per_orbit.guide: _guide,
    per_orbit_drag.guide: _guide_with_drag,
    replanning.replan: _replan,
    local_steering.steer_on_open_orbit: _fail_on_open_orbit,
    local_steering.can_rest_on_target: _never_rests,
    local_steering.steers_mean_orbit: _never_averages,
    local_steering.weigh_errors: _aim_without_dead_band,
    pilot.longest_horizon: _quarter_orbit,
}
