"""The judge's findings in words, with km, degrees and days. All that a user reads is made here."""

import math
from collections.abc import Callable
from itertools import groupby
from types import SimpleNamespace
from typing import Any

from ground.astro.timescales import DAY
from ground.digits import format_number
from hil.judge.verdict import Finding, Goal, status_of

Phrases = dict[str, Callable[[Any], str]]  # each takes a finding's values, `day` and `missed`

_NO_GOAL = "A baseline law has no goal."


def goal_of(findings: list[Finding]) -> Goal:
    status, rows = status_of(findings), statements(findings)
    text = " ".join(text if term == "Note" else f"{term}: {text}" for term, text in rows)
    shares = [share for f in findings if (share := f.values.get("share_of_plan")) is not None]
    missed = [f.day for f in findings if f.status == "missed" and f.day is not None]
    text = f"{_NO_GOAL} {text}".strip() if status == "none" else text
    return Goal(status, text, min(shares, default=None), min(missed, default=None), findings)


def statements(findings: list[Finding]) -> list[tuple[str, str]]:
    """Terms and their sentences: what each goal asked and got, and then notes on the flight."""
    of_goals = [each for each in findings if each.kind not in _NOTES]
    goals = [(day, [*group]) for day, group in groupby(of_goals, lambda f: f.goal_from_day or 0)]
    rows = []
    for day, group in goals:
        asked = f"From day {day:.3g}: Asked" if day or len(goals) > 1 else "Asked"
        for term, phrases, joint in (
            (asked, _ASKED, ", "),
            ("Lost", _LOST, "; "),
            ("Got", _GOT, "; "),
            ("Against it", _CAUSES, "; "),
        ):
            if clauses := [phrase(each) for each in group if each.kind in phrases]:
                rows.append((term, f"{joint.join(clauses)}."))
    return rows + [("Note", f"{phrase(each)}.") for each in findings if each.kind in _NOTES]


def phrase(finding: Finding) -> str:
    told = SimpleNamespace(day=finding.day, missed=finding.status == "missed", **finding.values)
    return _PHRASES[finding.kind](told)


def amount(key: str, value: float, sign: str = "") -> str:
    return format_number(value, sign=sign) + _unit(key)


def days(seconds: float) -> str:
    return _days(seconds / DAY)


def _days(count: float) -> str:
    text = format_number(count)
    return f"{text} day" if text == "1" else f"{text} days"


def _day(day: float) -> str:
    return f"day {format_number(day)}"


def _km(distance: float) -> str:
    return f"{distance / 1e6:,.1f} million km" if distance >= 1e6 else amount("_km", distance)


def _percent(share: float) -> str:
    places = 0 if abs(share) >= 0.1 or abs(share) < 5e-4 else 1
    return f"{round(100 * share, places) + 0.0:,.{places}f} %"


def _unit(key: str) -> str:
    return {"km": " km", "deg": "°"}.get(key.rpartition("_")[2], "")


def _precisely(key: str, value: float, tolerance: float) -> str:
    """To a tenth of the tolerance. An angle is given within one turn."""
    places = min(max(math.ceil(-math.log10(tolerance / 10)), 0), 12)
    value = round(value, places) % 360 if key.endswith("_deg") else value
    digits = f"{value:,.{places}f}"
    return (digits.rstrip("0").rstrip(".") if places else digits) + _unit(key)


def _target(v: Any) -> str:
    values = (
        f"{key.removesuffix('_km').removesuffix('_deg')} = {_precisely(key, x, v.tolerance)}"
        for key, x in v.target.items()
    )
    return f"reach {' and '.join(values)} within {amount(v.key, v.tolerance)}"


def _error(v: Any) -> str:
    value = "" if v.value is None else f"= {_precisely(v.key, v.value, v.tolerance)}, "
    start = "" if v.first_error is None else f" ({amount(v.key, v.first_error)} at the start)"
    return f"{v.element} {value}{amount(v.key, v.error)} off{start}"


def _of_plan(share: float, what: str) -> str:
    return f"{_percent(share)} of the planned {what}"


def _change(v: Any) -> str:
    moved = f"{v.element} {amount(v.key, v.change, '+')} in {_days(v.days)}"
    if v.share_of_plan is None:
        planned = "where the plan expects no progress"
    else:
        planned = _of_plan(v.share_of_plan, "change")
    if not v.missed:
        return f"{moved}, {planned}"
    planned += " by the sail's own force" * v.is_own
    return f"{_shortfall(v)} in {v.element}: {moved}, {planned}, and {_least(v)}"


