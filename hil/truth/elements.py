"""Osculating and mean elements of a true state. Mean ones are a numerical average of the motion.

SI units and radians. Vectors are in the axes of EME2000, from the central body.
"""

import math
from typing import TypeAlias

from gnc.jit import kernel
from hil.truth.algebra import Floats, Struct, Triple, inner, length, outer, plus, times, triple
from hil.truth.orbiter import coast, longest_step

Shape: TypeAlias = tuple[float, Triple, Triple]  # a, the eccentricity vector, angular momentum


@kernel
def osculating(mu: float, r: Triple, v: Triple) -> Shape:
    """a = μ/(2μ/r − v²) by vis-viva, e = (v²/μ − 1/r) r − (r·v) v/μ, and h = r × v."""
    eccentricity = plus(times(inner(v, v) / mu - 1.0 / length(r), r), -inner(r, v) / mu, v)
    return mu / (2.0 * mu / length(r) - inner(v, v)), eccentricity, outer(r, v)


@kernel
def mean_shape(models: Struct, epoch: float, position: Floats, velocity: Floats) -> Shape:
    """Mean a, eccentricity vector and angular momentum; the osculating ones if `is_keplerian`.

    The trapezoidal rule averages them over a coast of one period T each way, with the triangular
    weight 1 − |t|/T. That falls to zero at the ends, so a period slightly off does no harm.
    """
    model = models[0]
    a, eccentricity, momentum = osculating(model.mu, triple(position), triple(velocity))
    if model.is_keplerian:
        return a, eccentricity, momentum
    for _ in range(2):  # the second pass has the mean period
        if not (0.0 < a < 1e4 * model.radius and length(eccentricity) < 1.0):
            break
        period = math.tau * math.sqrt(a**3 / model.mu)
        total = 0.0
        a = 0.0
        eccentricity = (0.0, 0.0, 0.0)
        momentum = (0.0, 0.0, 0.0)
        for way in (-1.0, 1.0):
            r = triple(position)
            v = triple(velocity)
            time = 0.0
            behind = 0.0
            while time < period:
                ahead = min(2 * longest_step(model, r), period - time + 1e-6)
                weight = (1.0 - time / period) * (behind + ahead)
                now = osculating(model.mu, r, v)
                total += weight
                a += weight * now[0]
                eccentricity = plus(eccentricity, weight, now[1])
                momentum = plus(momentum, weight, now[2])
                r, v = coast(model, epoch + way * time, r, v, way * ahead)
                time, behind = time + ahead, ahead
        a /= total
        eccentricity = times(1 / total, eccentricity)
        momentum = times(1 / total, momentum)
    return a, eccentricity, momentum
