"""The planner's records: the goal, the plan and the workspace."""

from enum import IntEnum

from gnc.guidance.steering import MAX_BRANCHES
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.physics.polynomials import RootFinder
from gnc.records import Array, Struct, array

MAX_UNKNOWNS = 4  # five elements fix an orbit, and the costate's scale is fixed
_SERIES_SIZE = 15  # three components of ψ, five terms each
WINDOWS = 5  # of thrust in a throttled orbit; odd, so as to favour neither harmonic
_MAX_BREAKS = 10 + 2 * WINDOWS + 32 * MAX_BRANCHES
MAX_ARCS = 32
LANES = 16  # a quadrature panel's 15 nodes, rounded up for the processor's vectors
MAX_DEPTH = 40  # halvings of a quadrature panel


class Status(IntEnum):
    OPTIMAL = 0
    UNREACHABLE = 1
    NOT_CONVERGED = 2


THRUST, COAST, ECLIPSE = range(3)
IN_SHADOW, SHUT = -1, -2  # in place of a steering branch, where there is no force


class Goal(Struct):
    count: int
    elements: Array = array(ELEMENT_COUNT, dtype="<i8")  # those changed or held; the rest are free
    direction: Array = array(ELEMENT_COUNT)  # zero for a held one


class Plan(Struct):
    status: int
    evaluations: int
    gain: float  # in units of ε a²/μ
    gap: float
    costate: Array = array(ELEMENT_COUNT)  # in the goal's order; on entry, the first guess
    primer: Array = array(_SERIES_SIZE)  # ψ in the sunlight's axes, to any positive scale
    sunlight_axes: Array = array((3, 3))
    arcs: int
    arc_start: Array = array(MAX_ARCS)  # eccentric anomalies, rising, less than a turn apart
    arc_kind: Array = array(MAX_ARCS, dtype="<i8")


class Panel(Struct):
    half_width: float
    cos: Array = array(LANES)  # of each node's eccentric anomaly
    sin: Array = array(LANES)
    along: Array = array(LANES)  # these four are ψ, from `sun_line_parts`
    sideways: Array = array(LANES)
    y: Array = array(LANES)
    z: Array = array(LANES)
    slant: Array = array(LANES)
    cone_cos: Array = array(LANES)
    cone_sin: Array = array(LANES)
    force: Array = array((3, LANES))
    nod: Array = array((3, LANES))  # how the force follows ψ in cone angle
    swing: Array = array((3, LANES))  # and in clock angle
    projections: Array = array((MAX_UNKNOWNS, LANES))
    moments: Array = array(_SERIES_SIZE)


class Workspace(Struct):
    # The problem, from `basis`: ψ = basis[0] + Σ unknowns[j] basis[j + 1].
    size: int
    scale: float  # the gain for a dual value of 1
    rows: Array = array((ELEMENT_COUNT, _SERIES_SIZE))
    basis: Array = array((MAX_UNKNOWNS + 2, _SERIES_SIZE))
    basis_costates: Array = array((MAX_UNKNOWNS + 2, ELEMENT_COUNT))
    e: float
    sunlight: Array = array(3)  # in the ellipse's axes
    shadow: Array = array(2)
    duty: float  # the share of each window that is open
    crossing_count: int
    crossings: Array = array(8)
    # One evaluation, from `arcs` and `dual`.
    primer: Array = array(_SERIES_SIZE)
    finder: RootFinder
    quartics: Array = array((3, 5))
    break_count: int
    breaks: Array = array(_MAX_BREAKS + 1)
    branches: Array = array(_MAX_BREAKS, dtype="<i8")  # of the steering after each break
    pending: Array = array((MAX_DEPTH + 2, 2))  # the ends of the panels still to integrate
    panel: Panel
    jump_parts: Array = array(MAX_UNKNOWNS)
    moments: Array = array(_SERIES_SIZE)
    error: float
    gradient: Array = array(MAX_UNKNOWNS)
    hessian: Array = array((MAX_UNKNOWNS, MAX_UNKNOWNS))
    # The iteration, from `newton`.
    unused: int
    unknowns: Array = array(MAX_UNKNOWNS)
    origin: Array = array(MAX_UNKNOWNS)
    origin_gradient: Array = array(MAX_UNKNOWNS)
    origin_hessian: Array = array((MAX_UNKNOWNS, MAX_UNKNOWNS))
    walls: Array = array((MAX_UNKNOWNS, MAX_UNKNOWNS))
    step: Array = array(MAX_UNKNOWNS)
    factor: Array = array((MAX_UNKNOWNS, MAX_UNKNOWNS))
