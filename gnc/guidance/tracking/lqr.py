"""The linear-quadratic regulator (LQR): u = trim − K e, clipped to the controls' limits.

e is the error in position and velocity. The ground designs K, scheduled along the reference.
"""

from gnc.guidance.law import Law
from gnc.guidance.tracking.demand import demand, feedback, within_limits
from gnc.guidance.tracking.estimator import update_estimate
from gnc.guidance.tracking.records import (
    CONTROLS,
    FIRST_ADDED,
    TELEMETRY,
    TrackingCore,
    TrackingMemory,
    TrackingSettings,
    reset,
)
from gnc.jit import kernel
from gnc.physics.vectors import Vector
from gnc.records import Array


@kernel
def guide(core: TrackingCore, grid: Array, sunlight: Vector) -> Vector:
    regulate(core, grid)
    return demand(core.settings, core.memory, core.command)


@kernel
def regulate(core: TrackingCore, grid: Array) -> None:
    """Set `memory.controls`."""
    settings, memory = core.settings, core.memory
    update_estimate(core, grid)
    for j in range(CONTROLS):
        memory.controls[j] = within_limits(
            settings, memory, j, memory.trim[j] + feedback(memory, j)
        )


LAW = Law(
    "lqr",
    guide,
    TrackingSettings.dtype,
    TrackingMemory.dtype,
    reset,
    TELEMETRY,
    first_added=FIRST_ADDED,
)
