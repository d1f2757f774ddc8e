"""The track: a table of where the other bodies are and how the centre is turned.

The plant fills it. Vectors are from the centre, in the model's own units and axes.
"""

import math

from gnc.jit import kernel
from gnc.records import Array, Struct
from hil.truth.algebra import Triple, cross, dot, length, minus, plus, times

# The first column of each part of a row.
SUN = 0  # the position and velocity of the Sun that shines
AXES = 6  # the body-fixed X and Z axes
SPIN = 12  # the body's angular velocity
THIRD_BODIES = 15  # each one's position and velocity


class Tracked(Struct):
    track_start: float  # the time of its first row
    track_spacing: float


@kernel
def _place(model: Tracked, track: Array, time: float) -> tuple[int, float]:
    """The row before this time, and the share of the way to the next."""
    place = (time - model.track_start) / model.track_spacing
    row = min(max(int(place), 0), len(track) - 2)
    return row, place - row


@kernel
def _vector(track: Array, row: int, column: int) -> Triple:
    return track[row, column], track[row, column + 1], track[row, column + 2]


@kernel
def position_at(model: Tracked, track: Array, column: int, time: float) -> Triple:
    """By cubic Hermite interpolation."""
    row, x = _place(model, track, time)
    start, end = _vector(track, row, column), _vector(track, row + 1, column)
    bend = model.track_spacing * x * (1.0 - x)
    position = plus(start, x * x * (3.0 - 2.0 * x), minus(end, start))
    position = plus(position, bend * (1.0 - x), _vector(track, row, column + 3))
    return plus(position, -bend * x, _vector(track, row + 1, column + 3))


@kernel
def vector_at(model: Tracked, track: Array, column: int, time: float) -> Triple:
    """By linear interpolation."""
    row, x = _place(model, track, time)
    return plus(times(1.0 - x, _vector(track, row, column)), x, _vector(track, row + 1, column))


@kernel
def axes_at(model: Tracked, track: Array, time: float) -> tuple[Triple, Triple, Triple]:
    """The body-fixed axes: a blend of two rows', each turned about its own spin axis to this time.

    The spin axis is not quite Z on the Earth, so this carries polar motion too.
    """
    row, x = _place(model, track, time)
    first = third = (0.0, 0.0, 0.0)
    for side in range(2):
        spin = _vector(track, row + side, SPIN)
        rate = length(spin)
        angle = rate * (x - side) * model.track_spacing
        axis, cos, sin = times(1.0 / max(rate, 1e-300), spin), math.cos(angle), math.sin(angle)
        share = x if side else 1.0 - x
        first = plus(first, share, _turned(_vector(track, row + side, AXES), axis, cos, sin))
        third = plus(third, share, _turned(_vector(track, row + side, AXES + 3), axis, cos, sin))
    return first, cross(third, first), third


@kernel
def _turned(u: Triple, axis: Triple, cos: float, sin: float) -> Triple:
    """Rodrigues's formula."""
    return plus(plus(times(cos, u), sin, cross(axis, u)), (1.0 - cos) * dot(axis, u), axis)
