"""The world for any mission."""

from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.mission.cruise import CruiseMission
from ground.mission.orbit import OrbitMission
from ground.mission.three_body import ThreeBodyMission
from hil.worlds.orbit import OrbitWorld
from hil.worlds.world import World


def build_world(mission: Mission, design: Design) -> World:
    if isinstance(mission, OrbitMission):
        return OrbitWorld(mission, design.path)
    if isinstance(mission, CruiseMission):
        from hil.worlds.cruise import CruiseWorld

        return CruiseWorld(mission, design.path)
    assert isinstance(mission, ThreeBodyMission)
    from hil.worlds.three_body import ThreeBodyWorld

    return ThreeBodyWorld(mission, design.path)
