"""What a pole-sitter must see, the angle from the Sun, and how much an occultation may show."""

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
    times: Array,
    positions: Array,
) -> Array:
    """From the worst place that is watched. Before insertion nothing is asked, so it is 90°.

    The times and the positions are in the reference's own frame and units.
    """
    from ground.design.missions.moon import planet_positions
    from ground.design.three_body.viewing import lowest_elevation

    system = mission.system
    from_planet, poles = positions - planet_positions(mission, path, times), path.poles_at(times)
    elevation = lowest_elevation(system, wanted.latitude, path.season + times, from_planet, poles)
    return np.where(times >= path.loop_start, np.degrees(elevation), 90)


def sun_angles_deg(
    mission: ThreeBodyMission, path: "Trajectory", times: Array, positions: Array
) -> Array:
    """Between the Sun and the sail, from the planet's centre. Before insertion it is 180°."""
    from ground.design.missions.moon import planet_positions
    from ground.design.three_body.viewing import sun_angles

    planets = planet_positions(mission, path, times)
    suns = path.sun_at(times, mission.system.mass_ratio) - planets
    return np.where(
        times >= path.loop_start, np.degrees(sun_angles(positions - planets, suns)), 180
    )
