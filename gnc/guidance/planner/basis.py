"""Turn a goal into a well-conditioned problem in at most four unknowns.

The costates p with p·d = 1 form a plane. It gets axes whose ψ are orthonormal, and an origin at
the smallest ψ, which is the cold start. That removes the elements' scales and singularities, and
drops any element that the others already fix.
"""

import math

from gnc.guidance.planner.records import MAX_UNKNOWNS, Goal, Workspace
from gnc.guidance.planner.series import deposit, terms_at
from gnc.jit import kernel
from gnc.physics.elements import Frames, element_weights, primer
from gnc.physics.kepler import Ellipse
from gnc.physics.linear import accumulate, assign, fill, inner
from gnc.physics.vectors import Axes, into_axes, out_of_axes
from gnc.records import Array

_DEPENDENT = 1e-10  # share of a row left after orthogonalising, below which it is rounding


@kernel
def expand_rows(goal: Goal, orbit: Ellipse, frames: Frames, axes: Axes, work: Workspace) -> None:
    """The ψ of each of the goal's elements, in `axes`. Five samples fix two harmonics exactly."""
    for row in range(goal.count):
        regular_weights = element_weights(goal.elements[row], orbit, frames)
        fill(work.rows[row], 0.0)
        for sample in range(5):
            terms = terms_at(sample * math.tau / 5)
            psi = out_of_axes(orbit.axes, primer(regular_weights, orbit.e, terms[1], terms[2]))
            deposit(work.rows[row], terms, 0.4, into_axes(axes, psi))


@kernel
def build_basis(goal: Goal, work: Workspace) -> bool:
    """False if holding the held elements already rules the direction out."""
    direction, pivot, leverage = goal.direction, 0, 0.0
    for row in range(goal.count):
        share = abs(direction[row]) / math.sqrt(inner(work.rows[row], work.rows[row]))
        if share > leverage:
            pivot, leverage = row, share
    work.size = 0
    if leverage == 0.0:
        fill(work.basis_costates[0], 0.0)
        return False
    for row in range(goal.count):
        if row != pivot:
            ratio = -direction[row] / direction[pivot]
            length = _orthogonalise(work, work.size + 1, row, pivot, ratio)
            if length > 0.0 and work.size < MAX_UNKNOWNS:
                work.size += 1
    work.scale = _orthogonalise(work, 0, pivot, pivot, 1.0 / direction[pivot] - 1.0)
    return work.scale > 0.0


@kernel
def start_from(costate: Array, goal: Goal, work: Workspace) -> None:
    """Set the unknowns from a costate of any scale. A zero or useless one gives the cold start."""
    fill(work.primer, 0.0)
    for row in range(goal.count):
        accumulate(work.primer, costate[row], work.rows[row])
    height = inner(work.primer, work.basis[0])
    usable = height > 1e-4 * math.sqrt(inner(work.primer, work.primer)) > 0.0
    fill(work.unknowns, 0.0)
    for j in range(work.size if usable else 0):
        work.unknowns[j] = inner(work.primer, work.basis[j + 1]) / height


@kernel
def read_costate(work: Workspace, costate: Array) -> None:
    assign(costate, work.scale, work.basis_costates[0])
    for j in range(work.size):
        accumulate(costate, work.scale * work.unknowns[j], work.basis_costates[j + 1])


@kernel
def _orthogonalise(work: Workspace, slot: int, row: int, pivot: int, ratio: float) -> float:
    """Modified Gram-Schmidt: put row + ratio × pivot in `slot`, orthonormal to the axes so far.

    Returns the length of its orthogonal part, or zero if there is none.
    """
    series, costate = work.basis[slot], work.basis_costates[slot]
    fill(costate, 0.0)
    costate[row] = 1.0
    costate[pivot] += ratio
    assign(series, costate[row], work.rows[row])
    before = math.sqrt(inner(series, series))
    if row != pivot:
        accumulate(series, ratio, work.rows[pivot])
    for _ in range(2):  # a second pass removes the first one's rounding
        for j in range(1, work.size + 1):
            overlap = inner(series, work.basis[j])
            accumulate(series, -overlap, work.basis[j])
            accumulate(costate, -overlap, work.basis_costates[j])
    length = math.sqrt(inner(series, series))
    if not length > _DEPENDENT * before:
        return 0.0
    assign(series, 1.0 / length, series)
    assign(costate, 1.0 / length, costate)
    return length
