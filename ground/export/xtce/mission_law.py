"""The law whose telemetry a mission's XTCE names."""

from gnc.guidance.law import Law
from gnc.guidance.registry import find_law
from ground.designing import ground_law
from ground.export.stand_ins import possible_laws
from ground.mission.common import Mission


def telemetry_law(mission: Mission) -> tuple[Law, list[str]]:
    """The first that flies; and a warning for each upload or phase that it misnames."""
    first = _flown(mission)
    later = [(f"from step {part.first_step} it is", _flown(part)) for part in mission.parts[1:]]
    for phase in mission.joins.itinerary.outline[1:] if mission.joins else ():
        assert phase.joins
        where = f'in the phase "{phase.joins.name}" it may be'
        later += [(where, find_law(name)) for name in possible_laws(phase)]
    warnings = [
        f"the telemetry is named for {first.name}, but {where} that of {law.name}"
        for where, law in later
        if law.telemetry != first.telemetry
    ]
    return first, warnings


def _flown(mission: Mission) -> Law:
    """Only the design can tell: a target that it cannot plan for is flown by another law."""
    return find_law(ground_law(mission).design(mission).table.law)
