"""The locally optimal law: at every step, the attitude that makes the fastest progress."""

from gnc.block import Core
from gnc.guidance.law import Law
from gnc.guidance.local_steering import reset_local, steer_locally
from gnc.guidance.orbit_memory import LocalMemory, OrbitCore
from gnc.guidance.orbit_settings import Floor, OrbitSettings
from gnc.jit import kernel
from gnc.physics.vectors import Vector
from gnc.records import Array


class LocalSettings(OrbitSettings):
    floor: Floor


def reset(core: Core[LocalSettings, LocalMemory], grid: Array) -> None:
    reset_local(core, grid, core.settings.floor)


@kernel
def guide(core: OrbitCore, grid: Array, sunlight: Vector) -> Vector:
    return steer_locally(core, grid, sunlight, core.memory.pilot.point)


LAW = Law("local", guide, LocalSettings.dtype, LocalMemory.dtype, reset, first_added="safeguards")
