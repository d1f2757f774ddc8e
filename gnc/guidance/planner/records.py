"""The planner's records: the goal, the plan and the workspace."""

from enum import IntEnum

import numpy as np

from gnc.guidance.steering import MAX_BRANCHES
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.physics.polynomials import ROOT_FINDER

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

GOAL = np.dtype(
    [
        ("count", "<i8"),
        ("elements", "<i8", ELEMENT_COUNT),  # those changed or held; the rest are free
        ("direction", "<f8", ELEMENT_COUNT),  # zero for a held one
    ]
)

PLAN = np.dtype(
    [
        ("status", "i8"),
        ("evaluations", "i8"),
        ("gain", "f8"),  # in units of ε a²/μ
        ("gap", "f8"),
        ("costate", "f8", ELEMENT_COUNT),  # in the goal's order; on entry, the first guess
        ("primer", "f8", _SERIES_SIZE),  # ψ in the sunlight's axes, to any positive scale
        ("sunlight_axes", "f8", (3, 3)),
        ("arcs", "i8"),
        ("arc_start", "f8", MAX_ARCS),  # eccentric anomalies, rising, less than a turn apart
        ("arc_kind", "i8", MAX_ARCS),
    ]
)

PANEL = np.dtype(
    [
        ("half_width", "f8"),
        ("cos", "f8", LANES),  # of each node's eccentric anomaly
        ("sin", "f8", LANES),
        ("along", "f8", LANES),  # these four are ψ, from `sun_line_parts`
        ("sideways", "f8", LANES),
        ("y", "f8", LANES),
        ("z", "f8", LANES),
        ("slant", "f8", LANES),
        ("cone_cos", "f8", LANES),
        ("cone_sin", "f8", LANES),
        ("force", "f8", (3, LANES)),
        ("nod", "f8", (3, LANES)),  # how the force follows ψ in cone angle
        ("swing", "f8", (3, LANES)),  # and in clock angle
        ("projections", "f8", (MAX_UNKNOWNS, LANES)),
        ("moments", "f8", _SERIES_SIZE),
    ]
)

WORKSPACE = np.dtype(
    [
        # The problem, from `basis`: ψ = basis[0] + Σ unknowns[j] basis[j + 1].
        ("size", "i8"),
        ("scale", "f8"),  # the gain for a dual value of 1
        ("rows", "f8", (ELEMENT_COUNT, _SERIES_SIZE)),
        ("basis", "f8", (MAX_UNKNOWNS + 2, _SERIES_SIZE)),
        ("basis_costates", "f8", (MAX_UNKNOWNS + 2, ELEMENT_COUNT)),
        ("e", "f8"),
        ("sunlight", "f8", 3),  # in the ellipse's axes
        ("shadow", "f8", 2),
        ("duty", "f8"),  # the share of each window that is open
        ("crossing_count", "i8"),
        ("crossings", "f8", 8),
        # One evaluation, from `arcs` and `dual`.
        ("primer", "f8", _SERIES_SIZE),
        ("finder", ROOT_FINDER),
        ("quartics", "f8", (3, 5)),
        ("break_count", "i8"),
        ("breaks", "f8", _MAX_BREAKS + 1),
        ("branches", "i8", _MAX_BREAKS),  # of the steering after each break
        ("pending", "f8", (MAX_DEPTH + 2, 2)),  # the ends of the panels still to integrate
        ("panel", PANEL),
        ("jump_parts", "f8", MAX_UNKNOWNS),
        ("moments", "f8", _SERIES_SIZE),
        ("error", "f8"),
        ("gradient", "f8", MAX_UNKNOWNS),
        ("hessian", "f8", (MAX_UNKNOWNS, MAX_UNKNOWNS)),
        # The iteration, from `newton`.
        ("keeps_floor", "i8"),  # 1 for a table from before QUICK_STEERING
        ("unknowns", "f8", MAX_UNKNOWNS),
        ("origin", "f8", MAX_UNKNOWNS),
        ("origin_gradient", "f8", MAX_UNKNOWNS),
        ("origin_hessian", "f8", (MAX_UNKNOWNS, MAX_UNKNOWNS)),
        ("walls", "f8", (MAX_UNKNOWNS, MAX_UNKNOWNS)),
        ("step", "f8", MAX_UNKNOWNS),
        ("factor", "f8", (MAX_UNKNOWNS, MAX_UNKNOWNS)),
    ]
)
