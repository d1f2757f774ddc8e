"""A mission's plan as lines for a terminal: the answer first, then the solver's own terms."""

import math

from ground.design.plan.mission_plan import MissionPlan, characteristic_mm_s2
from ground.digits import format_number
from ground.mission.element_keys import KEYS

_UNITS = {"km": " km", "deg": "°", "": ""}


def describe_plan(plan: MissionPlan) -> list[str]:
    forces = "radiation pressure, drag and lift" if plan.includes_drag else "radiation pressure"
    lines = [
        *_headline(plan),
        *([plan.constraint_cost.sentence()] if plan.constraint_cost else []),
        "",
        f"Mean elements over the first orbit, of {_duration(plan.period_days)}, with {forces}:",
        *_table(plan),
        *(f"note      {note}." for note in plan.notes),
    ]
    if any(plan.orbit_plan.costate.values()):
        lines += ["", *plan.orbit_plan.describe()]
    return lines


def hold_verdict(plan: MissionPlan) -> str:
    share, names = plan.authority_share, ", ".join(plan.problem.elements)
    verdict = f"{names} {'can' if plan.holdable else 'cannot'} be held"
    if share is None and plan.holdable:
        return f"{verdict}: the sail cannot oppose the drift, but it stays slight for the mission"
    if share is None:
        return f"{verdict}: no attitude of this sail opposes the drift"
    if share == 0:
        return f"{verdict}: there is no drift to cancel"
    return f"{verdict}: that takes {format_number(100 * share)} % of the sail's authority"


def _headline(plan: MissionPlan) -> list[str]:
    goal = [KEYS[name] for name in plan.problem.elements]
    if plan.only_holds:
        reached = ["The orbit starts on its target."] if plan.mission.guidance.target else []
        return [*reached, *_holding(plan, goal)]
    moved = [KEYS[name] for name, change in plan.problem.change.items() if change]
    if plan.to_target:
        moved = [key for key, left in plan.to_target.items() if left] or moved
    if plan.orbit_plan.status == "unreachable":
        way = "straight towards the target" if plan.to_target else "that way"
        lines = [f"This sail cannot move the first orbit {way}."]
        if any(_shown(plan, plan.per_day, key) for key in moved):
            lines.append(f"One day gives {_listed(plan.per_day, moved)} even so.")
    else:
        lines = [f"One orbit gives {_listed(plan.per_orbit, moved)}."]
        if plan.throttle is None:
            lines.append(f"One day gives {_listed(plan.per_day, moved)}.")
    if plan.orbit_plan.status == "not-converged":
        lines.insert(0, "The planner did not converge, so these figures are not to be trusted.")
    if plan.hold_cost:
        lines.append(f"{plan.hold_cost.sentence().capitalize()}.")
    if plan.to_target:
        lines.append(f"The target is {_listed(plan.to_target, moved)} away: {_time_to_go(plan)}.")
    return lines + (_holding(plan, goal) if plan.holdable is not None else [])


def _time_to_go(plan: MissionPlan) -> str:
    days = plan.target_days
    if days is None and plan.orbit_plan.status == "unreachable":
        return "a detour or a later orbit may still reach it"
    if days is None:
        return "the drift outruns the sail on this orbit"
    if plan.throttle is not None:
        return f"one orbit reaches it, throttled to {format_number(100 * plan.throttle)} %"
    return f"roughly {format_number(days)} days at this first orbit's rate"


def _holding(plan: MissionPlan, goal: list[str]) -> list[str]:
    lines = [f"On this orbit, {hold_verdict(plan)}."]
    if drifting := [key for key in goal if _shown(plan, plan.drift_per_orbit, key)]:
        lines.append(
            f"The drift to cancel is {_listed(plan.drift_per_orbit, drifting)} an orbit,"
            f" or {_listed(plan.drift_per_day, drifting)} a day."
        )
    limit = plan.mission.sail.max_cone
    if limit < math.pi / 2 and drifting:
        lines.append(
            f"The sail cannot turn edge-on, so its force at the {math.degrees(limit):g}° cone limit"
            " counts as drift."
        )
    elif limit >= math.pi / 2 and plan.includes_drag:
        lines.append("Edge-on to both the Sun and the flow, the sail has no drag.")
    least, own = plan.least_characteristic_acceleration_mm_s2, characteristic_mm_s2(plan.mission)
    if least and least < own and not plan.holdable:
        lines.append(f"This sail is too strong: {least:.3g} mm/s² would do, and it has {own:.3g}.")
    elif least:
        lines.append(
            f"The least characteristic acceleration is {least:.3g} mm/s²; this sail has {own:.3g}."
        )
    elif not plan.holdable:
        lines.append("No other size of this sail would do.")
    return lines


def _table(plan: MissionPlan) -> list[str]:
    columns = {"per orbit": plan.per_orbit, "per day": plan.per_day}
    if any(_shown(plan, plan.drift_per_orbit, key) for key in plan.per_orbit):
        columns["drift per day"] = plan.drift_per_day
    goal = {KEYS[name] for name in plan.problem.elements}
    lines = [" " * 14 + "".join(f"{title:>15}" for title in columns)]
    for key in plan.per_orbit:
        cells = "".join(f"{_signed(_shown(plan, column, key)):>15}" for column in columns.values())
        lines.append(f"{key:<14}{cells}{'   in the goal' * (key in goal)}")
    return lines


def _shown(plan: MissionPlan, changes: dict[str, float], key: str) -> float:
    """Zero for what is only the error of the sums over nodes."""

    def size(key: str) -> float:
        unit = {"km": plan.problem.orbit.a / 1e3, "deg": math.degrees(1), "": 1.0}
        return abs(changes[key]) / unit[key.partition("_")[2]]

    return changes[key] if size(key) > max(1e-12, 1e-7 * max(map(size, changes))) else 0.0


def _listed(changes: dict[str, float], keys: list[str]) -> str:
    parts = (key.partition("_") for key in keys)
    return ", ".join(f"{n} {_signed(changes[n + bar + u])}{_UNITS[u]}" for n, bar, u in parts)


def _signed(value: float) -> str:
    return format_number(value, 4, "+" if value else "")


def _duration(days: float) -> str:
    return f"{format_number(days)} days" if days >= 2 else f"{24 * days:.3g} h"
