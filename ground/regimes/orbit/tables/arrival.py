"""The time that a design predicts for its transfer, and the warnings where it cannot be sure."""

import math
from dataclasses import replace
from typing import Any

from gnc.physics.kepler import Ellipse, period
from ground.astro.bodies import BODIES, MOON_DISTANCE
from ground.astro.third_bodies import hill_radius
from ground.astro.timescales import DAY, utc_date
from ground.design.orbit.strength import epoch_acceleration, ruling_body
from ground.design.rehearsal.flight import goal_end
from ground.design.rehearsal.record import Rehearsal
from ground.design.transfer.search import Transfer
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission
from ground.regimes.orbit.tables.transfer import has_no_way_to_go

_LATE, _SPARE_STEPS = 1.1, 3  # times the solver's least time, and then these
_AGREES = 0.03  # a flight ends on entering the tolerances, a little before its plan does
_PATIENCE, _SLOW_PATIENCE = 2.0, 5.0  # least times to wait for an arrival; for a slow sail
_SPARE_ORBITS = 20
_SLOW_TURN = 0.01  # of an orbit, for a quarter turn
_LEAST_SEEN = 0.1  # of a transfer, to judge the rate of the rest
_STRONG_TIDE = 0.01  # of the body's gravity at apoapsis
_STRONG_SAIL = 0.02  # ε a²/μ


def latest_arrival(mission: OrbitMission, plan: Transfer | None) -> float:
    """How long a rehearsal waits. It need not wait long for a time that will be warned of."""
    if plan is None:
        return goal_end(mission)
    patience = _SLOW_PATIENCE if _turns_slowly(mission) else _PATIENCE
    wait = patience * plan.duration + _SPARE_ORBITS * mission.orbit.period
    is_unsure = _why_averaging_fails(mission, plan.orbits)
    return max(goal_end(mission), _LATE * plan.duration if is_unsure else wait)


def is_late(mission: OrbitMission, time: float, planned: float) -> bool:
    return time > _LATE * planned + _SPARE_STEPS * mission.step


def with_arrival(mission: OrbitMission, design: Design, flown: Rehearsal | None) -> Design:
    """With the time and the path that its rehearsal gives, or else the solver's."""
    if has_no_way_to_go(mission):
        return design
    arrival, transfer = flown.arrival if flown else math.inf, design.path
    facts: dict[str, Any] = {}
    warnings: list[str] = []
    if transfer:
        transfer, warnings = _predicted(mission, transfer, flown)
        if mission.has_just_arrived and arrival < math.inf:  # every capture is too wide to average
            warnings = []
        if (arrival := transfer.duration) > mission.duration:
            warnings.insert(0, out_of_reach(mission, arrival / DAY))
    elif flown and arrival < math.inf:
        if cause := _why_averaging_fails(mission, flown.orbits):
            warnings = [_unsure(arrival, cause)]
    elif design.table.law == "least-time":
        facts["transfer_days"] = None
        warnings = [
            "no transfer to this target was found. The local law will steer, and may stall; the"
            " board will try again as the orbit changes"
        ]
    if arrival < math.inf:
        facts["transfer_days"] = arrival / DAY
        facts["arrival_date"] = f"{utc_date(mission.epoch, arrival)}+00:00"
    return Design(design.table, facts | design.facts, (*warnings, *design.warnings), transfer)


def out_of_reach(mission: OrbitMission, days: float) -> str:
    return (
        f"the target cannot be reached in the {mission.duration / DAY:,.4g} days allowed: the"
        f" quickest transfer takes {days:,.4g} days"
    )


