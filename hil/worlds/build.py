"""The world for any mission."""

from ground.scenario.mission import Mission, OrbitMission, ThreeBodyMission
from ground.tables.design import Design
from hil.worlds.orbit import OrbitWorld
from hil.worlds.world import World


def build_world(mission: Mission, design: Design) -> World:
    if isinstance(mission, OrbitMission):
        return OrbitWorld(mission)
    assert isinstance(mission, ThreeBodyMission)
    assert design.reference is not None
    from hil.worlds.three_body import ThreeBodyWorld

    return ThreeBodyWorld(mission, design.reference)
