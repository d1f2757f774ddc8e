"""The design of a cruise, and what it says."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from gnc.physics.constants import AU
from gnc.records import Array
from gnc.table import FlightTable
from ground.astro.equinoctial import in_si
from ground.astro.planets import PLANETS, Planet, SmallBody
from ground.astro.timescales import DAY, utc_date
from ground.design.cruise.arrival import elements_of, orbit_at_berth
from ground.design.cruise.course import Course
from ground.design.cruise.design import LeastTime, first_course, least_time
from ground.design.cruise.end_views import End, ends_of, error_without, on_orbits
from ground.design.cruise.motion import days_of, revolutions_of
from ground.errors import InputError
from ground.laws.own import own_ground_law
from ground.laws.tables.design import Design, Start
from ground.mission.cruise import BerthTarget, CruiseMission
from ground.progress import report, wants_advice
from ground.regimes.cruise.tables import course_table, normals_of


def design_cruise(
    mission: CruiseMission, along: Callable[[CruiseMission, Course], FlightTable]
) -> Design[Course]:
    quickest = least_time(mission)
    course = first_course(mission, quickest.path)
    report("Computing the gains")
    facts, warnings = _facts(mission, quickest, course), tuple(_warnings(mission, course))
    return Design(along(mission, course), facts, warnings, course)


def _design_own(mission: CruiseMission, law: str) -> Design[Course]:
    """A user's compiled law is given the course as its reference."""
    return design_cruise(mission, lambda _, course: course_table(mission, law, course))


OWN_LAW = own_ground_law(_design_own, course_table)


def start(mission: CruiseMission, design: Design[Course]) -> Start:
    course = design.path
    state = course.states(course.times[:1])
    normal = normals_of(state, course.path.controls[:1])[0]
    return Start(state[0] + mission.injection, normal, mission.sail)


def controllability(mission: CruiseMission) -> NoReturn:
    raise InputError('cruise: this test is for one orbit. Give an [orbit] with body = "sun".')


def _facts(mission: CruiseMission, quickest: LeastTime, course: Course) -> dict[str, Any]:
    days, states = days_of(quickest.path), course.states(course.times)
    excess = states[0, 3:] - mission.origin_state[3:]
    least = {"transfer_days": days, "arrival_date": f"{utc_date(mission.epoch, DAY * days)}+00:00"}
    ends = {end.role: _end_facts(mission, course, end) for end in ends_of(course)}
    return {
        # The planets' gravity may make a course quicker than the path that has none.
        **({"patched_conic_days": days} if ends else least),
        "planned_days": course.arrival / DAY,
        "planned_arrival_date": f"{utc_date(mission.epoch, course.arrival)}+00:00",
        "thrust_margin": mission.thrust_margin,
        "lightness_number": mission.sail.lightness,
        "revolutions": revolutions_of(course.path),
        "min_distance_au": float(np.linalg.norm(states[:, :3], axis=1).min()) / AU,
        "max_cone_deg": math.degrees(2 * math.atan(np.hypot(*course.path.controls.T).max())),
        **(
            {"excess_velocity_km_s": (excess / 1e3).tolist()}
            if mission.excess_speed and not ends
            else {}
        ),
        **ends,
        "arrival_orbit": elements_of(states[-1]),
        "third_bodies": [planet.key for planet in mission.planets],
        "tolerance": mission.guidance.tolerance,
        "starts": quickest.starts,
        "starts_converged": quickest.converged,
        **({} if ends else {"repropagation_km": quickest.drift_km}),
    }


def _end_facts(mission: CruiseMission, course: Course, end: End) -> dict[str, Any]:
    states = course.states(course.times)
    near = end.near(mission.day, course.times, states)
    times = course.times[near]
    relative = end.relative(mission.day, times, states[near])
    distances, own = np.linalg.norm(relative[:, :3], axis=1) / 1e3, -(end.role == "arrival")
    facts = {
        "planet": end.planet.key,
        "distance_km": float(distances[own]),
        "c3_km2_s2": float(end.c3(relative)[own]),
        "nearest_km": float(distances.min()),
        "days_near": float(np.ptp(times)) / DAY,
    }
    if own and isinstance(target := mission.target, BerthTarget) and not target.berth.point:
        pole = orbit_at_berth(target, mission.day + course.arrival / DAY, states[-1])[2]
        facts["i_deg"] = math.degrees(
            np.arccos(np.clip(pole @ target.berth.body.equator[2], -1, 1))
        )
    return facts


def _warnings(mission: CruiseMission, course: Course) -> Iterator[str]:
    days = course.arrival / DAY
    if mission.until and course.arrival > mission.duration + mission.step / 2:
        yield (
            f"duration_days: the cruise takes {days:,.1f} days, and the flight is allowed"
            f" {mission.duration / DAY:,.6g}, so it will not arrive"
        )
    target = mission.target
    if isinstance(target, SmallBody) and (
        stale := target.staleness(
            mission.day + days, "the arrival", mission.guidance.state_tolerance
        )
    ):
        yield f"cruise.to.file: {stale}"
    arrival = elements_of(in_si(on_orbits(mission, course)[:, 1]))
    if (perihelion := arrival["a_au"] * (1 - arrival["e"])) * AU < mission.min_distance:
        yield (
            f"cruise.min_distance_au: after the arrival, the sail's orbit comes to {perihelion:.3g}"
            " au from the Sun, which is inside this limit"
        )
    yield from _close_passes(mission, course)


def _close_passes(mission: CruiseMission, course: Course) -> Iterator[str]:
    """Of any planet but those whose gravity the ends are designed in."""
    times = np.linspace(0, course.arrival, min(math.ceil(course.arrival / DAY), 4000) + 1)
    days, positions = mission.day + times / DAY, course.states(times)[:, :3]
    joined, pulling = {x.planet.key for x in ends_of(course)}, {x.key for x in mission.planets}
    for planet in (Planet(key) for key in PLANETS if key not in joined):
        is_near = planet.is_near(days, positions)
        if not (is_modelled := planet.key in pulling):
            if (is_near[0] or is_near[-1]) and wants_advice():
                yield _left_out(mission, course, planet, is_near)
            is_near &= (
                ~np.cumprod(is_near, dtype=bool) & ~np.cumprod(is_near[::-1], dtype=bool)[::-1]
            )
        if is_near.any():
            how = "is designed only for weak gravity" if is_modelled else "leaves its gravity out"
            yield (
                f"on day {times[is_near.argmax()] / DAY:,.0f} the sail comes within three Hill"
                f" radii of {planet.name}, and this cruise {how}. Another epoch may avoid it"
            )


def _left_out(mission: CruiseMission, course: Course, planet: Planet, is_near: Array) -> str:
    error, is_centred = error_without(mission, course, planet)
    ends = " and ".join(["starts"] * bool(is_near[0]) + ["ends"] * bool(is_near[-1]))
    rounded = float(f"{error / 1e3:.2g}")
    counted = "Even outside the planet's sphere of influence, that" if is_centred else "That"
    remedy = (
        "Add it to cruise.third_bodies" if mission.joins else "With [[phases]], every planet pulls"
    )
    return (
        f"this cruise {ends} near {planet.name}, and leaves its gravity out. {counted} would move"
        f" the end of the course by {rounded:,.0f} km, with no feedback. {remedy}"
    )