def _predicted(
    mission: OrbitMission, plan: Transfer, flown: Rehearsal | None
) -> tuple[Transfer, list[str]]:
    least, averaging = plan.duration, _why_averaging_fails(mission, plan.orbits)
    cause = averaging or _why_slow(mission)
    arrival = _arrival(least, flown) if flown else None
    if flown is None or arrival is None:
        return plan, [_unsure(least, cause)] if cause else []
    because = f", because {cause}" if cause else ""
    if arrival == math.inf:
        return plan, [
            f"do not rely on the {least / DAY:,.4g} days of the plan: in rehearsal the sail had not"
            f" arrived by day {flown.end / DAY:,.4g}{because}"
        ]
    if 0 < flown.arrival < math.inf and abs(arrival / least - 1) > _AGREES:
        predicted = replace(plan, times=flown.path["time"].copy(), orbits=flown.orbits)
    else:
        predicted = replace(plan, times=plan.times * max(arrival / least, 1.0))
    if is_late(mission, arrival, least):
        return predicted, [
            f"do not rely on the time closely: in rehearsal the transfer took {arrival / DAY:,.4g}"
            f" days, and not the {least / DAY:,.4g} of its plan{because}"
        ]
    if not averaging and plan.plan["has_arcs"] and is_late(mission, least, arrival):
        return predicted, [
            f"do not rely on the time closely: the rehearsal came within the tolerances after"
            f" {arrival / DAY:,.4g} days, but a flight that just misses them then will take about"
            f" the {least / DAY:,.4g} of the plan"
        ]
    return predicted, [_unsure(predicted.duration, averaging)] if averaging else []


def _arrival(least: float, flown: Rehearsal) -> float | None:
    """One that was cut short goes on at the rate that it showed. None if it showed too little."""
    if flown.is_whole or flown.arrival < math.inf:
        return flown.arrival
    if flown.replanned < _LEAST_SEEN * least or not flown.forecast:
        return math.inf if flown.end > _LATE * least else None
    gained = least - (flown.forecast - flown.replanned)
    return least * flown.replanned / gained if gained > 0 else math.inf


def _unsure(duration: float, cause: str) -> str:
    return f"do not rely on the {duration / DAY:,.4g} days of this transfer, because {cause}"


def _turns_slowly(mission: OrbitMission) -> bool:
    orbit = mission.orbit
    at_periapsis = orbit.period * (1 - orbit.e) ** 1.5
    return 0.5 * math.pi / mission.slew_limit > _SLOW_TURN * at_periapsis


def _why_slow(mission: OrbitMission) -> str:
    if not _turns_slowly(mission):
        return ""
    turns = mission.slew_limit * mission.orbit.period / math.tau
    return (
        f"the plan turns the sail at once, and its slew limit of"
        f" {math.degrees(mission.slew_limit):.3g}°/s allows {turns:.3g} turns an orbit"
    )


def _why_averaging_fails(mission: OrbitMission, orbits: list[Ellipse]) -> str:
    """Averaging needs an orbit that changes little in one revolution."""
    body, others = mission.orbit.body, mission.environment.third_bodies
    far, widest = max(orbit.a * (1 + orbit.e) for orbit in orbits), max(orbit.a for orbit in orbits)
    tides = {}
    if (ruler := ruling_body(mission)) in others:
        tides[ruler] = 2 / 3 * (far / hill_radius(mission.orbit.body, mission.day)) ** 3
    if body.path == "earth" and "moon" in others:
        near = min(far / MOON_DISTANCE, 0.9)  # the tide on the line to the Moon
        tides["moon"] = BODIES["moon"].mu / body.mu * near**2 * ((1 - near) ** -2 - 1)
    name, tide = max(tides.items(), key=lambda each: each[1], default=("", 0.0))
    if tide > _STRONG_TIDE:
        size = f"be {tide:.1%} of" if tide < 0.5 else "rival"
        return (
            f"averaging over an orbit fails here. The orbit reaches {far / 1e3:,.0f} km, where the"
            f" {name.title()}'s tide can {size} the gravity of {body.name}"
        )
    if (strength := epoch_acceleration(mission) * widest**2 / body.mu) > _STRONG_SAIL:
        days = period(body.mu, max(orbits, key=lambda orbit: orbit.a)) / DAY
        return (
            f"averaging over an orbit fails here. One revolution takes up to {days:,.3g} days, and"
            f" sunlight is then {strength:.1%} of the gravity of {body.name}"
        )
    return ""
