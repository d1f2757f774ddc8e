"""Checks that the sail really sees what its mission is for."""

import math

import numpy as np

from gnc.records import Array
from ground.scenario.mission import Mission, ThreeBodyMission
from ground.scenario.references import Occultation, PoleSitter, Transfer
from ground.tables.design import Design
from hil.checks import Check

_MOST_LIGHT = 1.0  # per cent of the Sun that may show at an observation


def view_checks(mission: Mission, design: Design) -> list[Check]:
    if not isinstance(mission, ThreeBodyMission) or (path := design.reference) is None:
        return []
    system = mission.system
    wanted = (
        mission.reference.orbit if isinstance(mission.reference, Transfer) else mission.reference
    )
    if isinstance(wanted, PoleSitter):
        from ground.design.three_body.viewing import lowest_elevation

        def zenith_angle(steps: np.ndarray) -> Array:
            times = steps["truth"]["time"] / system.time_unit
            from_planet = steps["truth"]["position"] / system.distance - system.planet_position
            elevation = lowest_elevation(system, wanted.latitude, path.season + times, from_planet)
            return np.where(times >= path.loop_start, 90 - np.degrees(elevation), 0)

        return [
            Check("view", "deg from the zenith", 90 - math.degrees(wanted.elevation), zenith_angle)
        ]
    if isinstance(wanted, Occultation):
        cycle = path.times[-1] * system.time_unit

        def light(steps: np.ndarray) -> Array:
            return np.where(
                steps["truth"]["time"] % cycle < mission.step, 100 * steps["truth"]["light"], 0
            )

        return [Check("occultation", "% of the Sun", _MOST_LIGHT, light)]
    return []
