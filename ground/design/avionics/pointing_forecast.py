"""Which constraints a rehearsed flight breaks, and why."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gnc.attitude.wheels import FULL
from gnc.records import Array
from ground.design.avionics.pointing_rehearsal import Rehearsed
from ground.design.pointing.excuse import Excuse, longest_excuse
from ground.design.pointing.margins import direction_error, margins, slew_rate
from ground.design.pointing.search import matrices_of
from ground.mission.common import Mission
from ground.mission.pointing import Constraint

_USUAL = 0.5  # of the worst error of knowledge, that a long stay beside a bound will meet
_MORE_WHEELS = "Fit more wheels, or stronger rods"


class Trouble(NamedTuple):
    text: str
    fails: bool


def counted_clearances(mission: Mission, flown: Rehearsed) -> Array:
    """A row for each constraint, with π where the check excuses the start."""
    assert mission.pointing
    is_excused = Excuse(mission).covers(flown.track, flown.quaternions, flown.rates)
    return np.where(
        is_excused, math.pi, mission.pointing.clearances(flown.track, flown.quaternions)
    )


def most_given_up(mission: Mission, flown: Rehearsed) -> float:
    """Of the normal, beside a bound. A twentieth of the steps are left out, for slews."""
    assert mission.pointing
    cosines = np.abs(np.sum(matrices_of(flown.quaternions)[1:, :, 2] * flown.wanted[1:], axis=1))
    clear = mission.pointing.clearances(flown.track, flown.quaternions).min(axis=0)[1:]
    given_up = np.arccos(cosines.clip(0, 1)) * (clear < 2 * margins(mission)[0])
    return float(np.quantile(given_up, 0.95))


def troubles(
    mission: Mission, flown: Rehearsed, clearances: Array, knowledge: float
) -> Iterator[Trouble]:
    """`knowledge` is the worst error of the board's attitude, in rad."""
    assert mission.pointing
    for constraint, clear in zip(mission.pointing.constraints, clearances, strict=True):
        unknown = knowledge + direction_error(mission, constraint.direction)
        if clear.min() < 0:
            first = int(np.argmax(clear < 0))
            yield Trouble(
                f"{constraint} will be broken from {flown.track.times[first]:,.0f} s, by up to"
                f" {_deg(-clear.min())}: {_cause(mission, constraint, flown, first)}",
                True,
            )
        elif clear.min() < unknown:
            fails = bool(clear.min() < _USUAL * unknown)
            yield Trouble(
                f"{constraint} {'will' if fails else 'may'} be broken: the sail comes within"
                f" {_deg(clear.min())} of its bound, and the board knows that angle only to"
                f" {_deg(unknown)}. Widen the constraints, or fit better sensors",
                fails,
            )


def _cause(mission: Mission, constraint: Constraint, flown: Rehearsed, first: int) -> str:
    times, attitude, excuse = flown.track.times, mission.attitude, longest_excuse(mission)
    before = slice(max(first - 300, 0), first + 1)
    is_tumbling = (
        attitude and attitude.rate.any() and flown.rates[: first + 1].min() > slew_rate(mission)
    )
    if attitude and excuse and (times[first] <= excuse + mission.step or is_tumbling):
        start = "tumble of attitude.rate_deg_s" if attitude.rate.any() else "attitude.quaternion"
        return (
            f"the sail has not recovered from the {start} within the {excuse:,.0f} s that are"
            " excused at most. Start nearer to an allowed attitude, or fit larger actuators"
        )
    failures = (each.first_step or 0 for each in mission.faults if each.kind == "failed-wheel")
    if min(failures, default=math.inf) <= first:
        return f"a wheel has failed by then. {_MORE_WHEELS}"
    directions = constraint.direction.along(
        flown.track.rows(slice(first - 1 if first else 0, first + 2))
    )
    sweep = float(np.linalg.norm(np.diff(directions, axis=0), axis=1).max(initial=0.0))
    moving, fastest = sweep / (times[1] - times[0]), slew_rate(mission)
    assert mission.pointing
    if not attitude and sweep / 2 > 0.5 * mission.pointing.room:
        return f"{constraint.direction.title} moves {_deg(sweep)} in one step. Shorten step_s"
    if moving > 0.8 * fastest:
        remedy = "Raise sail.max_slew_deg_s"
        if attitude and fastest < mission.sail.max_slew:
            remedy = "Fit larger wheels" if attitude.wheels.span_three_axes else _MORE_WHEELS
        rates = f"turns at {_deg(moving)}/s, and the sail at {_deg(fastest)}/s"
        return f"{constraint.direction.title} {rates}. {remedy}"
    if attitude and flown.fills[before].max() >= FULL:
        return "a wheel is full, so the sail cannot hold its attitude. Fit larger wheels or rods"
    if attitude and not attitude.wheels.span_three_axes:
        return f"the rods cannot turn or stop the sail in time. {_MORE_WHEELS}"
    if attitude and (error := flown.errors[before].max()) > math.radians(1):
        return f"the sail is {_deg(error)} off its command then. {_MORE_WHEELS}"
    return (
        "the allowed attitudes near the sail close up, and it cannot turn to others in time. Widen"
        " the constraints, or let it slew faster"
    )


def _deg(angle: float) -> str:
    return f"{math.degrees(angle):.3g}°"
