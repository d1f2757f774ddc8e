"""Whether the ground follows a flight."""

from typing import TYPE_CHECKING

from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.mission.cruise import CruiseMission
from hil.worlds.world import World

if TYPE_CHECKING:
    from hil.flight.ground_station import GroundStation


def ground_station(mission: Mission, design: Design, world: World) -> "GroundStation | None":
    """Only a cruise has one, so no other flight pays to load the optimiser."""
    if not (isinstance(mission, CruiseMission) and mission.operations.redesigns):
        return None
    from hil.flight.ground_station import GroundStation
    from hil.worlds.cruise import CruiseWorld

    assert isinstance(world, CruiseWorld)
    return GroundStation(mission, design.table, world)
