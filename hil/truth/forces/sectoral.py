"""The ellipticity of the body's equator, J22 = √(C22² + S22²), which rotates with it."""

import math

import numpy as np

from gnc.jit import kernel
from hil.truth.algebra import Struct, Triple, inner, length, outer, plus, times, triple
from hil.truth.forces.force import NO_FORCE, Force, Instant, Mission

PARAMETERS = np.dtype([("j22", "f8"), ("long_axis", "f8", 3), ("spin", "f8")])  # at the epoch


def configure(parameters: Struct, mission: Mission, day: float) -> bool:
    body = mission.orbit.body
    angle = body.long_axis + body.spin * 86_400.0 * day
    parameters["j22"] = body.j22 * mission.environment.c22
    parameters["long_axis"] = math.cos(angle) * body.equator[0] + math.sin(angle) * body.equator[1]
    parameters["spin"] = body.spin
    return bool(parameters["j22"])


@kernel
def acceleration(model: Struct, instant: Instant) -> Triple:
    """The gradient of 3 μ R² J22 (x² − y²)/r⁵, in m/s² and the axes of EME2000.

    x and y are body-fixed, along the equator's long and short axes.
    """
    shape, position = model.sectoral, instant.position
    if shape.j22 == 0.0:
        return NO_FORCE
    first = triple(shape.long_axis)
    second = outer(triple(model.pole), first)
    cos, sin = math.cos(shape.spin * instant.time), math.sin(shape.spin * instant.time)
    long, short = plus(times(cos, first), sin, second), plus(times(cos, second), -sin, first)
    x = inner(position, long)
    y = inner(position, short)
    r = length(position)
    slope = plus(plus(times(2 * x, long), -2 * y, short), -5 * (x * x - y * y) / (r * r), position)
    return times(3 * model.mu * model.radius**2 * shape.j22 / r**5, slope)


FORCE = Force("sectoral", PARAMETERS, configure, acceleration)
