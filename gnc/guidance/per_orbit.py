"""The per-orbit law: plan once each orbit, on mean elements, and steer by that plan between."""

import math

from gnc.actuators.attitude import feathered
from gnc.block import Core
from gnc.guidance.law import Law
from gnc.guidance.local_steering import reset_local, steer_locally
from gnc.guidance.orbit_settings import Floor, OrbitSettings
from gnc.guidance.planner.records import ECLIPSE, THRUST, Plan
from gnc.guidance.planner.series import evaluate, load_series, terms_at
from gnc.guidance.planning_memory import PlanningCore, PlanningMemory
from gnc.guidance.replanning import TELEMETRY, keep_planning, steer_by_costate
from gnc.guidance.steering import best_normal
from gnc.jit import kernel
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.physics.kepler import eccentric_anomaly, true_anomaly_of
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.vectors import Vector, combine, load, load_axes, out_of_axes
from gnc.records import Array, Struct, array


class _Seeded(Struct):
    seed: Array = array(ELEMENT_COUNT)  # the first plan's costate; zeros to start cold


class PerOrbitSettings(_Seeded, OrbitSettings):
    floor: Floor


_JUST_INSIDE = 2e-3  # rad into an arc, clear of the Sun's motion since the plan was made


def reset(core: Core[PerOrbitSettings, PlanningMemory], grid: Array) -> None:
    settings, memory = core.settings, core.memory
    reset_local(core, grid, settings.floor)
    memory.goal = settings.objective.goal
    memory.costate = settings.seed
    memory.next_plan_time = -math.inf
    memory.throttled_from = math.inf


@kernel
def guide(core: PlanningCore, grid: Array, sunlight: Vector) -> Vector:
    memory = core.memory
    keep_planning(core, grid, None)
    if memory.handed_over:
        return steer_locally(core, grid, sunlight, None)
    if not memory.thrusting:
        return feathered(sunlight, body_z(load_quaternion(core.state.quaternion)))
    if core.settings.aero.look_ahead and memory.work.duty == 1.0:
        return steer_by_costate(core, grid, None)
    return steer_by_arcs(core, sunlight)


@kernel
def steer_by_arcs(core: PlanningCore, sunlight: Vector) -> Vector:
    """Maximise ψ(E)·u on the plan's thrust arcs, and feather on its coast arcs."""
    vehicle, memory, state = core.vehicle, core.memory, core.state
    plan = memory.plan
    # The command holds for a whole step, so it is chosen for the middle of it.
    ahead = combine(1.0, load(state.position), 0.5 * vehicle.step, load(state.velocity))
    anomaly = eccentric_anomaly(memory.e, true_anomaly_of(load_axes(memory.axes), ahead))
    arc = _arc_at(plan, anomaly)
    # In eclipse or on a coast, slew ahead for the next arc that has thrust.
    if plan.arc_kind[arc] == ECLIPSE:
        arc = (arc + 1) % plan.arcs
        anomaly = plan.arc_start[arc] + _JUST_INSIDE
    if plan.arc_kind[arc] == THRUST or vehicle.max_cone < 0.5 * math.pi:
        return _planned_normal(memory, sunlight, anomaly)
    for _ in range(plan.arcs):
        arc = (arc + 1) % plan.arcs
        if plan.arc_kind[arc] == THRUST:
            break
    return feathered(
        sunlight, _planned_normal(memory, sunlight, plan.arc_start[arc] + _JUST_INSIDE)
    )


@kernel
def _planned_normal(memory: PlanningMemory, sunlight: Vector, anomaly: float) -> Vector:
    psi = evaluate(load_series(memory.plan.primer), terms_at(anomaly))
    return best_normal(
        memory.steering, sunlight, out_of_axes(load_axes(memory.plan.sunlight_axes), psi)
    )


@kernel
def _arc_at(plan: Plan, anomaly: float) -> int:
    anomaly = plan.arc_start[0] + (anomaly - plan.arc_start[0]) % math.tau
    for arc in range(plan.arcs - 1):
        if anomaly < plan.arc_start[arc + 1]:
            return arc
    return plan.arcs - 1


LAW = Law(
    "per-orbit",
    guide,
    PerOrbitSettings.dtype,
    PlanningMemory.dtype,
    reset,
    TELEMETRY,
    first_added="safeguards",
)
