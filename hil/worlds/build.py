"""The world for any mission."""

from ground.scenario.mission import Mission, OrbitMission
from ground.tables.design import Design
from hil.worlds.orbit import OrbitWorld
from hil.worlds.world import World


def build_world(mission: Mission, design: Design) -> World:
    assert isinstance(mission, OrbitMission)
    return OrbitWorld(mission)
