"""The per-orbit law: plan once each orbit, on mean elements, and steer by that plan between."""

import math

import numpy as np

from gnc.actuators.attitude import feathered
from gnc.guidance.central_body import CENTRAL_BODY
from gnc.guidance.drag.situation import AERO
from gnc.guidance.floor import FLOOR
from gnc.guidance.law import Law
from gnc.guidance.local_steering import reset_local, steer_locally
from gnc.guidance.objective import OBJECTIVE
from gnc.guidance.planner.records import ECLIPSE, THRUST
from gnc.guidance.planner.series import evaluate, load_series, terms_at
from gnc.guidance.replanning import MEMORY, TELEMETRY, keep_planning, steer_by_costate
from gnc.guidance.safeguards import SAFEGUARDS
from gnc.guidance.steering import best_normal
from gnc.jit import kernel
from gnc.navigation.records import FILTER
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.physics.field import FIELD
from gnc.physics.kepler import eccentric_anomaly, true_anomaly_of
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.vectors import Vector, combine, load, load_axes, out_of_axes
from gnc.records import Array, Record

SETTINGS = np.dtype(
    [
        ("seed", "<f8", ELEMENT_COUNT),  # the first plan's costate; zeros to start cold
        ("body", CENTRAL_BODY),
        ("objective", OBJECTIVE),
        ("aero", AERO),
        ("safeguards", SAFEGUARDS),
        ("field", FIELD),
        ("filter", FILTER),
        ("floor", FLOOR),
    ]
)

_JUST_INSIDE = 2e-3  # rad into an arc, clear of the Sun's motion since the plan was made


def reset(core: Record, grid: Array) -> None:
    settings, memory = core["settings"], core["memory"]
    reset_local(core, grid)
    memory["goal"] = settings["objective"]["goal"]
    memory["costate"] = settings["seed"]
    memory["next_plan_time"] = -math.inf
    memory["throttled_from"] = math.inf


@kernel
def guide(core: Record, grid: Array, sunlight: Vector) -> Vector:
    """Replan if it is due, then maximise ψ(E)·u on thrust arcs, and feather on coast arcs."""
    vehicle, settings = core.vehicle, core.settings
    memory, state = core.memory, core.state
    plan = memory.plan
    keep_planning(core, grid, None)
    if memory.handed_over:
        return steer_locally(core, grid, sunlight, None)
    if not memory.thrusting:
        return feathered(sunlight, body_z(load_quaternion(state.quaternion)))
    if settings.safeguards.enabled and settings.aero.look_ahead and memory.work.duty == 1.0:
        return steer_by_costate(core, grid, None)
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
def _planned_normal(memory: Record, sunlight: Vector, anomaly: float) -> Vector:
    psi = evaluate(load_series(memory.plan.primer), terms_at(anomaly))
    return best_normal(
        memory.steering, sunlight, out_of_axes(load_axes(memory.plan.sunlight_axes), psi)
    )


@kernel
def _arc_at(plan: Record, anomaly: float) -> int:
    anomaly = plan.arc_start[0] + (anomaly - plan.arc_start[0]) % math.tau
    for arc in range(plan.arcs - 1):
        if anomaly < plan.arc_start[arc + 1]:
            return arc
    return plan.arcs - 1


LAW = Law("per-orbit", guide, SETTINGS, MEMORY, reset, TELEMETRY, first_added="safeguards")
