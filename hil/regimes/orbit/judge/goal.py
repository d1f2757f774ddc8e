"""The goal of a mission round one body: its legs, and how the flight ended."""

import math
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from gnc.records import Array
from ground.astro.third_bodies import hill_radius
from ground.astro.timescales import DAY, utc_date
from ground.design.orbit.strength import ruling_body
from ground.design.orbit.tolerance import Aim
from ground.design.transfer.search import Transfer
from ground.mission.element_keys import KEYS, from_planner_units
from ground.mission.orbit import OrbitMission
from hil.judge.verdict import Finding, finding
from hil.regimes.orbit.judge.approach import judge_approach
from hil.regimes.orbit.judge.first_arc import judge_first_arc
from hil.regimes.orbit.judge.keeping import judge_holds
from hil.regimes.orbit.judge.leg import WHOLE_ORBIT, Leg
from hil.regimes.orbit.judge.mean_orbits import MeanOrbits
from hil.regimes.orbit.judge.progress import judge_change

_PLUNGE = 2  # orbits before re-entry, in which no element can be held


@dataclass(frozen=True)
class Path:
    """The true orbit, and how the flight ended."""

    orbits: MeanOrbits
    log: np.ndarray  # the board's, at the same times
    c3: Array  # km²/s²
    came_down: bool
    reached: bool  # what `until` names

    @property
    def times(self) -> Array:
        return self.orbits.times


def judge_orbit(mission: OrbitMission, path: Path, transfer: Transfer | None) -> list[Finding]:
    """An upload with another goal starts a new leg. `transfer` is the first design's."""
    groups = [[(0.0, mission)]]
    for part in mission.parts[1:]:
        if (time := part.first_step * mission.step) < path.times[-1]:
            if not part.guidance.has_goal_of(groups[-1][-1][1].guidance):
                groups.append([])
            groups[-1].append((time, part))
    firsts = np.searchsorted(path.times, [parts[0][0] - mission.step / 2 for parts in groups])
    lasts = [*firsts[1:], len(path.times) - 1]
    legs = [
        Leg(parts, path.orbits, path.log, first, last, transfer)
        for parts, first, last in zip(groups, firsts, lasts, strict=True)
        if last > first or parts is groups[-1]
    ]
    return [
        replace(each, goal_from_day=leg.parts[0][0] / DAY)
        for index, leg in enumerate(legs)
        for each in _judge_leg(leg, _long_enough(legs, index), path, is_last=leg is legs[-1])
    ]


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
    radii = np.linalg.norm(path.orbits.true_states["position"], axis=1)
    if not len(outside := np.flatnonzero(radii > hill_radius(mission.orbit.body, mission.day))):
        return ()
    beyond = f"From day {path.times[outside[0]] / DAY:.3g} the sail was beyond the Hill sphere"
    if ruling_body(mission) in mission.environment.third_bodies:
        return (f"{beyond}, where its elements mean little.",)
    return (f"{beyond}, where the two-body truth model does not hold.",)


def _long_enough(legs: list[Leg], index: int) -> Leg:
    """A leg of under one orbit shares the progress of its neighbours that lead the same way."""
    leg = legs[index]
    mine = leg.mission.guidance

    def leads_the_same_way(other: Leg) -> bool:
        theirs = other.mission.guidance
        agree = all(x * theirs.change.get(name, 0) > 0 for name, x in mine.change.items() if x)
        return agree and theirs.is_guided and theirs.target == mine.target

    before = [leg, *takewhile(leads_the_same_way, reversed(legs[:index]))][-1]
    after = [leg, *takewhile(leads_the_same_way, legs[index + 1 :])][-1]
    whole = replace(leg, first=before.first, last=after.last)
    return whole if leg.revolutions < WHOLE_ORBIT <= whole.revolutions else leg


