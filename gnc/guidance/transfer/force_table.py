"""The best force from sunlight for each direction of the primer vector, as a continuous table.

A real film's best force jumps where it turns edge-on. A sum over nodes would then jump with the
costate, so the table blends the two sides, as switching between them within a node would.
"""

import math

import numpy as np

from gnc.guidance.steering import Steering, best_normal, slant
from gnc.guidance.transfer.records import FORCE_INTERVALS
from gnc.jit import inlined, kernel
from gnc.physics.sail import sail_force
from gnc.physics.vectors import Vector, combine, dot, load
from gnc.records import Array

_BLEND = 4  # intervals on each side of a jump: about 4°
_JUMP = 0.02  # of ε, beyond what the next intervals change by


@kernel
def tabulate_forces(steering: Steering, forces: Array) -> None:
    """Along the sunlight and across it, in units of ε, at even steps of `slant` from −1 to 1."""
    sunlight = (1.0, 0.0, 0.0)
    for i in range(FORCE_INTERVALS + 2):
        along = min(2.0 * i / FORCE_INTERVALS - 1.0, 1.0)
        normal = best_normal(steering, sunlight, (along, max(1.0 - abs(along), 1e-4), 0.0))
        forces[i, 0], forces[i, 1], _ = sail_force(load(steering.b), sunlight, normal)
    for i in range(_BLEND, FORCE_INTERVALS - _BLEND):
        if _change(forces, i) > _JUMP + _change(forces, i - 1) + _change(forces, i + 1):
            _blend(forces, i + 1 - _BLEND, i + _BLEND)
    # Along the Sun line the sideways force has no direction, so it must pass through zero.
    forces[0, 1] = forces[FORCE_INTERVALS, 1] = forces[FORCE_INTERVALS + 1, 1] = 0.0


@inlined
def best_force(forces: Array, sunlight: Vector, psi: Vector) -> Vector:
    along = dot(psi, sunlight)
    side = combine(1.0, psi, -along, sunlight)
    sideways = math.sqrt(dot(side, side)) + 1e-300
    place = 0.5 * FORCE_INTERVALS * (slant(along, sideways) + 1.0)
    i = np.uint64(min(place, FORCE_INTERVALS) if place > 0.0 else 0.0)
    share, j = place - i, i + np.uint64(1)
    axial = forces[i, 0] + share * (forces[j, 0] - forces[i, 0])
    lateral = forces[i, 1] + share * (forces[j, 1] - forces[i, 1])
    return combine(axial, sunlight, lateral / sideways, side)


@kernel
def _change(forces: Array, i: int) -> float:
    return abs(forces[i + 1, 0] - forces[i, 0]) + abs(forces[i + 1, 1] - forces[i, 1])


@kernel
def _blend(forces: Array, first: int, last: int) -> None:
    for i in range(first + 1, last):
        share = (i - first) / (last - first)
        for j in range(2):
            forces[i, j] = forces[first, j] + share * (forces[last, j] - forces[first, j])
