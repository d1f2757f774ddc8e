"""The [cruise] table becomes a mission round the Sun."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC
from pathlib import Path

import numpy as np

from gnc.physics.constants import AU, SUN_MU
from gnc.records import Array
from ground.astro.bodies import BODIES
from ground.astro.equinoctial import canonical, is_tame
from ground.astro.frames import ECLIPTIC, euler_axes
from ground.astro.kepler import conic_state, true_from_mean
from ground.astro.planets import PLANETS, Ephemeris, Planet, SmallBody
from ground.astro.timescales import DAY, days_since_j2000
from ground.design.cruise.arrival import elements_of, tolerance_ratio
from ground.formats.heliocentric import read_small_body
from ground.formats.objects import ObjectError
from ground.mission.cruise import (
    DISTANCE_ROOM,
    ORBIT_TOLERANCE,
    RENDEZVOUS_TOLERANCE,
    USUAL_DAYS,
    BerthTarget,
    CruiseGuidance,
    CruiseMission,
    CruisePhase,
    FixedState,
    Operations,
    SunOrbiter,
    Target,
    TargetOrbit,
)
from ground.mission.joins import Fix, Joins
from ground.regimes.cruise.berths import berth_target, pulling_bodies, usual_step
from ground.regimes.cruise.keys import CruiseScenario, CruiseSection, EndSection
from ground.regimes.registry import find_regime
from ground.sections.common import common_parts, phase_guidances
from ground.sections.keys import GuidanceSection
from ground.sections.own_parts import law_options
from ground.sections.problems import KeyProblem, named_file, refuse_any
from ground.sections.spelling import suggestion

_ANOMALIES = {"true_anomaly_deg", "mean_anomaly_deg"}


def build_mission(scenario: CruiseScenario, path: Path, joins: Joins | None) -> CruiseMission:
    scenario, section, folder = _with_ending(scenario), scenario.cruise, path.parent
    berth = berth_target(scenario, joins) if joins else None
    step = usual_step(berth, scenario.step_s)
    parts = common_parts(scenario, path, math.inf, step, "duration_days", joins=joins)
    day, warnings = days_since_j2000(parts["epoch"]), list[str]()
    origin = _origin(
        getattr(section, "from"), joins.entry if joins else None, day, folder, warnings
    )
    end, body = section.to, None
    if isinstance(end, str) or end.file is not None or _ANOMALIES & end.model_fields_set:
        days = parts["steps"] * parts["step"] / DAY
        body = _body(end, "to", day, folder, warnings, days)
        if isinstance(body, Ephemeris) and not scenario.until and _is_met(section):
            body.require(day + days, "the end of the flight")
    target = berth or _target(section, body, day)
    min_distance = _min_distance(section, origin, target, day, warnings)
    ends: dict[str, Target] = {"from": origin, "to": target}
    planets = pulling_bodies(section, ends, day) if joins else _planets(section, ends, day)
    if joins and joins.entry and section.excess_speed_km_s:
        raise KeyProblem("cruise.excess_speed_km_s", "this phase has no launch. Remove it.")
    is_final = not joins or bool(joins.itinerary.outline)  # before that, no berth is known
    contact, delay = DAY * section.contact_days, DAY * section.delay_days
    phases = tuple(
        CruisePhase(
            first_step=step,
            origin=origin,
            excess_speed=1e3 * section.excess_speed_km_s,
            target=target,
            min_distance=min_distance,
            thrust_margin=section.thrust_margin,
            planets=planets,
            operations=Operations(contact, delay, 1e3 * section.redesign_km, section.redesign),
            guidance=_guidance(guidance, scenario.guidance, target, folder, is_final),
            until=scenario.until,
        )
        for step, guidance in phase_guidances(scenario, parts["steps"])
    )
    mission = CruiseMission(**parts, phases=phases)
    is_sketch = bool(joins and joins.index and not joins.before.steps)  # its start is a stand-in
    if not is_sketch and tolerance_ratio(mission, 0.0, mission.origin_state) <= 1:
        raise KeyProblem("cruise.to", "the sail starts there, within guidance.tolerance.")
    if isinstance(target, TargetOrbit) or (berth and not berth.berth.point):
        outcomes = {"miss_km", "miss_m_s"}.intersection(scenario.expect)
        refuse_any(outcomes, "only a rendezvous gives this outcome.", "expect")
    # A body that gives only an orbit or a place is read at the epoch. One that is met, on arrival.
    read = {"from": origin} | ({"to": body} if body and body is not target else {})
    return replace(mission, warnings=(*warnings, *_stale_files(mission, read)))


def _with_ending(scenario: CruiseScenario) -> CruiseScenario:
    """With no duration, the flight ends on arrival."""
    if scenario.duration_orbits:
        reason = "a cruise's period changes all the way. Give duration_days."
        raise KeyProblem("duration_orbits", reason)
    if scenario.duration_days:
        return scenario
    return scenario.model_copy(update={"duration_days": USUAL_DAYS, "until": "arrival"})


def _origin(
    end: EndSection | str | None, entry: Fix | None, day: float, folder: Path, warnings: list[str]
) -> SunOrbiter:
    if entry and end:
        raise KeyProblem("cruise.from", "this phase starts where the sail is. Remove it.")
    if entry:
        return SmallBody("the start", np.array([day]), entry.state_from(BODIES["sun"])[None])
    if end is None:
        raise KeyProblem("cruise.from", "this is required. Add it.")
    return _body(end, "from", day, folder, warnings)


def _target(section: CruiseSection, body: SunOrbiter | None, day: float) -> Target:
    if section.fixed_target:
        if not body or section.rendezvous is False:
            reason = "only a rendezvous has a place to hold. Give a body, and no `rendezvous`."
            raise KeyProblem("cruise.fixed_target", reason)
        return FixedState(f"the place of {body.name} at the epoch", _state(body, day))
    if body:
        if section.rendezvous is not False:
            return body
        elements = elements_of(_state(body, day))
        # An angle that is all but undefined cannot be judged.
        for size, least, angle in (("e", 1e-3, "argp_deg"), ("i_deg", 0.02, "raan_deg")):
            if elements[size] < least:
                elements["argp_deg"] += elements["raan_deg"] * (angle == "raan_deg")
                elements |= {size: 0.0, angle: 0.0}
        return TargetOrbit(elements)
    end = section.to
    assert isinstance(end, EndSection)
    if section.rendezvous or end.epoch:
        key = "cruise.rendezvous" if section.rendezvous else "cruise.to.epoch"
        raise KeyProblem(key, "a rendezvous needs the body's place. Give to.mean_anomaly_deg.")
    elements = end.model_dump(include=set(ORBIT_TOLERANCE), exclude_none=True)
    if not TargetOrbit(elements).judged:
        raise KeyProblem(
            "cruise.to", f"give a planet, a file, or some of {', '.join(ORBIT_TOLERANCE)}."
        )
    return TargetOrbit(elements)


def _is_met(section: CruiseSection) -> bool:
    return section.rendezvous is not False and not section.fixed_target


def _body(
    end: EndSection | str,
    key: str,
    day: float,
    folder: Path,
    warnings: list[str],
    days: float = 0.0,
) -> SunOrbiter:
    """`days` is how long after the epoch its place may be needed."""
    if isinstance(end, str):
        return Planet(end)
    if end.file is None:
        return _from_elements(end, key, day)
    others = end.model_fields_set - {"file", "object", "name"}
    refuse_any(others, "the orbit comes from `file`. Remove one of the two.", f"cruise.{key}")
    path = named_file(folder, end.file, f"cruise.{key}.file")
    try:
        body, notes = read_small_body(path, end.object, day, day + days)
    except ObjectError as error:
        raise KeyProblem(f"cruise.{key}.object", str(error)) from None
    if not is_tame(canonical(body.rows)):
        raise KeyProblem(
            f"cruise.{key}.file",
            "these states are not all on ellipses round the Sun with e up to 0.99 and an"
            " inclination up to 175°. Only those can be flown.",
        )
    warnings += notes
    return replace(body, name=end.name or body.name)


def _from_elements(end: EndSection, key: str, day: float) -> SmallBody:
    """The start's missing elements are zero. A target must give each one that is defined."""
    needed = ["a_au"]
    if key == "to":
        needed += ["e", "i_deg", *["raan_deg"] * bool(end.i_deg), *["argp_deg"] * bool(end.e)]
    missing = (name for name in needed if getattr(end, name) is None)
    refuse_any(missing, "a body's orbit needs this. Add it.", f"cruise.{key}")
    if end.model_fields_set >= _ANOMALIES:
        raise KeyProblem(f"cruise.{key}.mean_anomaly_deg", "give just one of the two anomalies.")
    e, true = end.e or 0.0, math.radians(end.true_anomaly_deg or 0)
    if end.mean_anomaly_deg is not None:
        true = float(true_from_mean(e, math.radians(end.mean_anomaly_deg)))
    i, node, argp = (math.radians(x or 0) for x in (end.i_deg, end.raan_deg, end.argp_deg))
    p, axes = AU * (end.a_au or 0) * (1 - e * e), euler_axes(node, i, argp) @ ECLIPTIC
    state = conic_state(SUN_MU, p, e, true, axes).ravel()
    if end.epoch:
        if not 1900 <= end.epoch.year <= 2100:
            raise KeyProblem(f"cruise.{key}.epoch", "it must be in the years 1900 to 2100.")
        day = days_since_j2000(end.epoch if end.epoch.tzinfo else end.epoch.replace(tzinfo=UTC))
    name = end.name or ("the target" if key == "to" else "the start")
    return SmallBody(name, np.array([day]), state[None])


