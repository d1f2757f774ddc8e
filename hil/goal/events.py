"""What the board's events add to the verdict on a goal."""

from gnc.events import MEANINGS, Event
from ground.laws.own import own_choices
from ground.mission.common import Mission
from hil.faults.spacecraft import STATE_KINDS
from hil.goal.verdict import Goal

_OF_THE_STATE = (
    Event.BAD_STATE,
    Event.IMPOSSIBLE_STATE,
    Event.STALE_STATE,
    Event.STATE_JUMPED,
    Event.NAVIGATION_LOST,
)
_NO_NORMAL = (
    "Guidance failed (SOLVER_FAILED). Your law does if its normal is zero, or if its normal,"
    " lightness or reflectivity is not finite."
)
_STEERED = Event.REPLANNED | Event.HANDED_OVER | Event.ON_TARGET


def with_events(goal: Goal, mission: Mission, events: int) -> Goal:
    """`events` has a bit for each that the board raised at any step."""
    if events & Event.SOLVER_FAILED and own_choices(mission):  # a miss even with no goal
        return Goal("missed", f"{goal.text * (goal.status != 'none')} {_NO_NORMAL}".strip())
    if goal.status == "none":
        return goal
    if events & Event.NO_TRANSFER:
        fallback = "For a time the board found no transfer, and fell back on the local law."
        goal = Goal(goal.status, f"{goal.text} {fallback}")
    if faults := [e for e in Event if events & e and _is_own_fault(e, mission)]:
        names = "; ".join(f"{MEANINGS[event].text} ({event.name})" for event in faults)
        return Goal("missed", f"{goal.text} There was a fault that nobody injected: {names}.")
    # Only a plan can tell this from a flight of an orbit or two.
    if events & Event.UNREACHABLE and not events & _STEERED and not mission.uploads:
        reason = "No control moves the orbit that way with those elements held, so the sail coasted"
        return Goal("missed", f"{goal.text} {reason}.")
    return goal


def _is_own_fault(event: Event, mission: Mission) -> bool:
    injected = {fault.kind for fault in mission.faults}
    if event in _OF_THE_STATE:
        return injected.isdisjoint(STATE_KINDS)
    if event == Event.LINK_SILENT:
        return "silence" not in injected
    return MEANINGS[event].severity == "fault"
