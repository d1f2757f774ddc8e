"""Choose which face of the sail a mission round one body keeps lit."""

import math
from dataclasses import replace

from ground.errors import InputError
from ground.mission.orbit import OrbitMission
from ground.mission.sail import EITHER, FACES, FRONT
from ground.sections.keys import Scenario

_UNSTEERED = ("fixed", "tumbling")
_WORTH = 0.01  # of the best plan's gain, before the front is given up


def with_lit_face(scenario: Scenario, mission: OrbitMission) -> OrbitMission:
    """Unless the scenario has chosen, or the faces are alike."""
    sail, attitude = mission.sail, mission.attitude
    if scenario.sail.lit_face != "best" or not (sail.back_optics and sail.back_in_sunlight):
        return mission
    from ground.design.faces.gains import face_gains
    from ground.design.faces.slews import first_lit

    if all(phase.guidance.law in _UNSTEERED for phase in mission.phases):
        return _keeping(mission, EITHER)
    if sail.max_cone < math.pi / 2 and attitude and attitude.quaternion is not None:
        # It cannot pass edge-on, so it stays as it starts.
        return _keeping(mission, first_lit(mission))
    has_panels = attitude and attitude.panels  # they are sized for the front
    if has_panels or not (mission.guidance.is_guided and mission.guidance.has_goal):
        return mission
    try:
        gains = face_gains(mission)
    except InputError:  # there is no mean orbit, and a design will say so
        return mission
    best = max(gains, key=lambda name: gains[name] - _WORTH * (FACES[name] != FRONT))
    return replace(mission, sail=replace(sail, lit_face=FACES[best], face_gains=(*gains.items(),)))


def _keeping(mission: OrbitMission, face: int) -> OrbitMission:
    return replace(mission, sail=replace(mission.sail, lit_face=face))
