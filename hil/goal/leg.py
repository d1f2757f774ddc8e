"""Judge a stretch of bound orbit: did the elements move, arrive and stay as they were asked to?"""

import math
from dataclasses import dataclass

import numpy as np

from gnc.records import Array
from ground.astro.timescales import DAY
from ground.design.orbit.strength import sunlight_strength
from ground.design.orbit.tolerance import Aim, element_sizes
from ground.mission.element_keys import KEYS, to_planner_units
from ground.mission.orbit import OrbitMission
from hil.goal.transfer import Waypoint, transfer_outlook
from hil.goal.verdict import Status
from hil.goal.words import amount, days, value_of

# Progress is at least this share of the sail's strength for each radian flown. A sail that is
# free to thrust gains about one strength a radian; one that coasts, a few millionths.
_LEAST_PROGRESS = 2e-3
_PLAIN_PROGRESS = 1e-3  # as a regular change, however strong the sail
# An approach has stalled if its last quarter gained this little of what an average quarter did,
# and would leave it short of the target after this many times the flight.
_STALLED, _TOO_LONG = 0.25, 5.0
_ORBITS_FOR_A_TREND = 8


@dataclass(frozen=True)
class Leg:
    times: Array
    series: dict[str, Array]
    waypoints: tuple[Waypoint, ...] = ()  # none if no sample is inside it

    @property
    def duration(self) -> float:
        return float(self.times[-1] - self.times[0])

    def values(self, element: str) -> Array:
        """In the planner's units."""
        return to_planner_units(KEYS[element], self.series[KEYS[element]])


@dataclass(frozen=True)
class Findings:
    status: Status
    kept_holds: bool
    moves: list[str]  # what the changed or targeted elements did
    holds: list[str]


def judge_leg(mission: OrbitMission, aims: tuple[Aim, ...], leg: Leg) -> Findings:
    holds = [_judge_hold(aim, leg) for aim in aims if aim.is_held]
    if floor := mission.guidance.floor:
        holds.append(_judge_floor(floor / 1e3, leg))
    targets = [aim for aim in aims if not aim.is_held]
    status: Status = "met"
    moves: list[str] = []
    if mission.guidance.is_guided and mission.guidance.change:
        status, moves = _judge_change(mission, leg)
    elif targets:
        status, moves = _judge_approach(mission, targets, leg)
    kept = all(is_kept for is_kept, _ in holds)
    return Findings(status if kept else "missed", kept, moves, [text for _, text in holds])


def errors_of(aim: Aim, leg: Leg) -> Array:
    """From the aim at each time, in the unit of its tolerance."""
    if aim.is_length:
        return np.abs(leg.series[aim.key] - leg.series[aim.key][0])
    parts = []
    for name, value in aim.values.items():
        apart = leg.values(name) - (leg.values(name)[0] if aim.is_held else value)
        if aim.key.endswith("_km"):
            apart = np.expm1(apart)
        elif KEYS[name].endswith("_deg"):
            apart = (apart + math.pi) % math.tau - math.pi
        parts.append(apart)
    return np.nan_to_num(np.linalg.norm(parts, axis=0) / aim.unit, nan=math.inf)


def _judge_hold(aim: Aim, leg: Leg) -> tuple[bool, str]:
    errors = errors_of(aim, leg)
    worst = amount(aim.key, errors.max())
    if not len(outside := np.flatnonzero(errors > aim.tolerance)):
        return True, f"{aim.name} stayed within {worst}"
    day = leg.times[outside[0]] / DAY
    return False, f"{aim.name} left its tolerance by day {day:.3g}, and strayed {worst}"


def _judge_floor(floor_km: float, leg: Leg) -> tuple[bool, str]:
    periapsis = leg.series["periapsis_km"]
    lowest = f"{periapsis.min():,.1f} km"
    if not len(below := np.flatnonzero(periapsis < floor_km)):
        return True, f"the periapsis kept above its floor, at {lowest} or more"
    day = leg.times[below[0]] / DAY
    return False, (
        f"the periapsis went below its floor of {floor_km:,.1f} km by day {day:.3g}, to {lowest}"
    )


