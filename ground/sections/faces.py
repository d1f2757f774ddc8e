"""The sail's two faces, from a scenario's keys."""

import math
from dataclasses import replace

from ground.mission.common import Mission
from ground.mission.orbit import OrbitMission
from ground.mission.sail import BACK, EITHER, FACES, FRONT
from ground.sections.keys import Scenario
from ground.sections.problems import KeyProblem
from ground.sections.sail import build_back_optics


def build(scenario: Scenario, mission: Mission) -> Mission:
    """Raises KeyProblem, or InputError."""
    mission = _within_constraints(scenario, mission)
    sail, truth = mission.sail, mission.truth
    if sail.back_optics and (sail.lit_face == BACK or scenario.sail.lit_face == "either"):
        mission.require(
            OrbitMission,
            "this regime designs for the front, so sail.lit_face or a constraint cannot light the"
            " back. To fly the other film, exchange sail.optics and sail.back_optics.",
        )
        if mission.attitude and mission.attitude.panels:
            raise KeyProblem(
                "attitude.panels", "they are sized for the front, and this mission lights the back."
            )
    # The true back shares its emissivities with the true front.
    back = scenario.truth.back_optics or (scenario.sail.back_optics if truth.optics else None)
    true_back = build_back_optics(back, truth.optics or sail.optics)
    return replace(mission, truth=replace(truth, back_optics=true_back)) if back else mission


def _within_constraints(scenario: Scenario, mission: Mission) -> Mission:
    """A constraint that lets the Sun light only one face leaves no choice between them."""
    sail = mission.sail
    if not (sail.has_faces and sail.back_in_sunlight):
        return mission
    for number, each in enumerate(scenario.constraints, 1):
        if each.to != "sun" or not any(each.axis):
            continue
        face = _only_face(each.axis, each.min_deg or 0.0, each.max_deg or 180.0)
        if face and FACES.get(scenario.sail.lit_face, face) != face:
            name = "front" if face == FRONT else "back"
            raise KeyProblem(
                "sail.lit_face", f"constraint {number} lets the Sun light only the {name}."
            )
        if face:
            return replace(mission, sail=replace(sail, lit_face=face, face_gains=()))
    return mission


def _only_face(axis: list[float], least: float, most: float) -> int:
    """That can be lit, with the Sun between these angles from a body axis, in degrees."""
    tilt = math.degrees(math.atan2(math.hypot(*axis[:2]), axis[2]))  # from +Z
    if max(least - tilt, tilt - most) >= 90:
        return FRONT
    return BACK if min(tilt + most, 360 - tilt - least) <= 90 else EITHER
