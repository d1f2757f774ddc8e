"""The [navigation] table: whether the orbit filter is on, and what it is told."""

from collections.abc import Iterator

from ground.mission.orbit import FILTER_OUTCOMES, Navigation, OrbitMission
from ground.scenario.navigation_keys import NavigationSection
from ground.scenario.problems import KeyProblem

_NEEDS_FILTER = "it needs the orbit filter: a law that steers, with navigation.filter = true"


def build_navigation(section: NavigationSection) -> Navigation:
    return Navigation(
        section.filter,
        section.position_noise_km and 1e3 * section.position_noise_km,
        section.velocity_noise_m_s,
        section.thrust_uncertainty,
        section.drag_uncertainty,
        section.film_uncertainty,
        section.max_outage_s,
    )


def require_filter_outcomes(mission: OrbitMission) -> None:
    """Refuse to expect of the filter what this flight will not report."""
    for key in (each.key for each in mission.expectations if each.key in FILTER_OUTCOMES):
        if not mission.has_filter:
            raise KeyProblem(f"expect.{key}", f"{_NEEDS_FILTER}.")
        if key == "drag_scale" and not mission.has_atmosphere:
            raise KeyProblem(f"expect.{key}", "it needs an environment.atmosphere.")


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
        remedies = dict.fromkeys(NavigationSection.model_fields, _NEEDS_FILTER)
        parts = mission, *(part for _, part in mission.uploads)
        if any(isinstance(part, OrbitMission) and part.guidance.is_guided for part in parts):
            del remedies["filter"]
        else:
            remedies["filter"] = "it needs a law that steers"
    for key, remedy in remedies.items():
        if key in section.model_fields_set:
            yield f"navigation.{key}", remedy