def _judge_change(mission: OrbitMission, leg: Leg) -> tuple[Status, list[str]]:
    """Every element must have gone its way, further than a coast would take it."""
    change = {name: rate for name, rate in mission.guidance.change.items() if rate}
    moved = (
        f"{name} {amount(KEYS[name], leg.series[KEYS[name]][-1] - leg.series[KEYS[name]][0], '+')}"
        for name in change
    )
    moves = [f"{' and '.join(moved)} in {days(leg.duration)}"]
    if leg.duration < 0.99 * mission.orbit.period:
        return "on-course", [*moves, "under one orbit was flown"]
    sizes = element_sizes(mission)
    gains = {
        name: _net_gain(mission, leg, math.copysign(1, rate) * leg.values(name)) / sizes[name]
        for name, rate in change.items()
    }
    shares = {name: abs(rate) / sizes[name] for name, rate in change.items()}
    least = _least_progress(mission, leg) / max(shares.values())
    if idle := [name for name in change if not gains[name] > least * shares[name]]:
        return "missed", [f"no progress in {' or '.join(idle)}", *moves]
    return "met", moves


def _judge_approach(mission: OrbitMission, aims: list[Aim], leg: Leg) -> tuple[Status, list[str]]:
    errors = np.array([errors_of(aim, leg) for aim in aims])
    tolerances = np.array([[aim.tolerance] for aim in aims])
    within = np.max(errors / tolerances, axis=0) <= 1
    moves = [
        f"{value_of(aim, leg.series)}{amount(aim.key, row[-1])} off"
        + (f" ({amount(aim.key, row[0])} at the start)" if not within[-1] else "")
        for aim, row in zip(aims, errors, strict=True)
    ]
    settled = leg.times[np.flatnonzero(np.append(True, ~within[:-1]))[-1]]
    if within[-1]:
        return "met", [f"on target from day {settled / DAY:.3g}", *moves]
    if (left := _time_of_leaving(mission, leg, within)) is not None:
        return "missed", [f"it was on target, and left it by day {left / DAY:.3g}", *moves]

    if leg.duration < 0.99 * mission.orbit.period:
        return "on-course", ["under one orbit was flown", *moves]
    outlook = transfer_outlook(mission, leg.waypoints, _shows_trend(mission, leg))
    if outlook.has_gained and _has_moved(mission, leg):
        return "on-course", [f"after {days(leg.duration)}, {outlook.words[0]}", *moves]
    status, trend = _judge_distance(mission, aims, errors, leg)
    return status, [trend, *outlook.words, *moves]


def _shows_trend(mission: OrbitMission, leg: Leg) -> bool:
    return leg.duration > _ORBITS_FOR_A_TREND * mission.orbit.period


def _has_moved(mission: OrbitMission, leg: Leg) -> bool:
    """The time to go of a sail that coasts also falls, while a better season comes nearer."""
    moved = max(np.ptp(leg.values(name)) for name in ("a", "e", "i"))
    return bool(moved > _least_progress(mission, leg))


def _judge_distance(
    mission: OrbitMission, aims: list[Aim], errors: Array, leg: Leg
) -> tuple[Status, str]:
    sizes = element_sizes(mission)
    units = np.array([[aim.unit / sizes[next(iter(aim.values))]] for aim in aims])
    distance = np.linalg.norm(errors * units, axis=0)
    gain = _net_gain(mission, leg, -distance)
    if not gain > min(_least_progress(mission, leg), 0.01 * distance[0]):
        return "missed", f"no progress in {days(leg.duration)}"
    share = f"{1 - distance[-1] / distance[0]:.0%} of the way in {days(leg.duration)}"
    if _shows_trend(mission, leg):
        quarters = np.array_split(distance, 4)
        late = quarters[2].mean() - quarters[3].mean()
        if late < _STALLED * gain / 4 and 4 * _TOO_LONG * late < distance[-1]:
            return "missed", f"{share}, but the approach has stalled"
    return "on-course", share


def _time_of_leaving(mission: OrbitMission, leg: Leg, within: Array) -> float | None:
    """The end of the first stay on target that was more than the swing of one orbit."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], within, [0]]))).reshape(-1, 2)
    for first, after in edges:
        if first == 0 or leg.times[after - 1] - leg.times[first] >= mission.orbit.period:
            return float(leg.times[after])
    return None


def _net_gain(mission: OrbitMission, leg: Leg, values: Array) -> float:
    """At the end or after whole orbits, if that is more: part of an orbit may give some back."""
    whole = max(leg.duration // mission.orbit.period, 1) * mission.orbit.period
    return float(max(values[-1], np.interp(leg.times[0] + whole, leg.times, values)) - values[0])


def _least_progress(mission: OrbitMission, leg: Leg) -> float:
    radians = math.tau * leg.duration / mission.orbit.period
    return min(_LEAST_PROGRESS * sunlight_strength(mission) * radians, _PLAIN_PROGRESS)
