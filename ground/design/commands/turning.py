"""How the sail turns for a stored command, and how long that takes."""

import math

import numpy as np

from gnc.pointing.directions import Kind
from gnc.records import Array
from ground.design.pointing.margins import acceleration, periapsis, slew_rate
from ground.mission.commands import StoredCommand
from ground.mission.common import Mission
from ground.mission.directions import Direction
from ground.mission.timeline import mission_timeline

_DETOUR = 1.25  # of a slew's time, for a target that moves and a way round the constraints
_SETTLING, _BAND = 12.0, 0.25  # time constants of the attitude loop, and its usual rad in a step


def unloads_by_sunlight(mission: Mission) -> bool:
    """If so it faces the Sun to unload. With rods it is edge-on."""
    body = mission.attitude
    return bool(body and not body.max_dipole.any())


def turn_time(mission: Mission, angle: float, most_rate: float = math.inf) -> float:
    """From rest to rest, about the worst axis."""
    rate = min(mission.sail.max_slew, most_rate)
    if not mission.attitude:
        return angle / rate
    if mission.attitude.wheels.span_three_axes:
        rate = min(rate, slew_rate(mission))
    speeding = acceleration(mission)
    rate = min(rate, math.sqrt(angle * speeding))
    return float(angle / rate + rate / speeding)


def longest_slew(mission: Mission, direction: Direction | None, most_rate: float) -> float:
    """An axis may be half a turn from its direction. Edge-on is a quarter, with no roll."""
    may_roll = direction or mission.pointing or mission.power or mission.sail.lit_face
    turning = _DETOUR * turn_time(mission, math.pi if may_roll else math.pi / 2, most_rate)
    if direction and direction.kind != Kind.SUN and mission.surroundings.period:
        radius, speed = periapsis(mission)  # where it runs away fastest
        rate = min(mission.slew_limit, most_rate)
        turning = max(turning, turn_time(mission, math.pi, max(rate - speed / radius, rate / 4)))
    if not (body := mission.attitude):
        return turning + mission.step
    return turning + _SETTLING / (body.bandwidth or _BAND / mission.step)


def due_times(mission: Mission, command: StoredCommand) -> tuple[Array, Array]:
    """For each of its spans of the timeline: when the sail should be there, and when it is let go.

    A point is due at its time, and any other after a slew. One that could not begin its slew early
    is allowed the time for it. Where that is past its end, it is due in its last step.
    """
    timeline = mission_timeline(mission)
    is_new = np.append(True, np.diff(timeline.commands) != 0)
    runs = np.cumsum(is_new) - 1
    began, ends = timeline.begins[is_new][runs], timeline.ends[np.roll(is_new, -1)][runs]
    turning = command.lead if command.action == "point" else command.slew_time
    has_lead = began + turning <= timeline.due + 1e-6 * mission.step
    settled = began + np.where(has_lead, turning, command.slew_time)
    return np.fmax(np.fmin(settled, ends - mission.step), timeline.due), ends
