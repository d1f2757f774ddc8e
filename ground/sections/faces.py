"""The sail's two faces, from a scenario's keys."""

from dataclasses import replace

from ground.mission.common import Mission
from ground.mission.orbit import OrbitMission
from ground.sections.keys import Scenario
from ground.sections.problems import KeyProblem
from ground.sections.sail import build_back_optics


def build(scenario: Scenario, mission: Mission) -> Mission:
    """Raises KeyProblem, or InputError."""
    sail, truth = mission.sail, mission.truth
    if sail.back_optics and scenario.sail.lit_face in ("back", "either"):
        mission.require(
            OrbitMission,
            "this regime designs for the front, so sail.lit_face cannot light the back. To fly the"
            " other film, exchange sail.optics and sail.back_optics.",
        )
        if mission.attitude and mission.attitude.panels:
            raise KeyProblem(
                "sail.lit_face", "attitude.panels are sized for the front, so that must stay lit."
            )
    # The true back shares its emissivities with the true front.
    back = scenario.truth.back_optics or (scenario.sail.back_optics if truth.optics else None)
    true_back = build_back_optics(back, truth.optics or sail.optics)
    return replace(mission, truth=replace(truth, back_optics=true_back)) if back else mission
