"""What a pole-sitter must see, and how much of the Sun an occultation may show."""

from typing import TYPE_CHECKING

import numpy as np

from gnc.records import Array
from ground.mission.references import PoleSitter, Transfer
from ground.mission.three_body import ThreeBodyMission

if TYPE_CHECKING:
    from ground.design.three_body.trajectory import Trajectory

MOST_SUNLIGHT = 1.0  # per cent of the Sun that may show at an observation


def wanted_view(mission: ThreeBodyMission) -> PoleSitter | None:
    wanted = mission.reference
    wanted = wanted.orbit if isinstance(wanted, Transfer) else wanted
    return wanted if isinstance(wanted, PoleSitter) else None


def elevations_deg(
    mission: ThreeBodyMission,
    wanted: PoleSitter,
    path: "Trajectory",
    seconds: Array,
    positions: Array,
) -> Array:
    """From the worst place that is watched. Before insertion nothing is asked, so it is 90°."""
    from ground.design.missions.moon import planet_positions
    from ground.design.three_body.viewing import lowest_elevation

    system = mission.system
    times = seconds / system.time_unit
    from_planet = positions / system.distance - planet_positions(mission, path, times)
    elevation = lowest_elevation(system, wanted.latitude, path.season + times, from_planet)
    return np.where(times >= path.loop_start, np.degrees(elevation), 90)
