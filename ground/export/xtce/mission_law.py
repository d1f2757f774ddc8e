"""The law whose telemetry a mission's XTCE names."""

from gnc.guidance.law import Law
from gnc.guidance.registry import find_law
from ground.laws.registry import chosen_law
from ground.mission.common import Mission
from ground.mission.cruise import CruiseMission
from ground.mission.orbit import OrbitMission
from ground.mission.three_body import ThreeBodyMission


def telemetry_law(mission: Mission) -> tuple[Law, list[str]]:
    """The first that flies, as in steps.csv; and a warning for each upload that it misnames."""
    first = _flown(mission)
    later = {step: _flown(part) for step, part in mission.uploads}
    warnings = [
        f"the telemetry is named for {first.name}, but from step {step} it is that of {law.name}"
        for step, law in later.items()
        if law.telemetry != first.telemetry
    ]
    return first, warnings


def _flown(mission: Mission) -> Law:
    """Only the design can tell: a target that it cannot plan for is flown by another law."""
    assert isinstance(mission, OrbitMission | ThreeBodyMission | CruiseMission)
    return find_law(chosen_law(mission.guidance.law, type(mission)).design(mission).table.law)
