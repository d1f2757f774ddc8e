"""The law whose telemetry a mission's XTCE names."""

from gnc.guidance.law import Law
from gnc.guidance.registry import find_law
from ground.designing import ground_law
from ground.mission.common import Mission


def telemetry_law(mission: Mission) -> tuple[Law, list[str]]:
    """The first that flies, as in steps.csv; and a warning for each upload that it misnames."""
    first = _flown(mission)
    later = {part.first_step: _flown(part) for part in mission.parts[1:]}
    warnings = [
        f"the telemetry is named for {first.name}, but from step {step} it is that of {law.name}"
        for step, law in later.items()
        if law.telemetry != first.telemetry
    ]
    return first, warnings


def _flown(mission: Mission) -> Law:
    """Only the design can tell: a target that it cannot plan for is flown by another law."""
    return find_law(ground_law(mission).design(mission).table.law)
