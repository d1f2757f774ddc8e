"""The goal of a mission round one body, judged on the true mean elements."""

import math
from dataclasses import dataclass

import numpy as np

from gnc.records import Array
from ground.astro.timescales import DAY, utc_date
from ground.design.orbit.strength import hill_radius, ruling_body
from ground.design.orbit.tolerance import mission_aims
from ground.mission.orbit import OrbitMission
from hil.goal.leg import Leg, judge_leg
from hil.goal.transfer import WAYPOINTS, Waypoint
from hil.goal.verdict import NO_GOAL, Goal, Status
from hil.goal.words import days, request

_PLUNGE = 2  # orbits before re-entry, in which no element can be held
_ORDER: tuple[Status, ...] = ("none", "met", "on-course", "missed")


@dataclass(frozen=True)
class Path:
    """The true orbit at sample times, and how the flight ended."""

    times: Array
    series: dict[str, Array]  # by the keys of `ground.mission.element_keys`
    c3: Array  # km²/s²
    positions: Array
    came_down: bool
    reached: bool  # what `until` names


def judge_orbit(mission: OrbitMission, path: Path) -> Goal:
    """Each upload starts a leg with a goal of its own. Only the last leg need finish."""
    end = float(path.times[-1])
    later = sorted(mission.uploads, key=lambda upload: upload[0])
    starts = [(0.0, mission), *((step * mission.step, part) for step, part in later)]
    starts = [starts[0], *(start for start in starts[1:] if start[0] < end)]
    stops = [*(time for time, _ in starts[1:]), end]
    goals = []
    for (start, part), stop in zip(starts, stops, strict=True):
        assert isinstance(part, OrbitMission)
        goal = _judge_part(part, path, start, stop, is_last=stop == end)
        if len(starts) > 1:
            goal = Goal(goal.status, f"From day {start / DAY:.3g}: {goal.text}")
        goals.append(goal)
    statuses = [goal.status for goal in goals]
    finished = [s if s != "on-course" else "met" for s in statuses[:-1]]
    status = max([*finished, statuses[-1]], key=_ORDER.index)
    return NO_GOAL if status == "none" else Goal(status, " ".join(goal.text for goal in goals))


def ending_outcomes(mission: OrbitMission, path: Path) -> dict[str, float]:
    """The lifetime, the day of escape and the last C3, or the day of arrival, where they apply."""
    outcomes = {}
    if path.came_down:
        outcomes["lifetime_days"] = path.times[-1] / DAY
    if (escape := _escape_time(path)) is not None:
        outcomes["escape_days"] = escape / DAY
    if escape is not None or mission.until == "escape":
        outcomes["c3_km2_s2"] = path.c3[-1]
    if mission.until == "arrival" and path.reached:
        outcomes["arrival_days"] = path.times[-1] / DAY
    return {key: float(value) for key, value in outcomes.items()}


def range_remarks(mission: OrbitMission, path: Path) -> tuple[str, ...]:
    radii = np.linalg.norm(path.positions, axis=1)
    if not len(outside := np.flatnonzero(radii > hill_radius(mission))):
        return ()
    is_modelled = ruling_body(mission) in mission.environment.third_bodies
    return (
        f"From day {path.times[outside[0]] / DAY:.3g} the sail was beyond the Hill sphere, where "
        + (
            "its elements mean little."
            if is_modelled
            else "the two-body truth model does not hold."
        ),
    )


