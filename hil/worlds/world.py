"""The interface between the harness and a simulated world."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gnc.records import STATE, Array


@dataclass(frozen=True)
class History:
    """What became of the mission."""

    times: Array
    series: dict[str, Array]  # each name carries its unit
    outcomes: dict[str, float]


class World(Protocol):
    crafts: np.ndarray  # the true state, as a length-1 array of CRAFT
    ending: str  # why `advance` returned False

    def sense(self, step: int) -> bytes:
        """The STATE that the board is told."""

    def advance(self, commands: np.ndarray) -> bool:
        """Fly one step under a length-1 array of COMMAND. False if the flight cannot go on."""

    def history(self, crafts: np.ndarray) -> History:
        """Of these samples of `crafts`, the first and last among them."""


def sense_exactly(crafts: np.ndarray, step: int) -> bytes:
    """After its step number, a STATE is laid out as the start of a CRAFT."""
    return step.to_bytes(8, "little") + crafts.tobytes()[: STATE.itemsize - 8]


def facing(normal: Array) -> Array:
    """A quaternion that turns the body's +Z to this unit normal."""
    x, y, z = normal
    quaternion = np.array([1 + z, -y, x, 0.0] if z > 0 else [-y, 1 - z, 0.0, x])
    return quaternion / np.linalg.norm(quaternion)
