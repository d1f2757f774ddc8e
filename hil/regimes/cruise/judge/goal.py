"""The verdict on a cruise."""

import math
from typing import NamedTuple

import numpy as np

from gnc.physics.constants import AU
from gnc.records import Array, Records
from ground.astro.equinoctial import TIME_UNIT, canonical, to_elements
from ground.astro.timescales import DAY
from ground.design.cruise.arrival import (
    arrival_errors,
    is_captured,
    orbit_at_berth,
    tolerance_ratio,
)
from ground.design.cruise.course import Course
from ground.mission.cruise import USUAL_DAYS, BerthTarget, CruiseMission
from ground.mission.free_time import free_share
from hil.judge.allowance import allowed, is_commanded_away
from hil.judge.judge import Trajectory
from hil.judge.samples import state_vectors
from hil.judge.steering import unsteered
from hil.judge.verdict import Finding, Status, finding, status_of
from hil.truth.spacecraft import Spacecraft

_LATE = 0.75  # of the flight; a sail must still be steering after this
_COASTING = 0.1  # of the change that the sail's whole force would make


class Approach(NamedTuple):
    """The true state when a course ended."""

    time: float
    state: Array


class Standing(NamedTuple):
    """How the flight ended."""

    time: float
    due: float  # when the last course ends
    error: float  # m from that course
    limit: float  # on that
    nearest: float  # m from the Sun, before the arrival
    lowest: float = math.inf  # likewise, from the berth's planet


def has_arrived(mission: CruiseMission, approach: Approach | None) -> bool:
    return approach is not None and tolerance_ratio(mission, *approach) <= 1


def judge_cruise(
    mission: CruiseMission,
    courses: list[Course],
    approach: Approach | None,
    end: Standing,
    trajectory: Trajectory,
) -> list[Finding]:
    """`courses` are those that were flown. `approach` is the one that arrived, or else the last."""
    true_states, log = trajectory.states, trajectory.log
    has_limit = mission.until and abs(mission.duration - DAY * USUAL_DAYS) > mission.step
    found = [
        finding(
            "asked-cruise",
            target=mission.target.name,
            is_body="position_km" in mission.guidance.tolerance,
            tolerance=mission.guidance.tolerance,
            least_share=mission.guidance.least_share,
            days=mission.duration / DAY if has_limit else None,
        )
    ]
    is_met = has_arrived(mission, approach)
    if approach and (is_met or end.time >= end.due - mission.step / 2):
        status: Status = "met" if is_met else "missed"
        errors = {key: float(x) for key, x in arrival_errors(mission, *approach).items()}
        share = courses[0].arrival / approach.time if is_met else None
        found.append(
            finding("course-ended", status, approach.time, errors=errors, share_of_plan=share)
        )
        found += _uncaptured(mission, approach)
    else:
        status = "on-course" if end.error <= end.limit and not mission.until else "missed"
        distances = {"error_km": end.error / 1e3, "limit_km": end.limit / 1e3}
        to_go = (end.due - end.time) / DAY
        found.append(finding("on-its-way", status, end.time, days_to_go=to_go, **distances))
        found += _progress(mission, courses[0], true_states, log)
        if status_of(found) == "on-course":
            found += _turning_away(mission, courses[-1], true_states)
    if trajectory.is_stopped:
        found.append(finding("hit", "missed", end.time, body="the Sun or a planet"))
    if isinstance(target := mission.target, BerthTarget) and end.lowest < target.berth.floor:
        distances = {"lowest_km": end.lowest / 1e3, "floor_km": target.berth.floor / 1e3}
        found.append(
            finding("under-berth-floor", "missed", end.time, body=target.planet.name, **distances)
        )
    if end.nearest < mission.min_distance:
        nearest = true_states["time"][np.argmin(np.linalg.norm(true_states["position"], axis=1))]
        distances = {"nearest_au": end.nearest / AU, "limit_au": mission.min_distance / AU}
        found.append(finding("too-near-the-sun", "missed", nearest, **distances))
    return found


def _uncaptured(mission: CruiseMission, approach: Approach) -> list[Finding]:
    """Why no phase could take over round the berth's planet, whatever the tolerance."""
    if not isinstance(target := mission.target, BerthTarget) or is_captured(mission, *approach):
        return []
    day = mission.day + approach.time / DAY
    a, e, _ = orbit_at_berth(target, day, approach.state)
    apart = approach.state - target.planet.states(np.array([day]))[0]
    orbit = {
        "distance_km": math.hypot(*apart[:3]) / 1e3,
        "periapsis_km": a * (1 - e) / 1e3,
        "apoapsis_km": a * (1 + e) / 1e3 if e < 1 else None,
    }
    return [finding("not-captured", "missed", approach.time, body=target.planet.name, **orbit)]


def _progress(
    mission: CruiseMission, course: Course, true_states: Records[Spacecraft], log: np.ndarray
) -> list[Finding]:
    time, least = float(true_states["time"][-1]), mission.guidance.least_share
    if (share := _share_of_plan(mission, course, true_states[[0, -1]])) is None:
        return unsteered(mission, true_states, log, _LATE * time, ())
    status: Status = "on-course" if share >= least else "missed"
    made = {"share_of_plan": share, "least_share": least, "days": time / DAY, "planned_days": None}
    return [
        finding("approach", status, None if share >= least else time, **made),
        *unsteered(mission, true_states, log, _LATE * time, ("facing the Sun", "still")),
    ]


def _turning_away(
    mission: CruiseMission, course: Course, true_states: Records[Spacecraft]
) -> list[Finding]:
    """A good start must not pass a law that went wrong late, or at the last upload.

    Feedback may also give up progress, but then the error of position or of velocity falls.
    """
    times, least = true_states["time"], mission.guidance.least_share
    uploads = [time for step in mission.upload_steps if (time := step * mission.step) < times[-1]]
    for since in (_LATE * times[-1], *uploads[-1:]):
        first = np.searchsorted(times, max(since, course.start) - mission.step / 2)
        ends = true_states[[first, -1]]
        if is_commanded_away(mission, *ends["time"]):
            continue
        share = _share_of_plan(mission, course, ends)
        errors = (state_vectors(ends) - course.states(ends["time"])).reshape(2, 2, 3)
        before, after = np.linalg.norm(errors, axis=2)
        if share is not None and share < least and (after > before).all():
            made = {"share_of_plan": share, "least_share": least}
            return [finding("turned-away", "missed", times[first], **made)]
    return []


def _share_of_plan(
    mission: CruiseMission, course: Course, ends: Records[Spacecraft]
) -> float | None:
    """The elements' change between two states, along the course's. None if that mostly coasts."""
    flown, planned = (
        np.diff(to_elements(canonical(states))[:5])[:, 0]
        for states in (state_vectors(ends), course.states(ends["time"]))
    )
    mean_motion = (AU / np.linalg.norm(ends["position"][0])) ** 1.5 / TIME_UNIT
    most = mission.sail.lightness * mean_motion * np.ptp(ends["time"])
    is_thrusting = np.linalg.norm(planned) > _COASTING * most
    left = allowed(free_share(mission, *ends["time"]))
    return float(flown @ planned / (planned @ planned) / left) if is_thrusting else None
