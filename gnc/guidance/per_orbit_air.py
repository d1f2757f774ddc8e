"""The per-orbit law with drag and lift: the same plan each orbit, steered in light and air."""

from gnc.guidance.air.pilot import steer
from gnc.guidance.law import Law
from gnc.guidance.per_orbit import SETTINGS, reset
from gnc.guidance.replanning import MEMORY, TELEMETRY, keep_planning
from gnc.jit import kernel
from gnc.physics.aerodynamics import airspeed
from gnc.physics.kepler import Ellipse
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, cross, load, load_axes
from gnc.records import Array, Record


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
    keep_planning(vehicle, settings, grid, memory, state, command, memory.nodes)
    if not memory.thrusting:  # edge-on to both
        wind = airspeed(load(settings.air.spin), load(state.position), load(state.velocity))
        return cross(sunlight, wind)
    orbit = Ellipse(memory.a, memory.e, load_axes(memory.axes))
    m = memory.mix
    sun = sun_position(vehicle.sun, state.time)
    return steer(vehicle, settings, grid, memory, state, sun, orbit, (m[0], m[1], m[2], m[3], m[4]))


LAW = Law("per-orbit-air", SETTINGS, MEMORY, reset, guide, TELEMETRY)
