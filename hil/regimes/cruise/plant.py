"""The plant of a cruise: the Sun is the centre, and the planets are third bodies."""

import numpy as np

from gnc.records import Array
from ground.astro.bodies import BODIES
from ground.design.cruise import cartesian
from ground.laws.tables.design import Design
from ground.mission.cruise import CruiseMission
from ground.mission.orbit import Environment
from hil.plant.inertial import inertial_plant
from hil.plant.simulator import Simulator, Start
from hil.truth.forces.force import Scene, ThirdBody

_OPEN_SPACE = Environment(j2=False, shadow="none")


def build(mission: CruiseMission, design: Design) -> Simulator:
    """The sail starts off its course by the mission's injection, in the course's attitude."""
    course = design.path
    state = course.states(np.zeros(1))[0]
    normal = cartesian.plant()(state, course.path.controls[0], 0)[0].full()[:, 0]
    state += mission.injection
    return inertial_plant(mission, scene_of(mission), Start(state[:3], state[3:], normal))


def scene_of(mission: CruiseMission) -> Scene:
    planets = [ThirdBody(planet.mu, planet.radius, planet.states) for planet in mission.planets]
    return Scene(BODIES["sun"], _OPEN_SPACE, planets, _at_centre, mission.sail.surface, mission.day)


def _at_centre(times: Array) -> Array:
    return np.zeros((len(times), 6))
