"""The transfer's settings, its plan and its solver's workspace."""

from enum import IntEnum
from typing import NamedTuple

from gnc.guidance.orbit_settings import Floor, OrbitSettings
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.records import Array, Struct, array
from gnc.vehicle import Vehicle

# A state is ln a, the equinoctial (f, g, h, k), the angles through which J2 has turned the node and
# the periapsis, and the mean longitude. The sail steers the first five; see `coordinates`.
LOG_A, F, G, H, K, NODE_TURN, APSIS_TURN, LONGITUDE, STRETCH = range(9)
STEERED, STATES = 5, 8
VARIABLES = STATES + 1  # with the logarithm of the factor by which the duration is stretched

MAX_SEGMENTS = 128
MAX_ROWS = 10
FORCE_INTERVALS = 128

AT_END, THROUGHOUT, FLOOR, CEILING = range(4)  # when a row's element must be at its target


class TransferPlan(Struct):
    count: int  # of segments; 0 for no plan
    has_arcs: int  # 1 if the segments are arcs of an orbit; 0 if orbits are averaged
    axes: Array = array((3, 3))  # those that the equinoctial elements refer to
    times: Array = array(MAX_SEGMENTS + 1)
    turns: Array = array((MAX_SEGMENTS + 1, 2))  # NODE_TURN and APSIS_TURN
    costates: Array = array((MAX_SEGMENTS, STEERED))  # s saved for a unit of each element
    multipliers: Array = array((2, MAX_ROWS))  # of each row: at the end, and along the path


class Transfer(Struct):
    is_held: Array = array(ELEMENT_COUNT, dtype="<i8")  # these two are in the goal's order
    sizes: Array = array(ELEMENT_COUNT)  # as `objective.element_size`, on the target orbit
    floor: Array = array(2)  # ln of the periapsis to stay above, and how far it may be passed
    ceiling: float  # ln of the greatest a
    longest: float  # s; a transfer that would take longer counts as not found
    nodes: int  # in each orbit
    orders: int  # of the field's harmonics that count as drift
    keeps_by_plan: int  # 1 if feedback alone cannot keep the target in every season
    work: int  # of the solver in one step, in nodes of sunlight alone
    plan: TransferPlan  # the ground's; none for the board to start cold


class LeastTimeSettings(OrbitSettings):
    transfer: Transfer
    floor: Floor


class Rows(Struct):
    count: int
    elements: Array = array(MAX_ROWS, dtype="<i8")
    kinds: Array = array(MAX_ROWS, dtype="<i8")
    targets: Array = array(MAX_ROWS)
    sizes: Array = array(MAX_ROWS)
    tolerances: Array = array(MAX_ROWS)  # from here on, errors are over their sizes
    first_errors: Array = array(MAX_ROWS)
    errors: Array = array(MAX_ROWS)
    slopes: Array = array((VARIABLES, MAX_ROWS))
    weights: Array = array((2, MAX_ROWS))  # of the penalties: at the end, and along the path


class Trajectory(Struct):
    plan: TransferPlan
    states: Array = array((MAX_SEGMENTS + 1, STATES))
    cost: float
    errors: Array = array((2, MAX_ROWS))  # at the end, and the worst along the path


class Products(Struct):
    """The backward sweep's scratch. S is the Hessian of the cost to go."""

    by_transition: Array = array((VARIABLES, VARIABLES))  # S Φ; before that, Δt ∂rates/∂state
    by_influence: Array = array((VARIABLES, VARIABLES))  # S times the influence
    gradient: Array = array(VARIABLES)  # carried to the segment's start
    column: Array = array(STEERED)  # one right-hand side of the step's equations,
    factor: Array = array((STEERED, STEERED))  # and their Cholesky factor
    unused: Array = array(42)


class Differences(Struct):
    """A segment's rates, and the scratch for their finite differences."""

    rates: Array = array(VARIABLES)  # of the state, and then of the thrust's cost
    midpoint: Array = array(VARIABLES)  # the state that they are for
    probed_rates: Array = array(VARIABLES)
    probed_costate: Array = array(VARIABLES)
    householder: Array = array(VARIABLES)  # of the reflection that takes the first axis to q
    cost_slopes: Array = array(VARIABLES)  # of the thrust's cost


class Riccati(Struct):
    gradient: Array = array(VARIABLES)  # of the cost to go
    hessian: Array = array((VARIABLES, VARIABLES))
    transition: Array = array((VARIABLES, VARIABLES))
    influence: Array = array((VARIABLES, VARIABLES))  # of a change made evenly along the segment
    response: Array = array((STEERED, STEERED))  # of that change to the costate
    root: Array = array((STEERED, STEERED))
    coupling: Array = array((STEERED, VARIABLES + 1))
    solved: Array = array((STEERED, VARIABLES + 1))
    curvature: Array = array((STEERED, STEERED))
    products: Products


class Solver(Struct):
    phase: int
    segment: int
    work: int
    keeps: int  # 1 to stay near the target for a fixed time; 0 for the least time to it
    is_warm: int
    origin: Array = array(STATES)
    acceleration: float  # ε at 1 au; it and the next are as estimated when the solve began
    area_to_mass: float
    thrust_price: float  # in keeping; see `dynamics.duty_cycle`
    forces: Array = array((FORCE_INTERVALS + 2, 2))
    rows: Rows
    best: Trajectory
    trial: Trajectory
    riccati: Riccati
    gains: Array = array((MAX_SEGMENTS, STEERED, VARIABLES + 1))  # feedback, then feedforward
    differences: Differences
    first_stretched: int  # the segments before this one keep their length
    stretch: float
    cut: int  # the segments after which the costates, as they are, would best end
    cut_cost: float
    step_share: float  # of the line search; 0 to fly the costates as they are
    predicted_reduction: float  # of the cost, by a whole step
    damping: float
    settled: float  # the last level ends once that is this share of the duration
    aim: float  # the share of the tolerances to end at
    reach: float  # about how far the sail has to move the orbit
    slack: float  # no tolerance is taken as less than this
    least_slack: float
    last_distance: float
    stalls: int
    least_duration: float  # while it is held beyond a dead end
    dead_end_distance: float
    iterations: int
    level_iterations: int
    most_iterations: int


class Phase(IntEnum):
    IDLE = 0
    FORWARD = 1
    BACKWARD = 2
    SOLVED = 3
    FAILED = 4


class World(NamedTuple):
    vehicle: Vehicle
    settings: LeastTimeSettings
    grid: Array