def _state(body: SunOrbiter | FixedState | BerthTarget, day: float) -> Array:
    return body.states(np.array([day]))[0]


def _stale_files(mission: CruiseMission, ends: dict[str, SunOrbiter]) -> Iterator[str]:
    tolerance = mission.guidance.state_tolerance
    for key, body in ends.items():
        if isinstance(body, SmallBody) and (
            warning := body.staleness(mission.day, "the epoch", tolerance)
        ):
            yield f"cruise.{key}.file: {warning}"


def _min_distance(
    section: CruiseSection,
    origin: SunOrbiter,
    target: Target,
    day: float,
    warnings: list[str],
) -> float:
    wanted = section.min_distance_au
    elements = (
        target.elements if isinstance(target, TargetOrbit) else elements_of(_state(target, day))
    )
    a, e = elements.get("a_au", math.inf), elements.get("e")
    ends = {
        "the sail starts": float(np.linalg.norm(_state(origin, day)[:3])) / AU,
        "the target is at most": a * (1 + (0.99 if e is None else e)),
    }
    what, nearest = min(ends.items(), key=lambda item: item[1])
    if nearest < wanted * (1 - 1e-9):
        raise KeyProblem(
            "cruise.min_distance_au",
            f"it is {wanted:g}, and {what} {nearest:.4g} au from the Sun. Give a smaller one.",
        )
    if (roomy := nearest / (DISTANCE_ROOM + 5e-4)) < wanted:
        warnings.append(
            f"cruise.min_distance_au: {what} {nearest:.4g} au from the Sun, which leaves feedback"
            f" no room. The limit is taken as {roomy:.4f} au"
        )
    return AU * min(wanted, roomy)


