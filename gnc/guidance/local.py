"""The locally optimal law: at every step, the attitude that makes the fastest progress."""

import numpy as np

from gnc.guidance.central_body import CENTRAL_BODY
from gnc.guidance.drag.pilot import PILOT
from gnc.guidance.drag.situation import AERO
from gnc.guidance.feedback import DRIFT
from gnc.guidance.floor import FLOOR
from gnc.guidance.law import Law
from gnc.guidance.local_steering import LOCAL, reset_local, steer_locally
from gnc.guidance.mean_elements import MEAN_ELEMENTS
from gnc.guidance.objective import OBJECTIVE
from gnc.guidance.safeguards import SAFEGUARDS
from gnc.guidance.steering import STEERING
from gnc.jit import kernel
from gnc.navigation.records import FILTER
from gnc.physics.field import FIELD
from gnc.physics.vectors import Vector
from gnc.records import Array, Record

SETTINGS = np.dtype(
    [
        ("body", CENTRAL_BODY),
        ("objective", OBJECTIVE),
        ("aero", AERO),
        ("safeguards", SAFEGUARDS),
        ("field", FIELD),
        ("filter", FILTER),
        ("floor", FLOOR),
    ]
)
_MEMORY = np.dtype(
    [
        ("steering", STEERING),
        ("pilot", PILOT),
        ("drift", DRIFT),
        ("mean", MEAN_ELEMENTS),
        ("local", LOCAL),
    ]
)


@kernel
def guide(core: Record, grid: Array, sunlight: Vector) -> Vector:
    memory = core.memory
    aero = memory.pilot.point
    return steer_locally(core, grid, sunlight, aero)


LAW = Law("local", guide, SETTINGS, _MEMORY, reset_local, first_added="safeguards")
