"""One step of the attitude loop, in two halves that stand on either side of guidance.

Each kernel takes length-1 arrays: the loop's own block, and four parts of the core's. So one
compiled loop serves every law.
"""

from gnc.jit import kernel
from gnc.records import Record


def reset_loop(loop: Record, vehicle: Record) -> None:
    """Raises ValueError if the settings cannot be flown."""


@kernel
def before_guidance(
    loops: Record, vehicles: Record, executives: Record, states: Record, commands: Record
) -> None:
    """Show guidance the estimated attitude, and the slew limit that the wheels allow."""


@kernel
def after_guidance(
    loops: Record, vehicles: Record, executives: Record, states: Record, commands: Record
) -> None:
    """Put back what `before_guidance` replaced, and turn the wanted normal into torques."""


@kernel
def rest_in_silence(
    loops: Record, vehicles: Record, executives: Record, states: Record, commands: Record
) -> None:
    """With no measurements, no torque is safe."""
