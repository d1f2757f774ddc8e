"""The sail: its film, its size and its limits."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from gnc.physics.constants import AU, SOLAR_PRESSURE, SUN_MU
from gnc.physics.optics import Optics


class Surface(NamedTuple):
    """The gas-surface interaction: how the atmosphere's molecules leave the film."""

    normal_accommodation: float = 0.8
    tangential_accommodation: float = 0.8
    thermal_speed_ratio: float = 0.05


@dataclass(frozen=True)
class Sail:
    optics: Optics
    area_to_mass: float  # m²/kg
    max_cone: float = math.pi / 2  # between the sunlight and the normal of the lit side
    max_slew: float = math.inf  # rad/s
    surface: Surface = field(default_factory=Surface)
    back_optics: Optics | None = None  # None if the two faces are alike
    back_in_sunlight: bool = True

    @property
    def lit_face(self) -> int:
        """The one that the board keeps lit: 1 for the front, -1 for the back, or 0 for either."""
        return 0 if self.back_in_sunlight else 1

    @property
    def lightness(self) -> float:
        """That of an ideal sail of the same loading."""
        return 2 * SOLAR_PRESSURE * self.area_to_mass * AU**2 / SUN_MU