def _approach(v: Any) -> str:
    if v.share_of_plan is None:
        return f"the plan is to wait for all of these {_days(v.days)}"
    made = f"{_of_plan(v.share_of_plan, 'progress')} in {_days(v.days)}"
    if v.missed:
        return f"{_shortfall(v)}: {made}, and {_least(v)}"
    return made + (f", of a transfer of {_days(v.planned_days)}" if v.planned_days else "")


def _shortfall(v: Any) -> str:
    return "too little progress" if (v.share_of_plan or 0) >= 5e-4 else "no progress"


def _least(v: Any) -> str:
    return f"the least share is {100 * v.least_share:g} %"


def _on_target(v: Any) -> str:
    rate = "" if v.share_of_plan is None else f", at {_of_plan(v.share_of_plan, 'rate')}"
    return f"on target from {_day(v.day)}{rate}"


def _held(v: Any) -> str:
    worst = amount(v.key, v.worst)
    if v.missed:
        return f"{v.element} left its tolerance by {_day(v.day)}, and strayed {worst}"
    return f"{v.element} stayed within {worst}"


def _floor(v: Any) -> str:
    if v.missed:
        return (
            f"the periapsis went below its floor of {v.floor_km:,.1f} km by {_day(v.day)}, to"
            f" {v.lowest_km:,.1f} km"
        )
    return f"the periapsis kept above its floor, at {v.lowest_km:,.1f} km or more"


def _fall(v: Any) -> str:
    return f"the sail {f'hit {v.body}' if v.body else 're-entered'} after {_days(v.day)}"


def _date(date: str) -> str:
    return f"{date[:16].replace('T', ' ')} UTC"


def _station(v: Any) -> str:
    within = f"within {v.tolerance_km:,.10g} km of the reference"
    return (f"arrive {within} in " if v.arrives else f"keep {within} for ") + _days(v.days)


def _tolerance(v: Any) -> str:
    return f"the tolerance of {v.tolerance_km:,.10g} km"


def _station_kept(v: Any) -> str:
    return f"it kept within {_tolerance(v)} {f'from {_day(v.day)}' if v.day else 'throughout'}"


def _station_lost(v: Any) -> str:
    how = "when it left the tolerance for good" if v.was_kept else "having never come within it"
    return f"the sail was lost on {_day(v.day)}, {how}"


def _view(v: Any) -> str:
    seen = f"its lowest elevation was {v.lowest_deg:.3f}°"
    return _purpose(v, seen, f"{v.asked_deg:g}° was asked")


def _sun_angle(v: Any) -> str:
    seen = f"its least angle from the Sun was {v.lowest_deg:.3f}°"
    return _purpose(v, seen, f"{v.asked_deg:g}° was asked")


def _occultation(v: Any) -> str:
    seen = f"the Sun showed by {v.worst_percent:.2f} %"
    seen += "" if v.missed else " or less at each observation"
    return _purpose(v, seen, f"{v.allowed_percent:g} % is allowed")


def _purpose(v: Any, seen: str, asked: str) -> str:
    if v.missed:
        return f"the sail failed its purpose: {seen} on day {v.day:,.1f}, where {asked}"
    return f"{seen}, where {asked}"


def _lightness(v: Any) -> str:
    text = f"its lightness is {100 * abs(v.error):.3g} % {'low' if v.error < 0 else 'high'}"
    return text + ("" if v.margin is None else f", where the design absorbs {100 * v.margin:g} %")


_CRUISE_UNITS = {"position_km": "{} km", "velocity_m_s": "{} m/s", "a_au": "{} au in a"}
_CRUISE_UNITS |= {"e": "{} in e", "i_deg": "{}° in i", "raan_deg": "{}° in the node"}
_CRUISE_UNITS |= {"argp_deg": "{}° in the perihelion", "a_km": "{} km in a"}
_CRUISE_UNITS |= {"plane_deg": "{}° in the plane"}


def _amounts(values: dict[str, float]) -> str:
    *most, last = (_CRUISE_UNITS[key].format(format_number(value)) for key, value in values.items())
    return f"{', '.join(most)} and {last}" if most else last