def _judge_part(
    mission: OrbitMission, path: Path, start: float, stop: float, is_last: bool
) -> Goal:
    guidance, until = mission.guidance, mission.until if is_last else None
    if not ((guidance.is_guided and guidance.has_goal) or until):
        return NO_GOAL
    aims = mission_aims(mission)
    asked = request(mission, aims, until)
    came_down, escape = path.came_down and is_last, _escape_time(path)
    has_escaped = escape is not None and escape <= stop
    if came_down and until != "re-entry":
        hint = ' If that is the goal, set until = "re-entry".' if _lowers(mission) else ""
        return Goal("missed", f"{asked} Lost: {_fall(mission, stop)}.{hint}")
    if escape is not None and has_escaped and not guidance.opens_orbit and until != "escape":
        return Goal("missed", f"{asked} Lost: the sail escaped on day {escape / DAY:.3g}.")

    steady = path.times[path.c3 < 0][-1] if has_escaped else stop
    steady = stop - _PLUNGE * mission.orbit.period if came_down else min(steady, stop)
    found = judge_leg(mission, aims, _leg(path, start, max(steady, start)))
    if until and until != "arrival":
        status: Status = "met" if path.reached and found.kept_holds else "missed"
        return Goal(status, f"{asked} Got: {'; '.join([_ending(mission, path), *found.holds])}.")
    got = [*found.moves, *found.holds]
    status = found.status
    if has_escaped:
        got, status = (
            [_escape(mission, path), *found.holds],
            "met" if found.kept_holds else "missed",
        )
    elif until and not path.reached:
        got, status = [f"no arrival in {days(stop)}", *got], "missed"
    return Goal(status, f"{asked} Got: {'; '.join(got)}.")


def _leg(path: Path, start: float, stop: float) -> Leg:
    inside = path.times[(path.times > start) & (path.times < stop)]
    times = np.concatenate([[start], inside, [stop]])
    series = {key: np.interp(times, path.times, v) for key, v in path.series.items()}
    if not len(rows := np.flatnonzero((path.times >= start) & (path.times <= stop))):
        return Leg(times, series)
    chosen = (rows[round(share * (len(rows) - 1))] for share in WAYPOINTS)
    return Leg(times, series, tuple(_waypoint(path, row) for row in chosen))


def _waypoint(path: Path, row: int) -> Waypoint:
    elements = {key: float(values[row]) for key, values in path.series.items()}
    return Waypoint(float(path.times[row]), elements, path.positions[row])


def _ending(mission: OrbitMission, path: Path) -> str:
    end = float(path.times[-1])
    if mission.until == "escape":
        if path.reached:
            return _escape(mission, path)
        return f"no escape in {days(end)}, with C3 at {path.c3[-1]:.3g} km²/s²"
    if path.reached:
        return f"{_fall(mission, end)}, at {_date(mission, end)}"
    heights = path.series["periapsis_km"][[0, -1]] - mission.orbit.body.radius / 1e3
    return (
        f"no re-entry in {days(end)}; periapsis went from {heights[0]:,.0f} to"
        f" {heights[1]:,.0f} km up"
    )


def _fall(mission: OrbitMission, time: float) -> str:
    what = "re-entered" if mission.has_atmosphere else f"hit {mission.orbit.body.name}"
    return f"the sail {what} after {days(time)}"


def _escape(mission: OrbitMission, path: Path) -> str:
    time = _escape_time(path) or 0.0
    return (
        f"the sail escaped after {days(time)}, at {_date(mission, time)}, and ended with C3 at"
        f" {path.c3[-1]:.3g} km²/s²"
    )


def _escape_time(path: Path) -> float | None:
    """When C3 last rose through zero, if it stayed there."""
    if path.c3[-1] < 0 or math.isnan(path.c3[-1]):
        return None
    if path.reached or not len(bound := np.flatnonzero(path.c3 < 0)):
        return float(path.times[-1])
    pair = slice(bound[-1], bound[-1] + 2)
    return float(np.interp(0.0, path.c3[pair], path.times[pair]))


def _date(mission: OrbitMission, time: float) -> str:
    return f"{utc_date(mission.epoch, time)[:16].replace('T', ' ')} UTC"


def _lowers(mission: OrbitMission) -> bool:
    change = mission.guidance.change
    return min(change.get("a", 0), change.get("periapsis", 0), -change.get("e", 0)) < 0
