"""The planets and small bodies as seen from the Sun. Days are TT, since J2000."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np

from gnc.physics.constants import SUN_MU
from gnc.records import Array
from ground.astro.bodies import BODIES
from ground.astro.equinoctial import UNIT_DAYS, canonical, coast, in_si
from ground.astro.kepler import hill_ratio
from ground.astro.third_bodies import THIRD_BODY_MU, THIRD_BODY_RADIUS, third_body_states
from ground.astro.timescales import DAY, calendar_date
from ground.errors import InputError

PlanetName = Literal["mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune"]
PLANETS: tuple[str, ...] = get_args(PlanetName)

_STALE_DAYS = 30.0
_MARGIN = 0.25  # of a tolerance, which an estimate of the error may reach with no warning
_EDGE_DAYS = 120 / DAY  # a file that starts at midnight in TDB serves for that midnight in UTC
_CALENDAR = -365_000.0, 2_900_000.0  # days since J2000 that a date can show
_NEAR = 3.0  # Hill radii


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
        return THIRD_BODY_RADIUS[self.key]

    def states(self, days: Array) -> Array:
        """Rows of position and velocity, in SI units and the axes of EME2000."""
        return third_body_states(BODIES["sun"], self.key, days)

    def is_near(self, days: Array, positions: Array) -> Array:
        """Whether each is within three Hill radii, where its gravity is no small perturbation."""
        own = self.states(days)[:, :3]
        hill = np.linalg.norm(own, axis=1) * hill_ratio(self.mu, SUN_MU)
        return np.linalg.norm(positions - own, axis=1) < _NEAR * hill


@dataclass(frozen=True, eq=False)
class SmallBody:
    """Known at some times, on bound orbits. One row gives a Kepler ellipse."""

    name: str
    days: Array
    rows: Array  # as `states` gives them
    is_from_file: bool = False

    def staleness(self, day: float, event: str, tolerance: tuple[float, float]) -> str:
        """A warning, if a file has no state near that day. `tolerance` is in m and m/s."""
        if not self.is_from_file:
            return ""
        gap, (distance, speed) = np.abs(self.days - day).min(), self.errors(day)
        is_large = distance > _MARGIN * tolerance[0] or speed > _MARGIN * tolerance[1]
        if gap <= _STALE_DAYS and not is_large:
            return ""
        error = f"{distance / 1e3:,.0f} km and {speed:,.1f} m/s"
        size = f" The rows beside it show an error of up to about {error}."
        remedy = "has more rows" if self.days[0] <= day <= self.days[-1] else "covers that date"
        return (
            f"its nearest state is {gap:,.{int(gap < 10)}f} days from {event}, and is carried there"
            f" with no planet's gravity.{size * is_large} Use a file that {remedy}"
        )

    def errors(self, day: float) -> tuple[float, float]:
        """Roughly those of `states`, in m and m/s, by how far one row is off another's ellipse.

        The error is taken to grow evenly with time. One row alone shows nothing.
        """
        days, place = self.days, np.interp(day, self.days, np.arange(len(self.days)))
        first, second, share = math.floor(place), math.ceil(place), _blend(place % 1)
        if first == second:  # outside the table, a row as far inside it stands in for that day
            others = np.delete(np.arange(len(days)), first)
            if not len(others):
                return 0.0, 0.0
            second = others[np.argmin(np.abs(days[others] - (2 * days[first] - day)))]
        span, errors = days[second] - days[first], np.zeros(2)
        for row, other, weight in ((first, second, 1 - share), (second, first, share)):
            carried = in_si(coast(canonical(self.rows[row]), (days[other] - days[row]) / UNIT_DAYS))
            distance, speed = np.linalg.norm((carried - self.rows[other]).reshape(2, 3), axis=1)
            # A swing in speed, such as the Moon gives the Earth, may have come round by that row.
            apart = np.array([distance, max(speed, 2 * distance / abs(span * DAY))])
            errors += weight * abs((day - days[row]) / span) * apart
        return float(errors[0]), float(errors[1])

    def states(self, days: Array) -> Array:
        """Each row is carried on its ellipse, and between two rows the results are blended."""
        place = np.interp(days, self.days, np.arange(len(self.days)))
        before, after = (
            coast(canonical(self.rows[row]), (days - self.days[row]) / UNIT_DAYS)
            for row in (np.floor(place).astype(int), np.ceil(place).astype(int))
        )
        return in_si(before + _blend(place % 1) * (after - before))


@dataclass(frozen=True, eq=False)
class Ephemeris(SmallBody):
    """Out of a file that gives its state at any time, in rows that are as close as it needs."""

    file: str = ""
    spans: Array = field(default_factory=lambda: np.zeros((0, 2)))  # the days that it covers

    def staleness(self, day: float, event: str, tolerance: tuple[float, float]) -> str:
        self.require(day, event)
        return ""

    def require(self, day: float, event: str) -> None:
        """Raises InputError if the file does not cover that day."""
        first, last = self.spans.T
        if not np.any((first - _EDGE_DAYS <= day) & (day <= last + _EDGE_DAYS)):
            dates = np.clip(self.spans[:3], *_CALENDAR).tolist()
            spans = " and ".join(f"from {calendar_date(a)} to {calendar_date(b)}" for a, b in dates)
            raise InputError(
                f"{self.file} has {self.name} {spans}{' and later' * (len(first) > 3)}, and {event}"
                f" is on {calendar_date(day)}. Use a file that covers that date."
            )

    def states(self, days: Array) -> Array:
        """The row before is carried on its ellipse, and a cubic adds its miss of the next."""
        place = np.interp(days, self.days, np.arange(len(self.days)))
        before, after = np.floor(place).astype(int), np.ceil(place).astype(int)
        start, span = canonical(self.rows[before]), self.days[after] - self.days[before]
        states = in_si(coast(start, (days - self.days[before]) / UNIT_DAYS))
        position, velocity = np.hsplit(self.rows[after] - in_si(coast(start, span / UNIT_DAYS)), 2)
        x, span = place[:, None] % 1, DAY * np.where(span > 0, span, 1.0)[:, None]
        states[:, :3] += _blend(x) * position + x * x * (x - 1) * span * velocity
        states[:, 3:] += 6 * x * (1 - x) * position / span + x * (3 * x - 2) * velocity
        return states


def _blend(share: Any) -> Any:
    return share * share * (3 - 2 * share)