def _cruise(v: Any) -> str:
    asked = f"{'rendezvous with' if v.is_body else 'reach'} {v.target}"
    limit = "" if v.days is None else f", in {_days(v.days)} or less"
    return f"{asked}, within {_amounts(v.tolerance)}{limit}"


def _course_ended(v: Any) -> str:
    what = "its course ended" if v.missed else "arrived"
    rate = "" if v.share_of_plan is None else f", at {_of_plan(v.share_of_plan, 'rate')}"
    return f"{what} after {_days(v.day)}{rate}, off by {_amounts(v.errors)}"


def _not_captured(v: Any) -> str:
    if v.apoapsis_km is None:
        return f"it is not captured, but on a hyperbola {_km(v.distance_km)} from {v.body}"
    return (
        f"it is not safely captured: its orbit of {v.body}, from {_km(v.periapsis_km)} to"
        f" {_km(v.apoapsis_km)}, does not lie between the floor and the Hill sphere"
    )


def _on_its_way(v: Any) -> str:
    over = f" over the limit of {amount('_km', v.limit_km)}," * (v.error_km > v.limit_km)
    return (
        f"after {_days(v.day)} it is {amount('_km', v.error_km)} from its course,{over} with"
        f" {_days(v.days_to_go)} to go"
    )


def _turned_away(v: Any) -> str:
    made = _of_plan(v.share_of_plan, "progress")
    return f"from {_day(v.day)} it drew away from its course, at {made}, and {_least(v)}"


def _wheel_full(v: Any) -> str:
    never = ", and the sail never shed the momentum that it started with" * v.is_tumbling
    return f"A wheel was full for {100 * v.share_of_time:.3g} % of the time{never}"


def _allowance(v: Any) -> str:
    left = f"{_percent(v.share_left)} of the sail's gain is left by {' and '.join(v.causes)}"
    left += f", from {_day(v.day)}" * (v.day > 0)
    if v.is_allowed:
        return f"The plan allows for this: {left}"
    return f"Only {left}, which is too little for the plan to be lowered"


_UNSTEERED = {
    "out of guidance": "it was hardly ever in the guidance mode",
    "commanded": "stored commands had the attitude for nearly all of the time",
    "still": "it has kept one attitude",
    "facing the Sun": "it has only faced the Sun",
    "edge-on": "it has stayed edge-on",
    "no better": "a sail that faced the Sun or coasted would have done about as well",
}
_ENDINGS = {"re-entry": "re-enter", "escape": "escape", "arrival": "arrive"}

