"""The per-orbit law with aerodynamic drag and lift as well as solar radiation pressure."""

from gnc.guidance.law import Law
from gnc.guidance.local_steering import steer_locally
from gnc.guidance.per_orbit import PerOrbitSettings, reset
from gnc.guidance.planning_memory import PlanningCore, PlanningMemory
from gnc.guidance.replanning import TELEMETRY, keep_planning, steer_by_costate
from gnc.jit import kernel
from gnc.physics.aerodynamics import airspeed
from gnc.physics.vectors import Vector, cross, load
from gnc.records import Array


@kernel
def guide(core: PlanningCore, grid: Array, sunlight: Vector) -> Vector:
    memory = core.memory
    keep_planning(core, grid, memory.nodes)
    if memory.handed_over:
        return steer_locally(core, grid, sunlight, memory.pilot.point)
    return steer_by_plan(core, grid, sunlight)


@kernel
def steer_by_plan(core: PlanningCore, grid: Array, sunlight: Vector) -> Vector:
    settings, state = core.settings, core.state
    if not core.memory.thrusting:  # edge-on to the sunlight and the flow
        wind = airspeed(load(settings.aero.spin), load(state.position), load(state.velocity))
        return cross(sunlight, wind)
    return steer_by_costate(core, grid, core.memory.pilot.point)


LAW = Law(
    "per-orbit-air",
    guide,
    PerOrbitSettings.dtype,
    PlanningMemory.dtype,
    reset,
    TELEMETRY,
    first_added="safeguards",
)
