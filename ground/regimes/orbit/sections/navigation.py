"""The [navigation] table: whether the orbit filter is on, and what it is told."""

from ground.mission.orbit import FILTER_OUTCOMES, Navigation, OrbitMission
from ground.regimes.orbit.keys import NavigationSection
from ground.sections.problems import KeyProblem

NEEDS_FILTER = "it needs the orbit filter: a law that steers, with navigation.filter = true"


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
            raise KeyProblem(f"expect.{key}", f"{NEEDS_FILTER}.")
        if key == "drag_scale" and not mission.has_atmosphere:
            raise KeyProblem(f"expect.{key}", "it needs an environment.atmosphere.")