_ASKED: Phrases = {
    "asked-change": lambda v: f"{'raise' if v.raises else 'lower'} {v.element}",
    "asked-target": _target,
    "asked-hold": lambda v: f"hold {v.element} within {amount(v.key, v.tolerance)}",
    "asked-ending": lambda v: f"{_ENDINGS[v.until]} within {_days(v.days)}",
    "asked-station": _station,
    "asked-cruise": _cruise,
}
_LOST: Phrases = {
    "came-down": lambda v: _fall(v) + '. If that is the goal, set until = "re-entry"' * v.lowers,
    "escaped-unasked": lambda v: f"the sail escaped on {_day(v.day)}",
    "hit": lambda v: f"the sail hit {v.body} on {_day(v.day)}",
    "running-away": lambda _: "the sail is running away, though still within the tolerance",
    "station-lost": _station_lost,
}
_GOT: Phrases = {
    "change": _change,
    "under-one-orbit": lambda _: "under one orbit was flown, so only its steering is judged",
    "cannot-gain": lambda _: "no steering makes progress on this orbit",
    "not-steered": lambda v: f"the sail has not steered for its goal: {_UNSTEERED[v.how]}",
    "approach": _approach,
    "stalled": lambda v: (
        f"the approach has stalled, with {_percent(v.late_share)} of the planned progress since"
        f" {_day(v.day)}"
    ),
    "neglected": lambda v: f"but in {v.element} only {_of_plan(v.share_of_plan, 'progress')}",
    "strayed": lambda _: "it is further from its target, and off the transfer's path",
    "on-target": _on_target,
    "left-target": lambda v: f"it was on target, and left it by {_day(v.day)}",
    "error": _error,
    "held": _held,
    "floor": _floor,
    "no-arrival": lambda v: f"no arrival in {_days(v.day)}",
    "re-entered": lambda v: f"{_fall(v)}, at {_date(v.date)}",
    "no-re-entry": lambda v: (
        f"no re-entry in {_days(v.day)}; periapsis went from {v.first_km:,.0f} to"
        f" {v.last_km:,.0f} km up"
    ),
    "escaped": lambda v: (
        f"the sail escaped after {_days(v.day)}, at {_date(v.date)}, and ended with C3 at"
        f" {v.c3_km2_s2:.3g} km²/s²"
    ),
    "no-escape": lambda v: f"no escape in {_days(v.day)}, with C3 at {v.c3_km2_s2:.3g} km²/s²",
    "arrived": lambda v: f"it arrived on {_day(v.day)}",
    "station-not-reached": lambda _: "it did not arrive",
    "station-kept": _station_kept,
    "station-left": lambda v: (
        f"it was on station, left {_tolerance(v)} on {_day(v.day)}, and strayed {_km(v.worst_km)}"
    ),
    "drifting-out": lambda _: "it is drifting out of the tolerance",
    "converging": lambda v: f"it started {_km(v.first_km)} off, and is converging as designed",
    "too-soon": lambda _: "it is too soon to converge, and the sail is not past saving",
    "swinging": lambda v: f"it swings out to {_km(v.worst_km)}, beyond the tolerance",
    "not-converging": lambda _: "it is not converging on the tolerance",
    "distance": lambda v: f"it ends {_km(v.distance_km)} from its reference on {_day(v.day)}",
    "due": lambda v: f"its {v.event} is still to come, on day {v.day:,.1f}",
    "joined": lambda v: (
        f"its join took {_days(v.day)}, and it kept within {_km(v.worst_km)} of that path"
    ),
    "view": _view,
    "sun-angle": _sun_angle,
    "occultation": _occultation,
    "course-ended": _course_ended,
    "not-captured": _not_captured,
    "under-berth-floor": lambda v: (
        f"it came to {_km(v.lowest_km)} from the centre of {v.body}, inside {_km(v.floor_km)}"
    ),
    "on-its-way": _on_its_way,
    "turned-away": _turned_away,
    "too-near-the-sun": lambda v: (
        f"it came to {v.nearest_au:.4f} au from the Sun, inside {v.limit_au:.4g} au"
    ),
}
_CAUSES: Phrases = {
    "lightness-error": _lightness,
    "injection": lambda v: f"it started {_km(v.position_km)} and {v.velocity_m_s:.3g} m/s off",
    "wear": lambda v: f"its reflectivity falls by {100 * v.loss:.3g} %",
    "other-optics": lambda _: "its optics are not the model's",
    "eccentric-planet": lambda _: "the planet's orbit is eccentric",
    "moon": lambda _: "the Moon pulls on it",
    "moon-moves-earth": lambda _: (
        "the Moon moves the Earth off the barycentre, which the reference follows"
    ),
    "noise": lambda _: "its navigation is noisy",
    "no-disturbance": lambda _: "nothing in the scenario, so the control is at fault",
}
_NOTES: Phrases = {
    "outside-guidance": lambda v: (
        f"The board was outside the guidance mode for {v.steps:,} of {v.flown_steps:,} steps"
        + f", {v.safe_steps:,} of them in the safe mode" * (v.safe_steps > 0)
    ),
    "commanded": lambda v: (
        f"Stored commands took {_percent(v.share_of_time)} of the time, with their slews"
    ),
    "allowance": _allowance,
    "no-normal": lambda _: (
        "Guidance failed (SOLVER_FAILED). Your law does if its normal is zero, or if its normal,"
        " lightness or reflectivity is not finite"
    ),
    "no-transfer": lambda _: (
        "For a time the board found no transfer, and fell back on the local law"
    ),
    "fault": lambda v: f"There was a fault that nobody injected: {v.meaning} ({v.event})",
    "coasted": lambda _: (
        "No control moves the orbit that way with those elements held, so the sail coasted"
    ),
    "no-sail-force": lambda v: (
        f"The plant's sail gives {_percent(v.share)} of the force that the scenario states, so"
        " nothing that came about was its doing"
    ),
    "too-few-wheels": lambda _: "It ends with too few working wheels to steer the sail",
    "wheel-full": _wheel_full,
    "phases": lambda f: f.cause.rstrip("."),
}
_PHRASES = _ASKED | _LOST | _GOT | _CAUSES | _NOTES

NO_GOAL = goal_of([])
