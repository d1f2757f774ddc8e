"""The design of a reference among the real bodies, with any join, and what it says."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gnc.records import Array
from gnc.table import FlightTable
from ground.astro.timescales import DAY, utc_date
from ground.design.n_body.course import THRUST_MARGIN, Course, first_course
from ground.design.n_body.gains import RealTrajectory, gains_along, real_trajectory
from ground.design.n_body.problem import Problem
from ground.design.references import flown_reference
from ground.design.three_body.equilibria import nearest_equilibrium
from ground.design.three_body.sun_angle import moved_warnings
from ground.design.three_body.viewing import lowest_elevation, sun_angles
from ground.errors import SolverError
from ground.laws.tables.design import Design, Start
from ground.mission.joins import JoinError
from ground.mission.references import Equilibrium
from ground.mission.three_body import EphemerisMission
from ground.mission.tolerances import tolerance_km
from ground.progress import report


def design_in_ephemeris(
    mission: EphemerisMission, along: Callable[[RealTrajectory], FlightTable]
) -> Design[RealTrajectory]:
    """Raises JoinError if no path leads from the phase's start to its reference."""
    problem, of_circular = problem_of(mission)
    try:
        course = first_course(problem, entry_state(mission), _goes_on(mission))
    except SolverError as error:
        if not (mission.joins and mission.entry):
            raise
        names, index = mission.joins.itinerary.names, mission.joins.index
        start = f'the end of "{names[index - 1]}"' if index else "the start"
        raise JoinError(f'"{names[index]}" cannot be joined from {start}: {error}.') from None
    report("Computing the gains")
    path = real_trajectory(mission, course)
    facts = of_circular | _facts(mission, path) | _join_facts(mission, course)
    warnings = *moved_warnings(mission, facts), *_warnings(mission, course, facts)
    return Design(along(path), facts, warnings, path)


def problem_of(mission: EphemerisMission) -> tuple[Problem, dict[str, Any]]:
    """With the facts of its station in the circular problem."""
    circular, facts = flown_reference(_for_estimated_sail(mission))
    for key in ("start_date", "repropagation_km"):
        facts.pop(key, None)
    return Problem.of(mission, circular), facts


def _goes_on(mission: EphemerisMission) -> bool:
    """Whether the phase before kept the same station, so that the sail is on it already."""
    if not (mission.joins and mission.joins.index):
        return False
    last = mission.joins.itinerary.outline[mission.joins.index - 1]
    return isinstance(last, EphemerisMission) and (
        (last.centre, last.reference, last.min_sun_angle)
        == (mission.centre, mission.reference, mission.min_sun_angle)
    )


def _for_estimated_sail(mission: EphemerisMission) -> EphemerisMission:
    """A point that is given for the scenario's sail becomes the nearest that this one can hold."""
    system, wanted = mission.system, mission.reference
    if not (isinstance(wanted, Equilibrium) and wanted.position and mission.thrust_scale != 1):
        return mission
    asked = system.planet_position + wanted.position
    if (point := nearest_equilibrium(asked, mission.sail, system, mission.min_sun_angle)) is None:
        return mission
    x, y, z = (point - system.planet_position).tolist()
    return mission.with_phase(reference=replace(wanted, position=(x, y, z)))


def entry_state(mission: EphemerisMission) -> Array | None:
    system = mission.system
    return mission.entry.state_from(system.planet) / system.state_units if mission.entry else None


def start_in_ephemeris(mission: EphemerisMission, path: RealTrajectory) -> Start:
    """The injection is in the rotating frame, as it is in the circular problem."""
    course, units = path.courses[0], mission.system.state_units
    from_rotating = np.linalg.inv(path.sky.to_rotating(np.zeros(1))[0])
    state = course.path.states[0] + from_rotating @ (mission.injection / units)
    return Start(state * units, from_rotating[:3, :3] @ path.normals[0], mission.sail)


def _facts(mission: EphemerisMission, path: RealTrajectory) -> dict[str, Any]:
    """Of the station, for as long as it is flown."""
    system, course = mission.system, path.courses[0]
    end = min(max(course.problem.duration, course.arrival), path.times[-1])
    times = np.linspace(course.arrival, end, math.ceil(200 * (end - course.arrival)) + 1)
    offsets = path.state_at(times)[:, :3] - system.planet_position
    suns = path.sun_at(times, system.mass_ratio) - system.planet_position
    km, gains = system.distance / 1e3, gains_along(mission, course)
    controls = course.path.resampled(times).controls
    facts = {
        "ephemeris": "DE440",
        "mean_distance_km": km * float(np.linalg.norm(offsets, axis=1).mean()),
        "min_sun_angle_deg": math.degrees(sun_angles(offsets, suns).min()),
        "from_circular_km": km * float(np.interp(times, path.times, course.departures).max()),
        "max_cone_deg": math.degrees(2 * math.atan(np.hypot(*controls.T).max())),
        "state_weights": gains.performance.state_weights.tolist(),
        "control_weights": gains.control_weights.tolist(),
        "tolerance": {"position_km": tolerance_km(mission)},
    }
    if view := course.problem.view:
        elevations = lowest_elevation(system, view.latitude, times, offsets, path.poles_at(times))
        facts["elevation_deg"] = math.degrees(elevations.min())
    return facts


def _join_facts(mission: EphemerisMission, course: Course) -> dict[str, Any]:
    if not mission.entry:
        return {}
    seconds = course.arrival * mission.system.time_unit
    return {
        "insertion_days": seconds / DAY,
        "insertion_date": f"{utc_date(mission.epoch, seconds)}+00:00",
        "thrust_margin": THRUST_MARGIN,
    }


def _warnings(mission: EphemerisMission, course: Course, facts: dict[str, Any]) -> Iterator[str]:
    days, tolerance = course.arrival * mission.system.days, tolerance_km(mission)
    if DAY * days > mission.duration:
        yield (
            f"duration_days: the join takes {days:,.1f} days, and the flight is allowed"
            f" {mission.duration / DAY:,.6g}, so it will not reach its station"
        )
    asked = {"min_sun_angle_deg": ("min_sun_angle_deg", mission.min_sun_angle)}
    if view := course.problem.view:
        asked["min_elevation_deg"] = "elevation_deg", view.elevation
    for key, (fact, least) in asked.items():
        if facts[fact] < math.degrees(least):
            yield f"reference.{key}: from this start, it comes down to {facts[fact]:.3f}°"
    starts_near = math.hypot(*mission.injection[:3]) <= 1e3 * tolerance
    if mission.until == "arrival" and starts_near and not days:
        yield (
            f"until: the sail starts within {tolerance:,.10g} km of its station, so it has arrived"
            " already and the flight ends after one step. Give duration_days, and no until"
        )
