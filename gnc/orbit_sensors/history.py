"""The sail's recent normals, along which an estimate is carried from a late measurement to now.

Each leg is a least-squares line through the normals since the last one ended. It begins as one
step. With no room for another, the two neighbours that one line fits best become one leg.
"""

import math

import numpy as np

from gnc.jit import kernel
from gnc.physics.vectors import Vector, combine, dot, store, subtract
from gnc.records import Array, Records, Struct, array

LEGS = 96

_ROUNDING = 1e-5  # of a squared length, after many joins in single precision


class Leg(Struct):
    until: float
    mean: Array = array(3, dtype="<f4")  # shorter than 1 if the normal moved, or was not known
    change: Array = array(3, dtype="<f4")  # from its start to its end


class History(Struct):
    since: float  # when the first leg began
    count: int
    legs: Records[Leg] = array(LEGS)


@kernel
def line_of(leg: Leg) -> tuple[Vector, Vector]:
    return _doubles(leg.mean), _doubles(leg.change)


@kernel
def misfit(mean: Vector, change: Vector) -> float:
    """The rms distance of the normals from their line, which follows from their unit length."""
    return math.sqrt(max(1.0 - _mean_square(mean, change) - _ROUNDING, 0.0))


@kernel
def add_leg(history: History, until: float, normal: Vector) -> None:
    if history.count == LEGS:
        _join_two(history)
    leg = history.legs[history.count]
    leg.until, history.count = until, history.count + 1
    store(leg.mean, normal)
    store(leg.change, (0.0, 0.0, 0.0))


@kernel
def forget_until(history: History, time: float) -> None:
    """The legs that had ended by then."""
    ended = 0
    while ended < history.count and history.legs[ended].until <= time:
        history.since, ended = history.legs[ended].until, ended + 1
    _remove(history, 0, ended)


@kernel
def shift_times(history: History, correction: float) -> None:
    history.since += correction
    for index in range(history.count):
        history.legs[index].until += correction


@kernel
def _join_two(history: History) -> None:
    legs, began = history.legs, history.since
    least, chosen, best = math.inf, 0, line_of(legs[0])
    for index in range(LEGS - 1):
        first, second = line_of(legs[index]), line_of(legs[index + 1])
        whole = legs[index + 1].until - began
        share, began = (legs[index].until - began) / whole, legs[index].until
        line = _joined(first, second, share)
        apart = share * _mean_square(*first) + (1.0 - share) * _mean_square(*second)
        cost = whole * (apart - _mean_square(*line))
        if cost < least:
            least, chosen, best = cost, index, line
    store(legs[chosen + 1].mean, best[0])
    store(legs[chosen + 1].change, best[1])
    _remove(history, chosen, 1)


@kernel
def _joined(
    first: tuple[Vector, Vector], second: tuple[Vector, Vector], share: float
) -> tuple[Vector, Vector]:
    """The first takes this share of the time."""
    rest = 1.0 - share
    within = combine(share * share, first[1], rest * rest, second[1])
    change = combine(1.0, within, 6.0 * share * rest, subtract(second[0], first[0]))
    return combine(share, first[0], rest, second[0]), change


@kernel
def _mean_square(mean: Vector, change: Vector) -> float:
    return dot(mean, mean) + dot(change, change) / 12


@kernel
def _remove(history: History, first: int, count: int) -> None:
    history.count -= count
    for index in range(first, history.count):
        history.legs[index] = history.legs[index + count]


@kernel
def _doubles(singles: Array) -> Vector:
    return np.float64(singles[0]), np.float64(singles[1]), np.float64(singles[2])