def _planets(section: CruiseSection, ends: dict[str, Target], day: float) -> tuple[Planet, ...]:
    """A planet that the sail leaves or meets is a point with no mass, as in patched conics."""
    planets = []
    for planet in map(
        Planet, dict.fromkeys(PLANETS if section.third_bodies is None else section.third_bodies)
    ):
        beside = [
            key
            for key, end in ends.items()
            if isinstance(end, SunOrbiter)
            and planet.is_near(np.array([day]), _state(end, day)[None, :3])[0]
        ]
        if beside and section.third_bodies:
            raise KeyProblem(
                "cruise.third_bodies",
                f"cruise.{beside[0]} is at {planet.name}, and a cruise is designed only outside a"
                f' planet\'s sphere of influence. Remove "{planet.key}".',
            )
        planets += [planet] * (not beside)
    return tuple(planets)


def _guidance(
    section: GuidanceSection, first: GuidanceSection, target: Target, folder: Path, is_final: bool
) -> CruiseGuidance:
    """An upload keeps the course, and so it keeps the goal of the `first`."""
    tolerance = target.tolerance if isinstance(target, BerthTarget) else RENDEZVOUS_TOLERANCE
    if isinstance(target, TargetOrbit):
        tolerance = {key: ORBIT_TOLERANCE[key] for key in target.judged}
    for key in first.tolerance.keys() - tolerance.keys() if is_final else ():
        advice = suggestion(key, tolerance)
        raise KeyProblem(f"guidance.tolerance.{key}", f"this target is not judged by it. {advice}")
    law = find_regime(CruisePhase.regime).law(section.law)
    options = law_options(law, section, folder)
    tolerance = tolerance | first.tolerance
    return CruiseGuidance(law.name, section.estimator, tolerance, first.least_share, options)