def _judge_leg(leg: Leg, way: Leg, path: Path, is_last: bool) -> list[Finding]:
    """Its progress is judged over `way`."""
    mission, end = leg.mission, leg.end
    guidance, until = mission.guidance, mission.until if is_last else None
    if not ((guidance.is_guided and guidance.has_goal) or until):
        return []
    asked = _requests(leg)
    if until:
        asked.append(finding("asked-ending", until=until, days=mission.duration / DAY))
    came_down, escape = path.came_down and is_last, _escape_time(path)
    has_escaped = escape is not None and escape <= end
    if came_down and until != "re-entry":
        fall = finding("came-down", "missed", end, body=_body(mission), lowers=_lowers(mission))
        return [*asked, fall]
    if has_escaped and not guidance.opens_orbit and until != "escape":
        return [*asked, finding("escaped-unasked", "missed", escape)]

    steady = path.times[path.c3 < 0][-1] if has_escaped and (path.c3 < 0).any() else end
    steady = end - _PLUNGE * mission.orbit.period if came_down else min(steady, end)
    last = int(np.searchsorted(path.times, steady, "right")) - 1
    bound = replace(leg, last=max(last, leg.first))
    if has_escaped or until in ("escape", "re-entry"):
        got = [_ending(mission, path, escape if has_escaped else None)]
    elif guidance.is_guided and guidance.change:
        got = judge_change(way) if way.revolutions >= WHOLE_ORBIT else judge_first_arc(way)
    else:
        got = judge_approach(way, bool(until)) if guidance.target else []
        got = [finding("no-arrival", "missed", end)] * bool(until and not path.reached) + got
    return [*asked, *got, *judge_holds(bound, has_escaped)]


def _requests(leg: Leg) -> list[Finding]:
    guidance = leg.mission.guidance
    found = [
        finding("asked-change", element=name, raises=rate > 0)
        for name, rate in guidance.change.items()
        if rate and guidance.is_guided
    ]
    for aim in leg.aims:
        named = {"element": aim.name, "key": aim.key, "tolerance": aim.tolerance}
        if aim.is_held:
            found.append(finding("asked-hold", **named))
        else:
            found.append(
                finding("asked-target", target=_target(aim), least_share=leg.least_share, **named)
            )
    return found


def _target(aim: Aim) -> dict[str, float]:
    """A vector that is to vanish is given as the e or i that was asked for."""
    if len(aim.values) > 1 and not any(aim.values.values()):
        return {aim.key: aim.inclination_deg or 0.0}
    return {KEYS[name]: from_planner_units(KEYS[name], x) for name, x in aim.values.items()}


def _ending(mission: OrbitMission, path: Path, escape: float | None) -> Finding:
    end, c3 = float(path.times[-1]), path.c3[-1]
    if mission.until == "re-entry" and path.reached:
        date = utc_date(mission.epoch, end)
        return finding("re-entered", "met", end, body=_body(mission), date=date)
    if mission.until == "re-entry":
        ends = path.orbits.series([0, len(path.times) - 1])["periapsis_km"]
        first, last = ends - mission.orbit.body.radius / 1e3
        return finding("no-re-entry", "missed", end, first_km=first, last_km=last)
    if escape is None:
        return finding("no-escape", "missed", end, c3_km2_s2=c3)
    return finding("escaped", "met", escape, date=utc_date(mission.epoch, escape), c3_km2_s2=c3)


def _body(mission: OrbitMission) -> str | None:
    """What a sail that comes down hits, if no atmosphere stops it first."""
    return None if mission.has_atmosphere else mission.orbit.body.name


def _escape_time(path: Path) -> float | None:
    """When C3 last rose through zero, if it stayed there."""
    if path.c3[-1] < 0 or math.isnan(path.c3[-1]):
        return None
    if path.reached or not len(bound := np.flatnonzero(path.c3 < 0)):
        return float(path.times[-1])
    pair = slice(bound[-1], bound[-1] + 2)
    return float(np.interp(0.0, path.c3[pair], path.times[pair]))


def _lowers(mission: OrbitMission) -> bool:
    change = mission.guidance.change
    return min(change.get("a", 0), change.get("periapsis", 0), -change.get("e", 0)) < 0
