"""The plant of a mission round one body."""

from functools import partial

from ground.astro.third_bodies import THIRD_BODY_MU, THIRD_BODY_RADIUS, third_body_states
from ground.astro.timescales import days_since_j2000
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_track
from hil.plant.inertial import inertial_plant
from hil.plant.simulator import Simulator, Start
from hil.truth.forces.force import Scene, ThirdBody


def build(mission: OrbitMission, design: Design | None = None) -> Simulator:
    """The sail starts on the mission's orbit, facing the Sun."""
    start = Start(mission.orbit.position, mission.orbit.velocity)
    plant = inertial_plant(mission, scene_of(mission), start)
    tells_density = any(phase.guidance.density == "truth" for phase in mission.phases)
    plant.block["sensors"]["navigation"]["tells_density"] = tells_density
    return plant


def scene_of(mission: OrbitMission) -> Scene:
    centre, environment = mission.orbit.body, mission.environment
    third_bodies = [
        ThirdBody(THIRD_BODY_MU[n], THIRD_BODY_RADIUS[n], partial(third_body_states, centre, n))
        for n in environment.third_bodies
    ]
    sun, day = partial(sun_track, mission), days_since_j2000(mission.epoch)
    return Scene(centre, environment, third_bodies, sun, mission.sail.surface, day)
