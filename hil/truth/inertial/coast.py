"""Motion under the large part of gravity: for mean elements, and to foresee the path."""

import math
from typing import NamedTuple

from gnc.jit import inlined, kernel
from gnc.records import Array, Records
from hil.truth.algebra import ZERO, Triple, add, put, triple
from hil.truth.block import Block
from hil.truth.forces.force import Instant
from hil.truth.forces.registry import gravity
from hil.truth.inertial.model import Inertial, time_scale
from hil.truth.integrator import NYSTROM_4, stepper

_FORESIGHT_ANGLE = 0.06  # rad of a circular orbit at this radius, in one step


class _Coast(NamedTuple):
    model: Inertial
    track: Array
    perturbation: Triple


@inlined
def _acceleration(context: _Coast, t: float, r: Triple, v: Triple) -> Triple:
    model, track, perturbation = context
    return add(perturbation, gravity(model.forces, model, track, Instant(t, r, v, ZERO, ZERO)))


_step = stepper(_acceleration)


@kernel
def coast(
    model: Inertial, track: Array, t: float, r: Triple, v: Triple, h: float, perturbation: Triple
) -> tuple[Triple, Triple]:
    """One fourth-order step, with a constant acceleration added."""
    return _step(NYSTROM_4, model.stages, _Coast(model, track, perturbation), t, r, v, h)


@kernel
def foresee(
    blocks: Records[Block[Inertial]], track: Array, spacing: float, positions: Array
) -> None:
    """Fill in where a coast would take the sail, at even times from now."""
    model, true = blocks[0].model, blocks[0].true
    time, r, v = true.time, triple(true.position), triple(true.velocity)
    for row in range(len(positions)):
        put(positions[row], r)
        steps = math.ceil(spacing / (_FORESIGHT_ANGLE * time_scale(model, r)))
        for _ in range(steps):
            r, v = coast(model, track, time, r, v, spacing / steps, ZERO)
            time += spacing / steps
