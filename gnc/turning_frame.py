"""Telling Earth-fixed states from inertial ones, by the acceleration between two of them.

Axes that turn with the Earth add the Coriolis and centrifugal terms, about 1 m/s² in a low orbit.
An inertial state that was converted as if it were Earth-fixed has those of the opposite spin.
"""

import math

from gnc.jit import kernel
from gnc.physics.constants import AU
from gnc.physics.vectors import Vector, add, combine, dot, scale, subtract
from gnc.vehicle import Vehicle

_MU, _RADIUS, _J2, _SPIN = 3.986004415e14, 6_378_136.3, 1.0826267e-3, 7.292115e-5
_LEAST_RADIUS = 0.9 * _RADIUS  # as a table for the Earth has it
_LONGEST_ARC = 0.5  # rad of orbit that Simpson's rule can follow
_FAINTEST = 0.005  # of gravity: J2 is less than this
_STRONGEST_SAIL = 0.01  # m/s²


@kernel
def is_round_the_earth(vehicle: Vehicle) -> bool:
    """Every law's table has these two numbers, though not all name their body."""
    has_its_size = abs(vehicle.least_radius - _LEAST_RADIUS) < 1e-3 * _LEAST_RADIUS
    return has_its_size and abs(vehicle.sun.a - AU) < 0.01 * AU


@kernel
def odds_of_turning(r0: Vector, v0: Vector, r1: Vector, v1: Vector, elapsed: float) -> float:
    """How much better turning axes explain the change of velocity than still ones do.

    It is the cube of the ratio of the two misses, so noise of any size gives odds of n no more
    than about once in n pairs. It is 1 where the two cannot be told apart.
    """
    middle = combine(0.5, add(r0, r1), 0.125 * elapsed, subtract(v0, v1))
    square = dot(middle, middle)
    fall = elapsed * _MU / (square * math.sqrt(square))  # times the position, a change of velocity
    left = combine(1.0, subtract(v1, v0), fall, middle)
    if dot(left, left) < (_FAINTEST * fall) ** 2 * square + (_STRONGEST_SAIL * elapsed) ** 2:
        return 1.0
    if elapsed * max(fall, elapsed * dot(v1, v1) / square) > _LONGEST_ARC**2:
        return 1.0
    gravity = combine(1.0, add(_gravity(r0), _gravity(r1)), 4.0, _gravity(middle))
    left = combine(1.0, subtract(v1, v0), -elapsed / 6, gravity)
    x, y, _ = scale(_SPIN**2 * elapsed / 6, combine(1.0, add(r0, r1), 4.0, middle))
    dx, dy, _ = scale(2.0 * _SPIN, subtract(r1, r0))
    forwards = subtract(left, (x + dy, y - dx, 0.0))
    backwards = subtract(left, (x - dy, y + dx, 0.0))
    miss = min(dot(forwards, forwards), dot(backwards, backwards))
    ratio = (dot(left, left) + 1e-30) / (miss + 1e-30)
    return ratio * math.sqrt(ratio)


@kernel
def _gravity(r: Vector) -> Vector:
    square = dot(r, r)
    pull, oblate = -_MU / (square * math.sqrt(square)), 1.5 * _J2 * _RADIUS**2 / square
    along = 1.0 + oblate * (1.0 - 5.0 * r[2] * r[2] / square)
    return scale(pull, (along * r[0], along * r[1], (along + 2.0 * oblate) * r[2]))
