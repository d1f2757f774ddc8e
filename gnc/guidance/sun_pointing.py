"""A baseline that tracks the Sun: the sail's normal stays along the sunlight."""

from gnc.block import AnyCore
from gnc.guidance.law import Law
from gnc.jit import kernel
from gnc.physics.vectors import Vector
from gnc.records import Array


@kernel
def guide(core: AnyCore, grid: Array, sunlight: Vector) -> Vector:
    return sunlight


LAW = Law("sun-pointing", guide)
