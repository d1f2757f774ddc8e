"""A check for each pointing constraint, from the true state alone. It counts in every mode."""

import math

import numpy as np

from gnc.records import Array, Records
from ground.design.pointing.excuse import Excuse
from ground.mission.common import Mission
from ground.mission.directions import Track
from ground.mission.pointing import Constraint
from hil.checks.check import Check, Setup
from hil.recording import Step


def checks(setup: Setup) -> list[Check]:
    mission = setup.mission
    return [
        Check(
            each.name,
            "deg",
            math.degrees(each.most) if each.most < math.pi else math.inf,
            _CountedAngle(mission, each),
            math.degrees(each.least) or -math.inf,
        )
        for each in (mission.pointing.constraints if mission.pointing else ())
    ]


def true_track(steps: Records[Step]) -> Track:
    truth = steps["truth"]
    return Track(truth["time"], truth["position"], truth["velocity"], truth["ray"])


def excused(excuse: Excuse, steps: Records[Step]) -> Array:
    truth = steps["truth"]
    is_rigid = "rate" in truth.dtype.names
    rates = np.linalg.norm(truth["rate"], axis=1) if is_rigid else np.zeros(len(steps))
    return excuse.covers(true_track(steps), truth["quaternion"], rates)


class _CountedAngle:
    """In degrees. A step that does not count has the angle that is furthest from the bounds."""

    def __init__(self, mission: Mission, constraint: Constraint) -> None:
        self._constraint, self._excuse = constraint, Excuse(mission)

    def __call__(self, steps: Records[Step]) -> Array:
        each, track = self._constraint, true_track(steps)
        counts = each.applies(track) & ~excused(self._excuse, steps)
        safest = (each.least + each.most) / 2
        if len(each.keep_outs) == 1:
            safest = math.pi if each.least else 0.0
        angles = each.angles(track, steps["truth"]["quaternion"])
        return np.degrees(np.where(counts, angles, safest))
