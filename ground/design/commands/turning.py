"""How the sail turns for a stored command, and how long that takes."""

import math

from gnc.pointing.directions import Kind
from ground.design.pointing.margins import acceleration, periapsis, slew_rate
from ground.mission.common import Mission
from ground.mission.directions import Direction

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
