"""The interface between the harness and a simulated world."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gnc.records import Array, Record


@dataclass(frozen=True)
class History:
    """What became of the mission."""

    times: Array
    series: dict[str, Array]  # each name carries its unit
    outcomes: dict[str, float]


class World(Protocol):
    craft: Record  # a hil.truth.craft.CRAFT
    ending: str  # why `advance` returned False

    def sense(self, state: Record) -> None:
        """Fill in the STATE that the board is told."""

    def advance(self, command: Record) -> bool:
        """Fly one step under this COMMAND. False if the flight cannot go on."""

    def history(self, crafts: np.ndarray) -> History:
        """Of these samples of `craft`, the first and last among them."""


def facing(normal: Array) -> Array:
    """A quaternion that turns the body's +Z to this unit normal."""
    x, y, z = normal
    quaternion = np.array([1 + z, -y, x, 0.0] if z > 0 else [-y, 1 - z, 0.0, x])
    return quaternion / np.linalg.norm(quaternion)
