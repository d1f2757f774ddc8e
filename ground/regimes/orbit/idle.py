"""The keys that a scenario with an [orbit] leaves idle."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain

from ground.laws.own import is_own
from ground.mission.orbit import OrbitMission
from ground.mission.tolerances import tolerance_groups
from ground.regimes.orbit.keys import (
    NEEDS_FILTER,
    NavigationSection,
    OrbitGuidanceSection,
    OrbitScenario,
)
from ground.regimes.registry import find_regime
from ground.sections.idle import (
    ENDING_DECIDES,
    NEEDS_ATMOSPHERE,
    NEEDS_BUILT_IN,
    Unread,
    needs_steering,
)

_REPLACED = "environment.gravity takes its place. It counts without that"


def idle_keys(scenario: OrbitScenario, mission: OrbitMission) -> Iterator[Unread]:
    if scenario.orbit.file is None:
        yield "orbit", "object", "it needs an orbit.file"
    if not mission.orbit.is_from_itrf:
        yield "orbit", "earth_orientation", "it needs an orbit.file in the ITRF"
    yield from _in_gravity(mission)
    yield from _in_custom_body(scenario, mission)
    yield from _in_atmosphere(scenario, mission)
    yield from _in_navigation(scenario.navigation, mission)


def idle_guidance(
    scenario: OrbitScenario, section: OrbitGuidanceSection, mission: OrbitMission
) -> Iterator[Unread]:
    used = {key for key, _, _ in tolerance_groups(mission.guidance)}
    for key in section.tolerance if mission.guidance.is_guided else ():
        if key not in used:
            yield "guidance.tolerance", key, "it needs that element in `hold` or `target`"
    given = section.model_fields_set
    for keys, remedy in chain(_guidance_needs(scenario, mission), _transfer_needs(mission, given)):
        yield "guidance", keys, remedy


def _in_gravity(mission: OrbitMission) -> Iterator[Unread]:
    body = mission.orbit.body
    if mission.environment.gravity:
        yield "environment", "j2 c22", _REPLACED
        return
    if not body.j2:
        yield "environment", "j2", f"{body.name} is round. It needs an orbit.body with a j2"
    if not body.j22:
        remedy = "it needs a planet or the Moon as orbit.body, whose C22 is known"
        yield "environment", "c22", remedy


def _in_custom_body(scenario: OrbitScenario, mission: OrbitMission) -> Iterator[Unread]:
    body, environment, orbit = mission.orbit.body, mission.environment, scenario.orbit
    if field := environment.gravity:
        yield "orbit.body", "j2", _REPLACED
    elif not (environment.j2 or orbit.i_deg == "sun-synchronous" or scenario.campaign.altitude_km):
        yield "orbit.body", "j2", "it needs environment.j2 = true"
    if orbit.frame in ("eme2000", "ecliptic") and not (field or (environment.j2 and body.j2)):
        remedy = 'it needs J2, or frame = "equator"'
        yield "orbit.body", "pole_right_ascension_deg pole_declination_deg", remedy
    if not (field and field.order):
        remedy = "it needs environment.gravity, of order 1 up"
        yield "orbit.body", "rotation_period_h prime_meridian_deg", remedy
    if not environment.planetary_radiation:
        remedy = "it needs environment.planetary_radiation = true"
        yield "orbit.body", "albedo uniform_infrared", remedy
    elif body.albedo == 1:
        yield "orbit.body", "uniform_infrared", "it needs an albedo below 1"


def _in_atmosphere(scenario: OrbitScenario, mission: OrbitMission) -> Iterator[Unread]:
    section = scenario.environment
    if (atmosphere := mission.environment.atmosphere) is None:
        keys = "atmosphere_rotates space_weather f107 f107_mean ap"
        keys += " density_segments density_nodes reentry_km"
        yield "environment", keys, NEEDS_ATMOSPHERE
        return
    if not atmosphere.segments:
        yield "environment", "density_nodes", "it needs density_segments"
    fills_in = any("has no Ap" in note for note in atmosphere.notes)
    is_daily = section.space_weather is not None and section.ap != "three-hourly"
    campaign = scenario.campaign
    sweeps_flux = campaign.chosen_kind in (None, "sweep") and campaign.altitude_km and campaign.f107
    if is_daily and not fills_in and not sweeps_flux:
        remedy = "space_weather has every day's Ap. It counts without that file"
        yield "environment", "ap", remedy


def _in_navigation(section: NavigationSection, mission: OrbitMission) -> Iterator[Unread]:
    remedies: dict[str, str] = {}
    if not mission.has_atmosphere:
        remedies["drag_uncertainty"] = "it needs an environment.atmosphere"
    told = section.position_noise_km, section.velocity_noise_m_s
    if sensors := mission.orbit_sensors:
        remedies["filter"] = "sensors.gnss and sensors.tle turn the filter on"
        if not sensors.gnss:
            remedies["position_noise_km velocity_noise_m_s"] = "it is of sensors.gnss's fixes"
    elif told == (None, None) and not any(f.kind.endswith("-state") for f in mission.faults):
        remedies["max_outage_s"] = "it needs a fault that spoils states"
    of_filter = [x for x in NavigationSection.model_fields if x not in ("estimator", "settings")]
    if section.estimator:
        replaced = (key for key in of_filter if key != "max_outage_s")  # which a check reads
        remedies |= dict.fromkeys(replaced, "your estimator takes the orbit filter's place")
    elif not mission.has_filter:
        remedies = dict.fromkeys(of_filter, NEEDS_FILTER)
        if any(phase.guidance.is_guided for phase in mission.phases):
            del remedies["filter"]
        else:
            remedies["filter"] = "it needs a law that steers"
    for key, remedy in remedies.items():
        yield "navigation", key, remedy


def _guidance_needs(scenario: OrbitScenario, mission: OrbitMission) -> Iterator[tuple[str, str]]:
    guidance = mission.guidance
    if guidance.law == "tumbling" and guidance.options["spin_axis"] is None:
        yield "start_normal spin_frame", "it needs a spin_axis"
    if not guidance.is_guided:
        remedy = needs_steering(find_regime(mission.regime).laws)
        yield "change density method look_ahead tolerance min_periapsis_km", remedy
        yield "least_share", remedy
        if "target_error" not in scenario.expect and scenario.campaign.chosen_kind != "monte-carlo":
            yield "hold target", remedy
        return
    if not (guidance.change or guidance.target):
        yield "least_share", "no progress is asked for. It needs a `change` or a `target`"
    elif mission.until:
        yield "least_share", ENDING_DECIDES
    elif mission.duration < 0.99 * mission.orbit.period:
        yield "least_share", "progress shows only over whole orbits. It needs a longer flight"
    if guidance.ends_in_reentry:
        yield "min_periapsis_km", 'the sail is to come down. It counts without until = "re-entry"'
    elif not guidance.has_goal:
        remedy = "there is no goal to judge. It needs a `change`, `hold` or `target`"
        yield "min_periapsis_km", remedy
    if is_own(guidance.law):
        yield "method look_ahead", NEEDS_BUILT_IN
        if not mission.has_atmosphere:
            yield "density", NEEDS_ATMOSPHERE
        return
    if "seed" in guidance.options and not (guidance.change or guidance.target):
        yield "seed", "a goal that only holds has no first plan. It needs a `change` or a `target`"
    if not mission.has_atmosphere:
        yield "density method", NEEDS_ATMOSPHERE
    if mission.slew_limit * mission.step >= math.pi / 2:
        yield "look_ahead", "it needs a sail.max_slew_deg_s of under 90° in one step"


def _transfer_needs(mission: OrbitMission, given: Collection[str]) -> Iterator[tuple[str, str]]:
    """The default law's keys that are idle here, and what each needs."""
    guidance = mission.guidance
    if "transfer" not in guidance.options:
        return
    if guidance.change or not (guidance.target or guidance.hold):
        yield "transfer", "it needs a `target`"
        return
    if "transfer" in given and not _has_a_choice(mission):
        yield "transfer", "feedback alone keeps this orbit. It needs a `target` elsewhere"
    if "seed" in given and mission.starts_in_flight and guidance.target:
        from ground.regimes.orbit.tables.transfer import flies_least_time

        if flies_least_time(mission):
            yield "seed", 'the board plans an uploaded transfer. It needs transfer = "straight"'


def _has_a_choice(mission: OrbitMission) -> bool:
    """Whether "least-time" would give either its own law or a warning."""
    from ground.regimes.orbit.tables.transfer import fallback_warnings, flies_least_time

    options = mission.guidance.options | {"transfer": "least-time"}
    asked = mission.with_phase(guidance=replace(mission.guidance, options=options))
    return flies_least_time(asked) or bool(fallback_warnings(asked))
