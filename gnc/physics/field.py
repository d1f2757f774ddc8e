"""The board's model of gravity beyond the point mass and J2: harmonics, the Sun and the Moon.

`body` is the table's central body, and `series` the vehicle's series for the Sun.
"""

import math

from gnc.jit import kernel
from gnc.physics.central_body import CentralBody
from gnc.physics.harmonics import MAX_DEGREE, order_acceleration, term_count
from gnc.physics.moon import CENTURY, moon_position
from gnc.physics.sun import SunSeries, sun_position
from gnc.physics.vectors import (
    Axes,
    Vector,
    add,
    combine,
    dot,
    into_axes,
    load,
    load_axes,
    norm,
    out_of_axes,
    rotate,
    scale,
    subtract,
)
from gnc.records import Array, Struct, array


class FieldModel(Struct):
    enabled: int  # 1. It is 0 only in a table for `gnc.guidance.legacy`
    degree: int  # 0 for no harmonics. Their terms leave J2 out
    order: int
    start: int  # of the terms in the grid's row
    axes: Array = array((3, 3))  # body-fixed, at the epoch
    spin: float  # rad/s about the pole, on top of the precession
    precession: Array = array(3)  # the pole's angular velocity
    sun_mu: float  # these two are zero for a body that is left out
    companion_mu: float  # the Moon's round the Earth, or the Earth's round the Moon
    companion_side: float  # 1 or −1, in that order
    epoch: float  # in centuries since J2000


def field_size(field: FieldModel, grid: Array) -> int:
    """How much of the grid the harmonics take. Raises ValueError if they do not fit it."""
    degree, order, start = (int(field[name]) for name in ("degree", "order", "start"))
    if not 0 <= order <= degree <= MAX_DEGREE:
        raise ValueError(f"the gravity field's order and degree are not from 0 to {MAX_DEGREE}")
    if not 0 <= start <= grid.size - term_count(degree, order):
        raise ValueError("the gravity field's terms are not in the grid")
    return term_count(degree, order)


@kernel
def has_third_bodies(field: FieldModel) -> bool:
    return field.sun_mu != 0.0 or field.companion_mu != 0.0


@kernel
def pole_at(body: CentralBody, field: FieldModel, time: float) -> Vector:
    return rotate(scale(time, load(field.precession)), load(body.pole))


@kernel
def body_axes_at(field: FieldModel, time: float) -> Axes:
    x, y, z = load_axes(field.axes)
    spun, precessed = scale(field.spin * time, z), scale(time, load(field.precession))
    return (
        rotate(precessed, rotate(spun, x)),
        rotate(precessed, rotate(spun, y)),
        rotate(precessed, z),
    )


@kernel
def field_acceleration(
    body: CentralBody,
    field: FieldModel,
    series: SunSeries,
    grid: Array,
    time: float,
    position: Vector,
) -> Vector:
    """In m/s² and the axes of EME2000, at `time` s after the epoch."""
    third_bodies = third_body_acceleration(field, series, time, position)
    if not field.degree:
        return third_bodies
    axes = body_axes_at(field, time)
    return add(third_bodies, harmonic_acceleration(body, field, grid, axes, position, field.order))


@kernel
def harmonic_acceleration(
    body: CentralBody, field: FieldModel, grid: Array, axes: Axes, position: Vector, order: int
) -> Vector:
    """Of the terms up to this order, with the body in these axes."""
    radius = norm(position)
    direction, ratio = scale(1.0 / radius, into_axes(axes, position)), body.radius / radius
    total, below = (0.0, 0.0, 0.0), 1 + 0j
    for m in range(order + 1):
        x, y, z = order_acceleration(
            grid[0, field.start :], field.degree, m, direction, ratio, below
        )
        total = add(total, (x.real, y.real, z.real))
        below *= complex(ratio * direction[0], ratio * direction[1]) if m else 1.0
    return scale(body.mu / radius**2, out_of_axes(axes, total))


@kernel
def third_body_acceleration(
    field: FieldModel, series: SunSeries, time: float, position: Vector
) -> Vector:
    sun = sun_position(series, time) if field.sun_mu != 0.0 else (0.0, 0.0, 0.0)
    return tidal_acceleration(field, (sun, companion_at(field, time)), position)


@kernel
def companion_at(field: FieldModel, time: float) -> Vector:
    """The origin, if it is left out."""
    if field.companion_mu == 0.0:
        return 0.0, 0.0, 0.0
    return scale(field.companion_side, moon_position(field.epoch + time / CENTURY))


@kernel
def tidal_acceleration(
    field: FieldModel, sources: tuple[Vector, Vector], position: Vector
) -> Vector:
    tide = (0.0, 0.0, 0.0)
    if field.sun_mu != 0.0:
        tide = _tide(field.sun_mu, sources[0], position)
    if field.companion_mu != 0.0:
        tide = add(tide, _tide(field.companion_mu, sources[1], position))
    return tide


@kernel
def _tide(mu: float, source: Vector, position: Vector) -> Vector:
    """The spacecraft's gravitational acceleration less the central body's."""
    apart = subtract(source, position)
    near, far = dot(apart, apart) + 1.0, dot(source, source)  # 1 m² keeps a direct hit finite
    return combine(mu / (near * math.sqrt(near)), apart, -mu / (far * math.sqrt(far)), source)
