"""Whether a state of an ephemeris follows from the one beside it."""

import math
from decimal import Decimal

import numpy as np

from ground.astro.bodies import BODIES
from ground.astro.coasting import coast
from ground.errors import InputError
from ground.formats.entries import STATE_KEYS
from ground.formats.segments import Segment

# What coasting leaves out: a share of gravity for its other terms, and a strong sail's m/s².
_GRAVITY_SHARE, _THRUST = 2e-4, 2e-3
_GROSS = 30  # times that allowance, which drag and low thrust do not reach
_OTHER_EPHEMERIS = 1e4  # m, by which the file's maker may have placed the centre elsewhere
_MOST_ORBITS = 3  # between states that can still be compared


def check_continuity(segment: Segment, centre: str, ends_file: bool) -> list[str]:
    """Warns of a jump at the nearest state. Refuses a file's last, if only its last number jumps.

    That is what a cut leaves. A manoeuvre would also have moved the position. `centre` is the body
    that is orbited, whichever one the file's states are from.
    """
    row, other = segment.nearest, segment.neighbour
    if other is None or not (span := abs(row.time - other.time)):
        return []
    body = BODIES[centre]
    state, start = segment.state_from(centre, row), segment.state_from(centre, other)
    radius = min(math.hypot(*state[:3]), math.hypot(*start[:3]))
    if radius < body.radius or np.abs(start).max() > 1e15:
        return []
    gravity = body.mu / radius**2
    if (angle := span * math.sqrt(gravity / radius)) > _MOST_ORBITS * math.tau:
        return []
    digits = [Decimal(other.entry[key].text.replace("\u2212", "-")) for key in STATE_KEYS[3:]]
    rounding = 2e3 * 10.0 ** min(0, *(int(each.as_tuple().exponent) for each in digits))
    share = _GRAVITY_SHARE + 3 * _OTHER_EPHEMERIS * (segment.origin != centre) / radius
    allowed = ((share * gravity + _THRUST) * span + rounding) * (1 + angle)
    residuals = (state - coast(body, start, row.time - other.time, j2) for j2 in (True, False))
    residual = min(residuals, key=lambda each: math.hypot(*each[3:]))
    jump, rest = math.hypot(*residual[3:]), math.hypot(*residual[:3] / span, *residual[3:5])
    last = row.entry["Z_DOT"]
    if ends_file and row is segment.last and jump > allowed and rest < max(allowed, jump / 10):
        raise InputError(
            f"{last.where}: the last state does not follow from the one before: its Z_DOT,"
            f" {last.text}, is {jump / 1e3:.3g} km/s out. The file may have been cut short. Copy it"
            " again, or remove this state."
        )
    if max(jump, rest) <= _GROSS * allowed:
        return []
    return [
        f"{last.where}: this state does not follow from the one beside it, by"
        f" {math.hypot(*residual[:3]) / 1e3:.3g} km and {jump / 1e3:.3g} km/s. Check for a wrong"
        " number or unit, or a manoeuvre inside the segment"
    ]
