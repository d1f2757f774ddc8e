"""The keys of [navigation] that a scenario leaves idle."""

from collections.abc import Iterator

from ground.mission.orbit import OrbitMission
from ground.scenario.keys.navigation import NavigationSection
from ground.scenario.sections.navigation import NEEDS_FILTER


def idle_in_navigation(
    section: NavigationSection, mission: OrbitMission
) -> Iterator[tuple[str, str]]:
    """Each dotted key that has no effect, with what would make it count."""
    remedies: dict[str, str] = {}
    if not mission.has_atmosphere:
        remedies["drag_uncertainty"] = "it needs an environment.atmosphere"
    told = section.position_noise_km, section.velocity_noise_m_s
    if told == (None, None) and not any(fault.kind.endswith("-state") for fault in mission.faults):
        remedies["max_outage_s"] = "it needs a fault that spoils states"
    if not mission.has_filter:
        remedies = dict.fromkeys(NavigationSection.model_fields, NEEDS_FILTER)
        if any(phase.guidance.is_guided for phase in mission.phases):
            del remedies["filter"]
        else:
            remedies["filter"] = "it needs a law that steers"
    for key, remedy in remedies.items():
        if key in section.model_fields_set:
            yield f"navigation.{key}", remedy
