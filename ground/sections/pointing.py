"""Pointing constraints, from a scenario's keys."""

from ground.mission.common import Mission
from ground.sections.keys import Scenario


def build(scenario: Scenario, mission: Mission) -> Mission:
    """Raises KeyProblem."""
    return mission
