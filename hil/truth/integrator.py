"""One step of r̈ = f(t, r, ṙ) by an explicit Runge-Kutta-Nyström method, from its Butcher table.

    kᵢ = f(t + cᵢ h,  r + cᵢ h v + h² Σⱼ āᵢⱼ kⱼ,  v + h Σⱼ aᵢⱼ kⱼ)

The step's end is found in the same way, with c = 1 and the weights b̄ and b.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gnc.jit import inlined, specialise
from gnc.records import Array
from hil.truth.algebra import ZERO, Triple, add, plus, put, times, triple
from hil.truth.parts import UNBOUND, Kernel

MOST_STAGES = 5

acceleration = UNBOUND


class Method(NamedTuple):
    """A row for each stage but the first, and then one for the step's end."""

    nodes: Array  # c
    position: Array  # ā, then b̄
    velocity: Array  # a, then b


def _method(*rows: tuple[float, Sequence[float], Sequence[float]]) -> Method:
    method = Method(np.zeros(len(rows)), *np.zeros((2, len(rows), len(rows))))
    for i, row in enumerate(rows):
        method.nodes[i], method.position[i, : i + 1], method.velocity[i, : i + 1] = row
    return method


# The classical method, applied to (r, v). It is of order 4 for forces that depend on velocity too.
RUNGE_KUTTA_4 = _method(
    (1 / 2, [0],                      [1 / 2]),
    (1 / 2, [1 / 4, 0],               [0, 1 / 2]),
    (1,     [0, 1 / 2, 0],            [0, 0, 1]),
    (1,     [1 / 6, 1 / 6, 1 / 6, 0], [1 / 6, 1 / 3, 1 / 3, 1 / 6]),
)  # fmt: skip

# These two have their orders for forces that do not depend on velocity. Their stages' velocities
# are of a lower order, which is enough for drag.
NYSTROM_4 = _method(
    (1 / 2, [1 / 8],           [1 / 2]),
    (1,     [0, 1 / 2],        [-1, 2]),
    (1,     [1 / 6, 1 / 3, 0], [1 / 6, 2 / 3, 1 / 6]),
)  # fmt: skip
ALBRECHT_6 = _method(
    (1 / 4, [1 / 32],                             [1 / 4]),
    (1 / 2, [-1 / 24, 1 / 6],                     [0, 1 / 2]),
    (3 / 4, [3 / 32, 1 / 8, 1 / 16],              [3 / 16, 0, 9 / 16]),
    (1,     [0, 3 / 7, -1 / 14, 1 / 7],           [0, 2 / 3, -1 / 3, 2 / 3]),
    (1,     [7 / 90, 4 / 15, 1 / 15, 4 / 45, 0],  [7 / 90, 16 / 45, 2 / 15, 16 / 45, 7 / 90]),
)  # fmt: skip


def stepper(acceleration: Kernel) -> Kernel:
    """`_step` for `acceleration(context, t, r, v)`, where `context` is whatever else it needs."""
    return specialise(_step, acceleration=acceleration)


@inlined
def _step(
    method: Method, stages: Array, context: Any, t: float, r: Triple, v: Triple, h: float
) -> tuple[Triple, Triple]:
    """The position and velocity `h` later. `stages` is scratch, with a row for each kᵢ."""
    lead, position, velocity = 0.0, r, v
    for i in range(len(method.nodes)):
        put(stages[i], acceleration(context, t + lead, position, velocity))
        lead = h * method.nodes[i]
        displacement = plus(times(lead, v), h * h, _weighted(method.position[i], stages))
        position = add(r, displacement)
        velocity = plus(v, h, _weighted(method.velocity[i], stages))
    return position, velocity


@inlined
def _weighted(weights: Array, stages: Array) -> Triple:
    total = ZERO
    for j in range(len(weights)):
        if weights[j]:  # so that the processor need not wait for a stage that does not count
            total = plus(total, weights[j], triple(stages[j]))
    return total
