"""A sail among the Sun and the planets, flown by the classical Runge-Kutta method.

Units are canonical, and axes are the ecliptic's, from the Sun. `film` is the lightness times b.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gnc.jit import kernel
from gnc.physics.constants import SUN_MU
from gnc.physics.sail import sail_force
from gnc.physics.vectors import Vector, add, combine, dot, load, norm, scale, store, subtract
from gnc.records import Array
from ground.astro.equinoctial import UNIT_DAYS, canonical
from ground.astro.planets import Planet

_SPACING = 0.25 / UNIT_DAYS  # a cubic then places Mercury to 100 m, and the others far better
_ARC = 0.02  # of `time_scale`, in one piece of a step
_MOST_PIECES = 1000


class Ephemeris(NamedTuple):
    """A table of some planets' states."""

    mus: Array
    rows: Array  # by time, planet and coordinate
    start: float


def ephemeris_of(planets: Sequence[Planet], day: float, first: float, last: float) -> Ephemeris:
    """Between these times since that day."""
    times = first + _SPACING * np.arange(math.ceil((last - first) / _SPACING) + 2)
    rows = np.zeros((len(times), len(planets), 6))
    for index, planet in enumerate(planets):
        rows[:, index] = canonical(planet.states(day + UNIT_DAYS * times)).T
    return Ephemeris(np.array([planet.mu / SUN_MU for planet in planets]), rows, float(first))


@kernel
def planet_state(table: Ephemeris, index: int, time: float) -> tuple[Vector, Vector]:
    """By cubic Hermite interpolation."""
    place = (time - table.start) / _SPACING
    row = min(max(int(place), 0), len(table.rows) - 2)
    x, before, after = place - row, table.rows[row, index], table.rows[row + 1, index]
    chord, first, last = subtract(load(after), load(before)), load(before[3:]), load(after[3:])
    bend = combine(_SPACING * x * (1 - x) ** 2, first, -_SPACING * x * x * (1 - x), last)
    slopes = combine((1 - x) * (1 - 3 * x), first, x * (3 * x - 2), last)
    position = add(combine(1.0, load(before), x * x * (3 - 2 * x), chord), bend)
    return position, combine(1.0, slopes, 6 * x * (1 - x) / _SPACING, chord)


@kernel
def time_scale(table: Ephemeris, time: float, r: Vector, v: Vector) -> float:
    """The least in which the sail passes or circles the Sun or a planet by a radian."""
    least = norm(r) ** 1.5
    for index in range(len(table.mus)):
        position, velocity = planet_state(table, index, time)
        apart = norm(subtract(r, position))
        speed = max(norm(subtract(v, velocity)), math.sqrt(table.mus[index] / apart))
        least = min(least, apart / speed)
    return least


@kernel
def _acceleration(table: Ephemeris, time: float, r: Vector, film: Vector, normal: Vector) -> Vector:
    square = dot(r, r)
    ray = scale(1 / math.sqrt(square), r)
    total = combine(0.5 / square, sail_force(film, ray, normal), -1 / square, ray)
    for index in range(len(table.mus)):
        position, mu = planet_state(table, index, time)[0], table.mus[index]
        apart = subtract(position, r)
        total = add(
            total, combine(mu / norm(apart) ** 3, apart, -mu / norm(position) ** 3, position)
        )
    return total


@kernel
def advance(
    table: Ephemeris, time: float, span: float, r: Vector, v: Vector, film: Vector, normal: Vector
) -> tuple[Vector, Vector]:
    """One step, with the normal held."""
    half = span / 2
    first = _acceleration(table, time, r, film, normal)
    coasted = combine(1.0, r, half, v)
    second = _acceleration(table, time + half, coasted, film, normal)
    third = _acceleration(table, time + half, combine(1.0, coasted, half**2, first), film, normal)
    coasted = combine(1.0, r, span, v)
    last = _acceleration(
        table, time + span, combine(1.0, coasted, span * half, second), film, normal
    )
    middle = add(second, third)
    return (
        combine(1.0, coasted, span * span / 6, add(first, middle)),
        combine(1.0, v, span / 6, combine(1.0, add(first, last), 2.0, middle)),
    )


@kernel
def fly_steps(
    table: Ephemeris, time: float, step: float, normals: Array, films: Array, states: Array
) -> None:
    """From the first row of `states` into the others. A step has a row of `normals` and `films`."""
    r, v = load(states[0]), load(states[0, 3:])
    for row in range(len(normals)):
        start = time + row * step
        wanted = step / (_ARC * time_scale(table, start, r, v))
        pieces = int(wanted) + 1 if wanted < _MOST_PIECES else _MOST_PIECES
        film, normal, span = load(films[row]), load(normals[row]), step / pieces
        for piece in range(pieces):
            r, v = advance(table, start + piece * span, span, r, v, film, normal)
        store(states[row + 1], r)
        store(states[row + 1, 3:], v)
