"""The directions that an axis can be pointed at, or kept from."""

from enum import IntEnum

from gnc.jit import kernel
from gnc.physics.vectors import Vector, load, rotate, scale, subtract, unit
from gnc.records import Array, Struct, array, scalar


class Kind(IntEnum):
    SUN = 0
    VELOCITY = 1
    PLACE = 2  # the body's centre, or a station that turns with it


class Direction(Struct):
    kind: int = scalar(values=Kind)
    place: Array = array(3, "At the epoch, in the mission's frame", "m")
    spin: Array = array(3, "With which the place turns about the origin", "rad/s")


@kernel
def place_at(direction: Direction, time: float) -> Vector:
    return rotate(scale(time, load(direction.spin)), load(direction.place))


@kernel
def toward(
    direction: Direction, time: float, position: Vector, velocity: Vector, sunlight: Vector
) -> Vector:
    """The unit vector from the sail, in the mission's frame. `sunlight` comes from the Sun."""
    if direction.kind == Kind.SUN:
        return scale(-1.0, sunlight)
    if direction.kind == Kind.VELOCITY:
        return unit(velocity)
    return unit(subtract(place_at(direction, time), position))
