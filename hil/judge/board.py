"""What the board's modes and events add to the verdict."""

import numpy as np

from gnc.events import MEANINGS, Event
from ground.mission.common import Mission
from hil.faults import orbit_sensors
from hil.faults.spacecraft import STATE_KINDS
from hil.judge.verdict import Finding, Status, finding

# Totals over the steps before `time`. The last row is of the whole flight.
BOARD_LOG = np.dtype(
    [
        ("time", "f8"),
        ("steps", "i8"),
        ("guided_steps", "i8"),
        ("safe_steps", "i8"),
        ("events", "i8"),  # a bit for each that was raised
    ]
)

LEAST_IN_GUIDANCE = 0.05  # of the steps; with less, whatever came about was not guidance's doing

_OF_THE_STATE = (
    Event.BAD_STATE,
    Event.IMPOSSIBLE_STATE,
    Event.STALE_STATE,
    Event.STATE_JUMPED,
    Event.NAVIGATION_LOST,
)
_STEERED = Event.REPLANNED | Event.HANDED_OVER | Event.ON_TARGET


def guidance_share(log: np.ndarray) -> float:
    """Of the steps between its first row and its last."""
    steps, guided = (int(log[name][-1] - log[name][0]) for name in ("steps", "guided_steps"))
    return guided / steps if steps else 1.0


def board_findings(mission: Mission, log: np.ndarray, has_goal: bool) -> list[Finding]:
    events, found = int(log["events"][-1]), []

    def raised(event: Event) -> float:
        return log["time"][np.argmax(log["events"] & int(event) != 0)]

    if (outside := log["steps"] - log["guided_steps"])[-1]:
        steps = {"steps": outside[-1], "flown_steps": log["steps"][-1]}
        time, safe = log["time"][np.argmax(outside > 0)], log["safe_steps"][-1]
        # With no goal, a user's controller must still come to point the sail.
        is_judged = has_goal or mission.own_of("controller")
        is_too_often = is_judged and guidance_share(log) < LEAST_IN_GUIDANCE
        status: Status = "missed" if is_too_often else "none"
        found.append(finding("outside-guidance", status, time, safe_steps=safe, **steps))
    if events & Event.SOLVER_FAILED and mission.own_of("law"):  # a miss even with no goal
        found.append(finding("no-normal", "missed", raised(Event.SOLVER_FAILED)))
    elif has_goal:
        if events & Event.NO_TRANSFER:
            found.append(finding("no-transfer", "none", raised(Event.NO_TRANSFER)))
        found += [
            finding("fault", "missed", raised(e), event=e.name, meaning=MEANINGS[e].text)
            for e in Event
            if events & e and _is_own_fault(e, mission)
        ]
        if events & Event.UNREACHABLE and not events & _STEERED and _has_one_goal(mission):
            found.append(finding("coasted", "missed", raised(Event.UNREACHABLE)))
    return found


def _has_one_goal(mission: Mission) -> bool:
    return all(phase.guidance.has_first_goal for phase in mission.phases)


def _is_own_fault(event: Event, mission: Mission) -> bool:
    injected = {fault.kind for fault in mission.faults}
    if event == Event.NAVIGATION_LOST and not injected.isdisjoint(orbit_sensors.SPOILERS):
        return False
    if event in _OF_THE_STATE:
        return injected.isdisjoint(STATE_KINDS)
    if event == Event.LINK_SILENT:
        return "silence" not in injected
    return MEANINGS[event].severity == "fault"
