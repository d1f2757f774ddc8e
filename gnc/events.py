"""The modes of the flight core, and the events it reports."""

from enum import IntEnum
from typing import NamedTuple


class Mode(IntEnum):
    STANDBY = 0
    GUIDANCE = 1
    SAFE = 2


class Event(IntEnum):
    """Each is one bit of a command's `events`."""

    REPLANNED = 1 << 0
    UNREACHABLE = 1 << 1
    SOLVER_FAILED = 1 << 2
    BAD_STATE = 1 << 3
    FEEDBACK_LIMITED = 1 << 4
    ON_TARGET = 1 << 5
    MPC_FELL_BACK = 1 << 6
    IMPOSSIBLE_STATE = 1 << 7
    STALE_STATE = 1 << 8
    STATE_JUMPED = 1 << 9
    LINK_SILENT = 1 << 10
    RESUMED = 1 << 11
    HANDED_OVER = 1 << 12
    STATE_REJECTED = 1 << 13
    PREDICTING = 1 << 14
    FILTER_RESTARTED = 1 << 15
    NAVIGATION_LOST = 1 << 16
    PLAN_KEPT = 1 << 17
    NO_TRANSFER = 1 << 18
    DETUMBLING = 1 << 19
    WHEEL_FULL = 1 << 20
    WHEEL_FAILED = 1 << 21
    GYRO_FAILED = 1 << 22
    CALIBRATING_GYRO = 1 << 23
    NEAR_FLOOR = 1 << 24
    NO_ESTIMATE = 1 << 25
    COMMANDED = 1 << 26
    CONSTRAINED = 1 << 27
    CHARGING = 1 << 28
    ATTITUDE_UNKNOWN = 1 << 29
    UNDERACTUATED = 1 << 30


class Meaning(NamedTuple):
    severity: str  # info, warning or fault
    text: str


MEANINGS = {
    Event.REPLANNED: Meaning("info", "a new orbit was planned"),
    Event.UNREACHABLE: Meaning(
        "warning", "no control moves the orbit that way with those elements held"
    ),
    Event.SOLVER_FAILED: Meaning("fault", "the solver did not converge"),
    Event.ON_TARGET: Meaning("info", "the orbit is on its target"),
    Event.HANDED_OVER: Meaning("info", "the local law took over the steering from the plan"),
    Event.MPC_FELL_BACK: Meaning("warning", "OSQP did not finish within its cap; LQR steered"),
    Event.BAD_STATE: Meaning("fault", "the state is not finite"),
    Event.IMPOSSIBLE_STATE: Meaning("fault", "no spacecraft could be in that state"),
    Event.STALE_STATE: Meaning("fault", "the state's time has not moved on"),
    Event.STATE_JUMPED: Meaning("fault", "the state does not follow from the last one"),
    Event.LINK_SILENT: Meaning("fault", "the board heard nothing for too long"),
    Event.RESUMED: Meaning("info", "guidance resumed after a fault"),
    Event.STATE_REJECTED: Meaning("warning", "the state is too far from the filter's prediction"),
    Event.PREDICTING: Meaning("warning", "the filter's prediction stood in for the state"),
    Event.FILTER_RESTARTED: Meaning("warning", "the filter was wrong, and began again"),
    Event.NAVIGATION_LOST: Meaning("fault", "the filter's prediction is too old or too uncertain"),
    Event.NO_ESTIMATE: Meaning("warning", "there was no estimate of the orbit to steer by"),
    Event.PLAN_KEPT: Meaning("warning", "a re-solve failed, so the last good plan was kept"),
    Event.NO_TRANSFER: Meaning("warning", "no transfer was found, so the local law steered"),
    Event.NEAR_FLOOR: Meaning("info", "the periapsis is near its floor, and is being held up"),
    Event.DETUMBLING: Meaning("warning", "the sail is turning too fast to steer, and is slowed"),
    Event.WHEEL_FULL: Meaning("warning", "a wheel is at its limit of momentum"),
    Event.WHEEL_FAILED: Meaning("warning", "a wheel does not follow its commands, and is given up"),
    Event.GYRO_FAILED: Meaning("warning", "the rate comes from the attitude sensor, not the gyro"),
    Event.CALIBRATING_GYRO: Meaning("info", "the sail coasts while the gyro's bias is measured"),
    Event.COMMANDED: Meaning("info", "a stored command has the attitude"),
    Event.CONSTRAINED: Meaning("info", "a pointing constraint moved the sail's normal"),
    Event.CHARGING: Meaning("info", "thrust is given up to keep the battery's charge"),
    Event.ATTITUDE_UNKNOWN: Meaning("warning", "the sensors do not yet give the attitude"),
    Event.UNDERACTUATED: Meaning("info", "the rods give torques that the wheels cannot"),
    Event.FEEDBACK_LIMITED: Meaning(
        "warning", "the held elements have drifted further than one orbit can bring back"
    ),
}
