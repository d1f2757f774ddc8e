"""The checks on a site's zenith angle, the angle from the Sun, or its occultation."""

import math

import numpy as np

from gnc.records import Array, Records
from ground.design.three_body.trajectory import Trajectory
from ground.mission.references import Occultation
from ground.mission.three_body import ThreeBodyMission
from hil.checks.check import Check, Setup
from hil.recording import Step
from hil.regimes.libration.judge.tracking_error import rotating_states
from hil.regimes.libration.judge.view import (
    MOST_SUNLIGHT,
    elevations_deg,
    sun_angles_deg,
    wanted_view,
)


def sun_angle_checks(setup: Setup[ThreeBodyMission]) -> list[Check]:
    mission = setup.mission
    if not mission.min_sun_angle or _has_moving_insertion(setup):
        return []

    def angle(steps: Records[Step]) -> Array:
        return sun_angles_deg(mission, *_placed(setup, steps))

    return [Check("Sun angle", "deg", measure=angle, low=math.degrees(mission.min_sun_angle))]


def _has_moving_insertion(setup: Setup[ThreeBodyMission]) -> bool:
    """If the ground may design a join again, only the judge knows when it ends, and it looks."""
    return setup.mission.is_designed_in_flight and setup.design.path.loop_start > 0


def _placed(
    setup: Setup[ThreeBodyMission], steps: Records[Step]
) -> tuple[Trajectory, Array, Array]:
    """The reference, with the times and the true positions in its frame."""
    system, path, truth = setup.mission.system, setup.design.path, steps["truth"]
    return path, truth["time"] / system.time_unit, rotating_states(system, path, truth)[:, :3]


def view_checks(setup: Setup[ThreeBodyMission]) -> list[Check]:
    mission, path = setup.mission, setup.design.path
    if (wanted := wanted_view(mission)) and not _has_moving_insertion(setup):

        def zenith_angle(steps: Records[Step]) -> Array:
            return 90 - elevations_deg(mission, wanted, *_placed(setup, steps))

        return [
            Check("view", "deg from the zenith", 90 - math.degrees(wanted.elevation), zenith_angle)
        ]
    if isinstance(mission.reference, Occultation):
        start = path.loop_start * mission.system.time_unit
        cycle = path.times[-1] * mission.system.time_unit - start

        def visible_percent(steps: Records[Step]) -> Array:
            truth = steps["truth"]
            return np.where((truth["time"] - start) % cycle < mission.step, 100 * truth["light"], 0)

        return [Check("occultation", "% of the Sun", MOST_SUNLIGHT, visible_percent)]
    return []
