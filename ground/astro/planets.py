"""The planets and small bodies as seen from the Sun. Days are TT, since J2000."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from gnc.physics.constants import SUN_MU
from gnc.records import Array
from ground.astro.bodies import BODIES
from ground.astro.equinoctial import UNIT_DAYS, canonical, coast, in_si
from ground.astro.third_bodies import THIRD_BODY_MU, third_body_states

PlanetName = Literal["mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune"]
PLANETS: tuple[str, ...] = get_args(PlanetName)

_STALE_DAYS = 30.0
_NEAR = 3.0  # Hill radii
_RADII = {"mercury": 2.4405e6, "jupiter": 7.1492e7, "saturn": 6.0268e7}
_RADII |= {"uranus": 2.5559e7, "neptune": 2.4764e7}


@dataclass(frozen=True)
class Planet:
    key: str

    @property
    def name(self) -> str:
        return "the Earth" if self.key == "earth" else self.key.capitalize()

    @property
    def mu(self) -> float:
        """With its moons."""
        return THIRD_BODY_MU[self.key] + THIRD_BODY_MU["moon"] * (self.key == "earth")

    @property
    def radius(self) -> float:
        return _RADII.get(self.key) or BODIES[self.key].radius

    def states(self, days: Array) -> Array:
        """Rows of position and velocity, in SI units and the axes of EME2000."""
        return third_body_states(BODIES["sun"], self.key, days)

    def is_near(self, days: Array, positions: Array) -> Array:
        """Whether each is within three Hill radii, where its gravity is no small perturbation."""
        own = self.states(days)[:, :3]
        hill = np.linalg.norm(own, axis=1) * (self.mu / (3 * SUN_MU)) ** (1 / 3)
        return np.linalg.norm(positions - own, axis=1) < _NEAR * hill


@dataclass(frozen=True, eq=False)
class SmallBody:
    """Known at some times, on bound orbits. One row gives a Kepler ellipse."""

    name: str
    days: Array
    rows: Array  # as `states` gives them
    is_from_file: bool = False

    def staleness(self, day: float, event: str) -> str:
        """A warning, if a file has no state near that day."""
        inside = self.days[0] <= day <= self.days[-1]
        if not self.is_from_file or (gap := np.abs(self.days - day).min()) <= _STALE_DAYS:
            return ""
        return (
            f"its nearest state is {gap:,.0f} days from {event}, and is carried there with no"
            f" planet's pull. Use a file that {'has more rows' if inside else 'covers that date'}"
        )

    def states(self, days: Array) -> Array:
        """Each row is carried on its ellipse, and between two rows the results are blended."""
        place = np.interp(days, self.days, np.arange(len(self.days)))
        before, after = (
            coast(canonical(self.rows[row]), (days - self.days[row]) / UNIT_DAYS)
            for row in (np.floor(place).astype(int), np.ceil(place).astype(int))
        )
        share = place % 1
        return in_si(before + share * share * (3 - 2 * share) * (after - before))
