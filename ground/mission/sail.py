"""The sail: its film, its size and its limits."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from gnc.physics.constants import AU, SOLAR_PRESSURE, SUN_MU
from gnc.physics.optics import Optics, mean_optics

FRONT, BACK, EITHER = 1, -1, 0  # the front looks along −Z
FACES = {"front": FRONT, "back": BACK, "either": EITHER}


class Surface(NamedTuple):
    """The gas-surface interaction: how the atmosphere's molecules leave the film."""

    normal_accommodation: float = 0.8
    tangential_accommodation: float = 0.8
    thermal_speed_ratio: float = 0.05


@dataclass(frozen=True)
class Sail:
    optics: Optics  # with the front lit
    area_to_mass: float  # m²/kg
    max_cone: float = math.pi / 2  # between the sunlight and the normal of the lit side
    max_slew: float = math.inf  # rad/s
    surface: Surface = field(default_factory=Surface)
    back_optics: Optics | None = None  # with the back lit; None if the two faces are alike
    back_in_sunlight: bool = True
    lit_face: int = EITHER  # the one that the board keeps lit
    # If that was chosen by what it gains: each of FACES's gain, as a share of the best plan's.
    face_gains: tuple[tuple[str, float], ...] = ()

    @property
    def has_faces(self) -> bool:
        """Whether it matters which of them is lit."""
        return self.back_optics is not None or self.lit_face != EITHER

    @property
    def films(self) -> tuple[Optics, Optics]:
        """With the front lit, and with the back."""
        return self.optics, self.back_optics or self.optics

    @property
    def lit_optics(self) -> Optics:
        """The film to plan with. A sail that may light either face lights them in turn."""
        if self.back_optics is None or self.lit_face == FRONT:
            return self.optics
        return self.back_optics if self.lit_face == BACK else mean_optics(*self.films)

    def with_films(self, front: Optics | None, back: Optics | None) -> Self:
        """Those that are given take the place of its own, as the truth's do."""
        return replace(self, optics=front or self.optics, back_optics=back or self.back_optics)

    @property
    def lightness(self) -> float:
        """That of an ideal sail of the same loading."""
        return 2 * SOLAR_PRESSURE * self.area_to_mass * AU**2 / SUN_MU
