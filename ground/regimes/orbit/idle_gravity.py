"""The keys of the central body and its gravity that a scenario leaves idle."""

from collections.abc import Iterator

from ground.mission.orbit import OrbitMission
from ground.regimes.orbit.keys import BodySection, OrbitScenario
from ground.sections.idle import (
    Idle,
    written,
)

_REPLACED = "environment.gravity takes its place. It counts without that"


def idle_in_gravity(scenario: OrbitScenario, mission: OrbitMission) -> Iterator[Idle]:
    body, environment, orbit = mission.orbit.body, scenario.environment, scenario.orbit
    if field := mission.environment.gravity:
        yield from written(environment, "environment", "j2 c22", _REPLACED)
    if not (field or body.j2):
        remedy = f"{body.name} is round. It needs an orbit.body with a j2"
        yield from written(environment, "environment", "j2", remedy)
    if not (field or body.j22):
        remedy = 'it needs orbit.body = "earth", "moon", "mars" or "venus", whose C22 is known'
        yield from written(environment, "environment", "c22", remedy)
    if isinstance(orbit.body, BodySection):
        for keys, remedy in _custom_body_needs(scenario, mission):
            yield from written(orbit.body, "orbit.body", keys, remedy)


def _custom_body_needs(scenario: OrbitScenario, mission: OrbitMission) -> Iterator[tuple[str, str]]:
    body, environment, orbit = mission.orbit.body, mission.environment, scenario.orbit
    field = environment.gravity
    if field:
        yield "j2", _REPLACED
    elif not (environment.j2 or orbit.i_deg == "sun-synchronous" or scenario.campaign.altitude_km):
        yield "j2", "it needs environment.j2 = true"
    if orbit.frame in ("eme2000", "ecliptic") and not (field or (environment.j2 and body.j2)):
        yield "pole_right_ascension_deg pole_declination_deg", 'it needs J2, or frame = "equator"'
    if not (field and field.order):
        yield "rotation_period_h prime_meridian_deg", "it needs environment.gravity, of order 1 up"
    if not environment.planetary_radiation:
        yield "albedo uniform_infrared", "it needs environment.planetary_radiation = true"
    elif body.albedo == 1:
        yield "uniform_infrared", "it needs an albedo below 1"
