"""What the board expects its attitude sensors to see, in the mission's frame."""

import math
from typing import NamedTuple

from gnc.attitude.rotations import ZERO
from gnc.attitude.unloading import sunlit_share
from gnc.attitude_sensors.records import FIELD_DEGREE, Geomagnetism
from gnc.jit import kernel
from gnc.physics.harmonics import order_acceleration
from gnc.physics.vectors import (
    Vector,
    add,
    combine,
    dot,
    into_axes,
    load_axes,
    norm,
    out_of_axes,
    scale,
)

_PENUMBRA = 0.012  # of the distance behind the body: over twice the Sun's angular radius


class Surroundings(NamedTuple):
    is_placed: bool  # if not, the rest is zeros
    position: Vector
    position_error: float
    orbit_rate: float  # the speed over the distance
    to_sun: Vector  # a unit vector
    light: float  # the share of the Sun's disc that shows
    is_sunlit: bool  # beyond doubt, and wholly


NOWHERE = Surroundings(False, ZERO, 0.0, 0.0, ZERO, 0.0, False)


@kernel
def surroundings(
    shadow_radius: float, position: Vector, error: float, velocity: Vector, to_sun: Vector
) -> Surroundings:
    distance, sunlight = norm(position), scale(-1.0, to_sun)
    behind = max(dot(position, sunlight), 0.0)
    aside = norm(combine(1.0, position, -behind, sunlight))
    is_clear = behind == 0.0 or aside > shadow_radius + _PENUMBRA * behind + 4.0 * error
    light = sunlit_share(shadow_radius, position, sunlight)
    rate = norm(velocity) / distance
    return Surroundings(True, position, error, rate, to_sun, light, is_clear or not shadow_radius)


@kernel
def magnetic_field(model: Geomagnetism, time: float, position: Vector) -> Vector:
    """In T: −∇V, where the IGRF's potential V has the form of a gravity field's."""
    x, y, z = load_axes(model.axes)
    cos, sin = math.cos(model.spin * time), math.sin(model.spin * time)
    axes, distance = (combine(cos, x, sin, y), combine(cos, y, -sin, x), z), norm(position)
    direction, ratio = scale(1.0 / distance, into_axes(axes, position)), model.radius / distance
    total, below = ZERO, 1 + 0j
    for m in range(FIELD_DEGREE + 1):
        u, v, w = order_acceleration(model.terms, FIELD_DEGREE, m, direction, ratio, below)
        total = add(total, (u.real, v.real, w.real))
        below *= complex(ratio * direction[0], ratio * direction[1]) if m else 1.0
    return scale(-ratio * ratio, out_of_axes(axes, total))
