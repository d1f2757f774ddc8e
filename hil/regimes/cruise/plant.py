"""The plant of a cruise round the Sun."""

import math

import numpy as np

from gnc.physics.constants import SUN_MU
from gnc.records import Array
from ground.astro.timescales import DAY
from ground.design.cruise import cartesian
from ground.design.cruise.course import Course
from ground.laws.tables.design import Design
from ground.mission.cruise import CruiseMission
from hil.plant.simulator import Simulator
from hil.plant.tracks import Tracks
from hil.truth import cruise
from hil.truth.track import THIRD_BODIES

_TRACK_SPAN = 100 * DAY


class CruisePlant(Simulator):
    """The sail starts off its course by the mission's injection, in the course's attitude."""

    def __init__(self, mission: CruiseMission, course: Course) -> None:
        super().__init__(mission, cruise.advance, np.zeros(1, cruise.CRUISE), np.zeros((0, 0)))
        self._mission = mission
        model, planets = self.models[0], mission.planets
        model["mu"] = SUN_MU
        model["area_to_mass"] = mission.sail.area_to_mass * mission.truth.lightness_factor
        model["third_bodies"]["count"] = len(planets)
        model["third_bodies"]["mu"][: len(planets)] = [planet.mu for planet in planets]
        model["third_bodies"]["radius"][: len(planets)] = [planet.radius for planet in planets]
        self._tracks = Tracks(self._planet_rows, self.models)
        self.refresh(0)
        start = course.states(np.zeros(1))[0]
        normal = cartesian.plant()(start, course.path.controls[0], 0)[0].full()[:, 0]
        start += mission.injection
        self._place(start[:3], start[3:], normal)

    def refresh(self, step: int) -> None:
        self.ready_until = step + math.ceil(_TRACK_SPAN / self.step)
        self.track = self._tracks.covering(step * self.step, self.ready_until * self.step)

    def _planet_rows(self, times: Array) -> Array:
        days = self._mission.day + times / DAY
        states = (planet.states(days) for planet in self._mission.planets)
        return np.hstack([np.zeros((len(times), THIRD_BODIES)), *states])


def build(mission: CruiseMission, design: Design) -> CruisePlant:
    return CruisePlant(mission, design.path)
