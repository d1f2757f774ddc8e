"""The transfer's settings, its plan and its solver's workspace."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from gnc.physics.element_names import ELEMENT_COUNT
from gnc.records import Array, Record

# A state is ln a, the equinoctial (f, g, h, k), the angles through which J2 has turned the node and
# the periapsis, and the mean longitude. The sail steers the first five; see `coordinates`.
LOG_A, F, G, H, K, NODE_TURN, APSIS_TURN, LONGITUDE, STRETCH = range(9)
STEERED, STATES = 5, 8
VARIABLES = STATES + 1  # with the logarithm of the factor by which the duration is stretched

MAX_SEGMENTS = 128
MAX_ROWS = 10
FORCE_INTERVALS = 128

AT_END, THROUGHOUT, FLOOR, CEILING = range(4)  # when a row's element must be at its target

PLAN = np.dtype(
    [
        ("count", "<i8"),  # of segments; 0 for no plan
        ("has_arcs", "<i8"),  # 1 if the segments are arcs of an orbit; 0 if orbits are averaged
        ("axes", "<f8", (3, 3)),  # those that the equinoctial elements refer to
        ("times", "<f8", MAX_SEGMENTS + 1),
        ("turns", "<f8", (MAX_SEGMENTS + 1, 2)),  # NODE_TURN and APSIS_TURN
        ("costates", "<f8", (MAX_SEGMENTS, STEERED)),  # s saved for a unit of each element
        ("multipliers", "<f8", (2, MAX_ROWS)),  # of each row: at the end, and along the path
    ]
)

TRANSFER = np.dtype(
    [
        ("is_held", "<i8", ELEMENT_COUNT),  # these two are in the order of the goal's elements
        ("sizes", "<f8", ELEMENT_COUNT),  # as `objective.element_size`, on the target orbit
        ("floor", "<f8", 2),  # ln of the periapsis to stay above, and how far it may be passed
        ("ceiling", "<f8"),  # ln of the greatest a
        ("longest", "<f8"),  # s; a transfer that would take longer counts as not found
        ("nodes", "<i8"),  # in each orbit
        ("orders", "<i8"),  # of the field's harmonics that count as drift
        ("keeps_by_plan", "<i8"),  # 1 if feedback alone cannot keep the target in every season
        ("work", "<i8"),  # of the solver in one step, in nodes of sunlight alone
        ("plan", PLAN),  # the ground's; none for the board to start cold
    ]
)

ROWS = np.dtype(
    [
        ("count", "i8"),
        ("elements", "i8", MAX_ROWS),
        ("kinds", "i8", MAX_ROWS),
        ("targets", "f8", MAX_ROWS),
        ("sizes", "f8", MAX_ROWS),
        ("tolerances", "f8", MAX_ROWS),  # from here on, errors are over their sizes
        ("first_errors", "f8", MAX_ROWS),
        ("errors", "f8", MAX_ROWS),
        ("slopes", "f8", (VARIABLES, MAX_ROWS)),
        ("weights", "f8", (2, MAX_ROWS)),  # of the penalties: at the end, and along the path
    ]
)

PATH = np.dtype(
    [
        ("plan", PLAN),
        ("states", "f8", (MAX_SEGMENTS + 1, STATES)),
        ("cost", "f8"),
        ("errors", "f8", (2, MAX_ROWS)),  # at the end, and the worst along the path
    ]
)

RICCATI = np.dtype(
    [
        ("gradient", "f8", VARIABLES),  # of the cost to go
        ("hessian", "f8", (VARIABLES, VARIABLES)),
        ("transition", "f8", (VARIABLES, VARIABLES)),
        ("spread", "f8", (VARIABLES, VARIABLES)),  # of a change made evenly along the segment
        ("response", "f8", (STEERED, STEERED)),  # of that change to the costate
        ("root", "f8", (STEERED, STEERED)),
        ("coupling", "f8", (STEERED, VARIABLES + 1)),
        ("solved", "f8", (STEERED, VARIABLES + 1)),
        ("curvature", "f8", (STEERED, STEERED)),
        ("scratch", "f8", (3, VARIABLES, VARIABLES)),
    ]
)

SOLVER = np.dtype(
    [
        ("phase", "i8"),
        ("segment", "i8"),
        ("work", "i8"),
        ("keeps", "i8"),  # 1 to stay near the target for a fixed time; 0 for the least time to it
        ("is_warm", "i8"),
        ("origin", "f8", STATES),
        ("acceleration", "f8"),  # ε at 1 au; it and the next are as estimated when the solve began
        ("area_to_mass", "f8"),
        ("thrust_price", "f8"),  # in keeping; see `dynamics.duty_cycle`
        ("forces", "f8", (FORCE_INTERVALS + 2, 2)),
        ("rows", ROWS),
        ("best", PATH),
        ("trial", PATH),
        ("riccati", RICCATI),
        ("gains", "f8", (MAX_SEGMENTS, STEERED, VARIABLES + 1)),  # feedback, then feedforward
        ("vectors", "f8", (6, STATES + 1)),
        ("first_stretched", "i8"),  # the segments before this one keep their length
        ("stretch", "f8"),
        ("cut", "i8"),  # the segments after which the costates, as they are, would best end
        ("cut_cost", "f8"),
        ("step_share", "f8"),  # of the line search; 0 to fly the costates as they are
        ("promise", "f8"),  # the fall in cost that a whole step should give
        ("damping", "f8"),
        ("settled", "f8"),  # the last level ends at a promise of this share of the duration
        ("aim", "f8"),  # the share of the tolerances to end at
        ("reach", "f8"),  # about how far the sail has to move the orbit
        ("slack", "f8"),  # no tolerance is taken as less than this
        ("least_slack", "f8"),
        ("last_miss", "f8"),
        ("stalls", "i8"),
        ("least_duration", "f8"),  # while it is held beyond a dead end
        ("dead_end_miss", "f8"),
        ("iterations", "i8"),
        ("level_iterations", "i8"),
        ("most_iterations", "i8"),
    ]
)


class Phase(IntEnum):
    IDLE = 0
    FORWARD = 1
    BACKWARD = 2
    SOLVED = 3
    FAILED = 4


class World(NamedTuple):
    """The settings need a `body`, `aero`, `field` and `transfer`."""

    vehicle: Record
    settings: Record
    grid: Array
