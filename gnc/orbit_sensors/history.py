"""The sail's recent normals, along which an estimate is carried from a late measurement to now.

Each leg has the mean normal since the last one ended. With no room for another, the two
neighbours that are most alike become one.
"""

import math

import numpy as np

from gnc.jit import kernel
from gnc.physics.vectors import Vector, combine, dot, store, subtract
from gnc.records import Array, Records, Struct, array

LEGS = 96
STEADY = 0.985  # a mean normal that is shorter has moved by over 10° rms, or was not known


class Leg(Struct):
    until: float
    normal: Array = array(4, dtype="<f4")  # the last is padding


class History(Struct):
    since: float  # when the first leg began
    count: int
    legs: Records[Leg] = array(LEGS)


@kernel
def normal_of(leg: Leg) -> Vector:
    return np.float64(leg.normal[0]), np.float64(leg.normal[1]), np.float64(leg.normal[2])


@kernel
def add_leg(history: History, until: float, normal: Vector) -> None:
    if history.count == LEGS:
        _join_the_most_alike(history)
    leg = history.legs[history.count]
    leg.until, history.count = until, history.count + 1
    store(leg.normal, normal)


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
def _join_the_most_alike(history: History) -> None:
    """By Ward's criterion: the pair that adds least to the squared error of the means."""
    legs, began = history.legs, history.since
    least, chosen, share = math.inf, 0, 0.5
    for index in range(LEGS - 1):
        first, second = legs[index], legs[index + 1]
        apart, whole = subtract(normal_of(first), normal_of(second)), second.until - began
        of_first = (first.until - began) / whole
        cost = whole * of_first * (1.0 - of_first) * dot(apart, apart)
        if cost < least:
            least, chosen, share = cost, index, of_first
        began = first.until
    mean = combine(share, normal_of(legs[chosen]), 1.0 - share, normal_of(legs[chosen + 1]))
    store(legs[chosen + 1].normal, mean)
    _remove(history, chosen, 1)


@kernel
def _remove(history: History, first: int, count: int) -> None:
    history.count -= count
    for index in range(first, history.count):
        history.legs[index] = history.legs[index + count]
