"""The ellipticity of the body's equator, J22 = √(C22² + S22²), which rotates with it."""

import math

from gnc.jit import inlined
from gnc.records import Array, Struct, array
from hil.truth.algebra import ZERO, Triple, cross, dot, length, plus, times, triple
from hil.truth.forces.force import Force, Instant, Kind, Model, Scene


class Sectoral(Struct):
    j22: float
    long_axis: Array = array(3)  # at the epoch
    spin: float


def configure(shape: Sectoral, scene: Scene) -> bool:
    body = scene.centre
    angle = body.long_axis + body.spin * 86_400.0 * scene.day
    shape.j22, shape.spin = body.j22 * scene.environment.c22, body.spin
    shape.long_axis[:] = math.cos(angle) * body.equator[0] + math.sin(angle) * body.equator[1]
    return bool(shape.j22)


@inlined
def acceleration(shape: Sectoral, model: Model, track: Array, instant: Instant) -> Triple:
    """The gradient of 3 μ R² J22 (x² − y²)/r⁵, in m/s² and the axes of EME2000.

    x and y are body-fixed, along the equator's long and short axes.
    """
    if shape.j22 == 0.0:
        return ZERO
    position, first = instant.position, triple(shape.long_axis)
    second = cross(triple(model.pole), first)
    cos, sin = math.cos(shape.spin * instant.time), math.sin(shape.spin * instant.time)
    long, short = plus(times(cos, first), sin, second), plus(times(cos, second), -sin, first)
    x = dot(position, long)
    y = dot(position, short)
    r = length(position)
    slope = plus(plus(times(2 * x, long), -2 * y, short), -5 * (x * x - y * y) / (r * r), position)
    return times(3 * model.mu * model.radius**2 * shape.j22 / r**5, slope)


FORCE = Force("sectoral", Kind.GRAVITY, Sectoral, configure, acceleration)
