"""Track a path round the Sun with the LQR law, and turn edge-on at its end.

The two attitude controls are the normal in stereographic form: tan(cone/2) times its transverse and
orbit-normal parts. The gains are for a finite horizon, so they rise towards the arrival.
"""

import math

from gnc.actuators.attitude import feathered
from gnc.guidance.law import Law
from gnc.guidance.tracking.demand import fill_in
from gnc.guidance.tracking.lqr import regulate
from gnc.guidance.tracking.records import (
    STATE,
    TELEMETRY,
    TIME,
    TrackingCore,
    TrackingMemory,
    TrackingSettings,
    check_reference,
)
from gnc.jit import kernel
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.vectors import Vector, cross, load, out_of_axes, unit
from gnc.records import Array


@kernel
def guide(core: TrackingCore, grid: Array, sunlight: Vector) -> Vector:
    settings, memory = core.settings, core.memory
    if core.state.time + 0.5 * core.vehicle.step > grid[-1, TIME] * settings.time_unit:
        return feathered(sunlight, body_z(load_quaternion(core.executive.attitude)))
    regulate(core, grid)
    fill_in(settings, memory, core.command)
    first, second = memory.controls[0], memory.controls[1]
    # Past edge-on, the sideways force would change its sign.
    size = max(math.sqrt(first * first + second * second), 1.0)
    first, second = first / size, second / size
    radial = load(memory.sunlight)
    pole = unit(cross(radial, load(memory.row[STATE + 3 :])))
    parts = 1.0 - first * first - second * second, 2.0 * first, 2.0 * second
    return out_of_axes((radial, cross(pole, radial), pole), parts)


def reset(core: TrackingCore, grid: Array) -> None:
    check_reference(core.settings, grid)
    if core.settings.mu:
        raise ValueError("a cruise's mass ratio must be zero")


LAW = Law("cruise", guide, TrackingSettings.dtype, TrackingMemory.dtype, reset, TELEMETRY)
