"""What is asked of a course: its station, its limits and its length; and the sail that flies it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gnc.physics.three_body import SUN_LINE
from gnc.records import Array
from ground.design.collocation.path import Path
from ground.design.n_body.motion import Motion, motion_of
from ground.design.n_body.sky import Sky, applied
from ground.design.three_body.plant import Plant
from ground.design.three_body.trajectory import Trajectory
from ground.mission.references import PoleSitter
from ground.mission.sail import Sail
from ground.mission.three_body import EphemerisMission
from ground.sampling import interpolate_rows

# What a course leaves to feedback.
_CONE_ROOM = math.radians(0.5)
_SLEW_SHARE = 0.7
_STEP_TURN = math.radians(30)  # the normal is held for a step, so it turns no more than this in one
_MOST_LOSS = 0.25  # of the force, that a trend is trusted to foretell


class Film(NamedTuple):
    """The lightness number times b1, b2 and b3."""

    value: Array
    wear: Array = np.zeros(3)  # its rate of change
    time: float = 0.0  # of that value

    @classmethod
    def of(cls, sail: Sail) -> "Film":
        return cls(sail.lightness * np.array(sail.optics.coefficients))

    @property
    def lightness(self) -> float:
        """That of an ideal sail with the same force, when both face the Sun."""
        return float(self.value.sum()) / 2

    def at(self, times: Array) -> Array:
        longest = _MOST_LOSS * self.lightness / (np.abs(self.wear).max() + 1e-300)
        return self.value + np.outer(np.minimum(times - self.time, longest), self.wear)

    def scaled(self, factor: float) -> "Film":
        return Film(factor * self.value, factor * self.wear, self.time)


@dataclass(frozen=True, eq=False)
class Problem:
    sky: Sky
    circular: Trajectory  # the station in the circular problem
    phase: float  # its own time, less the planet's true longitude
    has_free_phase: bool  # whether a join may meet it anywhere
    film: Film
    sail: Sail  # for its limits
    step: float
    view: PoleSitter | None
    min_sun_angle: float
    duration: float
    ends_on_arrival: bool
    trim: float = 1.0  # the share of the sail's area that vanes leave lit. `film` includes it

    @classmethod
    def of(cls, mission: EphemerisMission, circular: Trajectory) -> "Problem":
        """A pole-sitter keeps to the real seasons. Any other station starts at its beginning."""
        system, wanted = mission.system, mission.reference
        sky, view = Sky(system, mission.day), wanted if isinstance(wanted, PoleSitter) else None
        return cls(
            sky,
            circular,
            0.0 if view else -float(sky.seasons(np.zeros(1))[0]),
            not view and len(circular.times) > 1,
            Film.of(mission.sail),
            mission.sail,
            mission.step / system.time_unit,
            view,
            mission.min_sun_angle,
            mission.duration / system.time_unit,
            mission.until == "arrival",
        )

    @property
    def motion(self) -> Motion:
        return motion_of(self.sky.system)

    @property
    def bare_film(self) -> Film:
        return self.film.scaled(1 / self.trim)

    @property
    def reach(self) -> float:
        return self.sky.system.reach

    @property
    def max_cone(self) -> float:
        return self.sail.max_cone - min(_CONE_ROOM, self.sail.max_cone / 10)

    @property
    def max_slew(self) -> float:
        """From the Sun line, which itself turns by a radian in the unit of time."""
        own = _SLEW_SHARE * self.sail.max_slew * self.sky.system.time_unit - 1
        return max(min(own, _STEP_TURN / self.step), 0.1)

    def within_cone(self, control: Array, max_cone: float = math.pi) -> Array:
        """Just inside the course's limit, and this one."""
        radius = 0.9999 * math.tan(min(self.max_cone, max_cone) / 2)
        return control * radius / max(math.hypot(*control), radius)

    def with_phase(self, phase: float) -> "Problem":
        return replace(self, phase=phase)

    def circular_states(self, clocks: Array) -> Array:
        """From the planet, at these of its own times."""
        states = self.circular.state_at(self._within_lap(clocks))
        return states - np.append(self.sky.system.planet_position, np.zeros(3))

    def station(self, times: Array) -> Path:
        """The circular problem's, placed among the real bodies. It is only near a true path."""
        clocks = self.sky.seasons(times) + self.phase
        matrices, origins = self.sky.from_pulsating(times)
        controls = interpolate_rows(self._within_lap(clocks), self.circular.times, self._controls)
        return Path(times, applied(matrices, self.circular_states(clocks)) + origins, controls)

    def _within_lap(self, clocks: Array) -> Array:
        return clocks % (self.circular.times[-1] or 1.0)

    @cached_property
    def _controls(self) -> Array:
        plant = Plant(self.sky.system.mass_ratio, self.sail)
        parts = plant.controls(SUN_LINE, self.circular)[:, :2]
        cos = np.sqrt(np.maximum(1 - np.sum(parts**2, axis=1, keepdims=True), 0))
        return parts / (1 + cos)
