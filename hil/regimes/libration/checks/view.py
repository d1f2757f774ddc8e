"""The checks on viewing geometry: a site's zenith angle, or the Sun's occultation."""

import math

import numpy as np

from gnc.records import Array, Records
from ground.mission.references import Occultation
from ground.mission.three_body import ThreeBodyMission
from hil.checks.check import Check, Setup
from hil.recording import Step
from hil.regimes.libration.judge.view import MOST_SUNLIGHT, elevations_deg, wanted_view


def view_checks(setup: Setup[ThreeBodyMission]) -> list[Check]:
    mission, path = setup.mission, setup.design.path
    if wanted := wanted_view(mission):

        def zenith_angle(steps: Records[Step]) -> Array:
            truth = steps["truth"]
            return 90 - elevations_deg(mission, wanted, path, truth["time"], truth["position"])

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
