"""The pull of the Sun, the Moon and the planets on the sail, less their pull on its body."""

import math

import numpy as np

from gnc.jit import kernel
from hil.truth.algebra import Floats, Struct, Triple, inner, length, plus
from hil.truth.forces.force import NO_FORCE, Mission, SmoothForce
from hil.truth.track import THIRD_BODIES, position_at, vector_at

_MOST = 8
_ARC = 0.05  # rad as seen from a third body, along one arc

PARAMETERS = np.dtype([("count", "i8"), ("mu", "f8", _MOST), ("radius", "f8", _MOST)])


def configure(parameters: Struct, mission: Mission, day: float) -> bool:
    """The world fills in their masses and sizes, with their tracks."""
    parameters["count"] = len(mission.environment.third_bodies)
    return bool(parameters["count"])


@kernel
def acceleration(model: Struct, track: Floats, time: float, position: Triple) -> Triple:
    """Battin's form, which takes no difference of two nearly equal pulls. For a body at b:

    −μ [r + f(q) b]/|r − b|³,   q = r·(r − 2b)/b²,   f(q) = q (3 + 3q + q²)/(1 + (1 + q)^1.5)
    """
    total = NO_FORCE
    for index in range(model.third_bodies.count):
        body = position_at(model, track, THIRD_BODIES + 6 * index, time)
        apart = length(plus(position, -1.0, body))
        squared = inner(body, body)
        q = inner(position, plus(position, -2.0, body)) / squared
        cube = apart * apart * apart
        f = q * (3.0 + q * (3.0 + q)) / (1.0 + cube / (squared * math.sqrt(squared)))
        total = plus(total, -model.third_bodies.mu[index] / cube, plus(position, f, body))
    return total


@kernel
def pace(model: Struct, track: Floats, time: float, position: Triple, velocity: Triple) -> float:
    """From how fast the sail passes or circles each body, which matters in a fly-by."""
    fastest = 0.0
    for index in range(model.third_bodies.count):
        column = THIRD_BODIES + 6 * index
        apart = length(plus(position, -1.0, position_at(model, track, column, time)))
        passing = length(plus(velocity, -1.0, vector_at(model, track, column + 3, time)))
        circling = math.sqrt(model.third_bodies.mu[index] / apart)
        fastest = max(fastest, max(passing, circling) / apart)
    return fastest / _ARC


@kernel
def struck(model: Struct, track: Floats, time: float, position: Triple) -> int:
    """The index of the body that this position is inside, or −1."""
    for index in range(model.third_bodies.count):
        offset = plus(position, -1.0, position_at(model, track, THIRD_BODIES + 6 * index, time))
        if inner(offset, offset) < model.third_bodies.radius[index] ** 2:
            return index
    return -1


FORCE = SmoothForce("third_bodies", PARAMETERS, configure, acceleration, pace)
