"""The gravity of the Sun, the Moon and the planets at the sail, less that at the centre."""

import math

from gnc.jit import inlined, kernel
from gnc.records import Array, Struct, array
from hil.truth.algebra import ZERO, Triple, dot, length, minus, plus
from hil.truth.forces.force import Force, Instant, Kind, Model, Scene
from hil.truth.track import THIRD_BODIES, position_at, vector_at

_MOST = 10
_ARC = 0.05  # rad as seen from a third body, along one arc


class ThirdBodies(Struct):
    count: int
    mu: Array = array(_MOST)
    radius: Array = array(_MOST)


def configure(bodies: ThirdBodies, scene: Scene) -> bool:
    bodies.count = len(scene.third_bodies)
    for index, body in enumerate(scene.third_bodies):
        bodies.mu[index], bodies.radius[index] = body.mu, body.radius
    return bool(bodies.count)


@kernel
def acceleration(bodies: ThirdBodies, model: Model, track: Array, instant: Instant) -> Triple:
    """Battin's form, which takes no difference of two nearly equal terms. For a body at b:

    −μ [r + f(q) b]/|r − b|³,   q = r·(r − 2b)/b²,   f(q) = q (3 + 3q + q²)/(1 + (1 + q)^1.5)
    """
    time, position, total = instant.time, instant.position, ZERO
    for index in range(bodies.count):
        body = position_at(model, track, THIRD_BODIES + 6 * index, time)
        apart = length(minus(position, body))
        squared = dot(body, body)
        q = dot(position, plus(position, -2.0, body)) / squared
        cube = apart * apart * apart
        f = q * (3.0 + q * (3.0 + q)) / (1.0 + cube / (squared * math.sqrt(squared)))
        total = plus(total, -bodies.mu[index] / cube, plus(position, f, body))
    return total


@kernel
def arc_frequency(bodies: ThirdBodies, model: Model, track: Array, instant: Instant) -> float:
    """From how fast the sail passes or circles each body, which matters in a fly-by."""
    time, position, velocity, fastest = instant.time, instant.position, instant.velocity, 0.0
    for index in range(bodies.count):
        column = THIRD_BODIES + 6 * index
        apart = length(minus(position, position_at(model, track, column, time)))
        passing = length(minus(velocity, vector_at(model, track, column + 3, time)))
        circling = math.sqrt(bodies.mu[index] / apart)
        fastest = max(fastest, max(passing, circling) / apart)
    return fastest / _ARC


@inlined
def is_inside_one(bodies: ThirdBodies, model: Model, track: Array, time: float, r: Triple) -> bool:
    for index in range(bodies.count):
        offset = minus(r, position_at(model, track, THIRD_BODIES + 6 * index, time))
        if dot(offset, offset) < bodies.radius[index] ** 2:
            return True
    return False


FORCE = Force("third_bodies", Kind.SMOOTH, ThirdBodies, configure, acceleration, arc_frequency)
