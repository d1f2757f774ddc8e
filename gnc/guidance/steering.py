"""The optimal sail attitude: the normal n that maximises ψ·u(n), for a primer vector ψ.

u is the acceleration from solar radiation pressure, as in `gnc.physics.sail`.

By symmetry about the sunlight, the best cone angle depends only on the angle θ between ψ and the
sunlight. It is smooth on a few branches of θ and may jump at their edges: most sails have one
branch that thrusts and one that coasts edge-on. A table of each branch, polished by Newton's
method, gives the global maximum at the cost of a local one.
"""

import math

from gnc.jit import inlined, kernel
from gnc.physics.sail import force_profile
from gnc.physics.vectors import Vector, across, combine, dot, load
from gnc.records import Array, Struct, array

MAX_BRANCHES = 5
FREE, AT_LIMIT, EDGE_ON = range(3)
INTERVALS = 192
POLISHED = 2e-5  # rad; after a step this small, the cone angle is exact to rounding


class Steering(Struct):
    b: Array = array(3)
    branches: int
    coast_branch: int  # the one that only minimises harm, or −1
    kind: Array = array(MAX_BRANCHES, dtype="<i8")
    end_cos: Array = array(MAX_BRANCHES)  # cos θ where each branch ends
    first_slant: Array = array(MAX_BRANCHES)
    slant_scale: Array = array(MAX_BRANCHES)
    half_tangent: Array = array((MAX_BRANCHES, INTERVALS + 1))  # of the signed cone angle


@kernel
def branch_of(steering: Steering, along: float, sideways: float) -> int:
    """The branch for a ψ with these parts along and across the sunlight."""
    length = math.sqrt(along * along + sideways * sideways)
    for branch in range(steering.branches - 1):
        if along > steering.end_cos[branch] * length:
            return branch
    return steering.branches - 1


@kernel
def best_cone(
    steering: Steering, branch: int, along: float, sideways: float
) -> tuple[float, float]:
    """Cosine and sine of the best cone angle. A negative sine tilts the normal away from ψ."""
    cos, sin = cone_from(tabled_cone(steering, branch, slant(along, sideways)))
    for _ in range(polishing_steps(steering, branch)):
        cos, sin, step = polish_cone(load(steering.b), along, sideways, cos, sin)
        if step < POLISHED:
            break
    return cos, sin


@inlined
def slant(along: float, sideways: float) -> float:
    """Stands in for θ without an arctangent: 1 along the sunlight, −1 against it."""
    return along / (abs(along) + sideways + 1e-300)


@inlined
def tabled_cone(steering: Steering, branch: int, at_slant: float) -> float:
    """tan(α/2) of the best cone angle α, interpolated linearly in the table."""
    place = (at_slant - steering.first_slant[branch]) * steering.slant_scale[branch]
    index = int(min(place, INTERVALS - 1.0)) if place > 0.0 else 0
    left = steering.half_tangent[branch, index]
    right = steering.half_tangent[branch, index + 1]
    return min(max(left + (place - index) * (right - left), -1.0), 1.0)


@inlined
def cone_from(half_tangent: float) -> tuple[float, float]:
    shrink = 1.0 / (1.0 + half_tangent * half_tangent)
    return (1.0 - half_tangent * half_tangent) * shrink, 2.0 * half_tangent * shrink


@inlined
def polishing_steps(steering: Steering, branch: int) -> int:
    """The iteration limit. Two usually do, but a nearly black sail's optimum varies steeply."""
    return 100 if steering.kind[branch] == FREE else 0


@inlined
def polish_cone(b: Vector, along: float, sideways: float, cos: float, sin: float) -> Vector:
    """One Newton step, α ← α − J′/J″ for J = ψ·u, limited to 0.01 rad.

    Returns the new cosine and sine of the cone angle α, and the step's size.
    """
    axial, lateral = force_profile(b, cos, sin)
    bend = along * axial[2] + sideways * lateral[2]
    step = -(along * axial[1] + sideways * lateral[1]) / bend
    step = min(max(step, -0.01), 0.01) if bend < 0.0 else 0.0
    square = step * step
    turn_cos = 1.0 - square * (0.5 - square * (1 / 24))
    turn_sin = step * (1.0 - square * (1 / 6))
    return cos * turn_cos - sin * turn_sin, sin * turn_cos + cos * turn_sin, abs(step)


@kernel
def best_normal(steering: Steering, sunlight: Vector, wanted: Vector) -> Vector:
    """The sail normal that maximises the force along `wanted`, in the frame of the arguments."""
    side = across(sunlight, wanted)
    along = dot(wanted, sunlight)
    sideways = max(dot(wanted, side), 0.0)
    cos, sin = best_cone(steering, branch_of(steering, along, sideways), along, sideways)
    return combine(cos, sunlight, sin, side)
