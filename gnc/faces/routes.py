"""The two ways in which a sail that keeps one face lit can reach a normal.

Where the best normal jumps across edge-on, a sail with two good faces slews a little and lights the
other. This one needs a half turn. The direct route takes it through face-on, and the other goes
round the Sun line while edge-on, where there is no force.

Every normal here is the one out of the dark face.
"""

import math

from gnc.jit import inlined, kernel
from gnc.physics.vectors import Vector, across, combine, cross, dot, scale, tilt

DIRECT, ROUND_THE_RIM = 0, 1

# The cosine of a cone angle that counts as edge-on. The Sun moves after a normal is chosen.
_EDGE_ON = 0.02
_LEAD = math.radians(60)  # of a waypoint; under 90°, so that its nearer sign is the right one
_LEAD_COS = math.cos(_LEAD)
_RIM = math.radians(89.9)  # so that rounding leaves no doubt of which face a waypoint lights


@inlined
def on_lit_side(wanted: Vector, sunlight: Vector, normal: Vector) -> Vector:
    """`wanted` with the sign that lights the face. Edge-on, that is the sign nearer `normal`."""
    facing = dot(wanted, sunlight)
    sign = math.copysign(1.0, facing if abs(facing) > _EDGE_ON else dot(wanted, normal))
    wanted = scale(sign, wanted)
    return wanted if sign * facing >= 0.0 else across(sunlight, wanted)


@kernel
def waypoint(route: int, normal: Vector, target: Vector, sunlight: Vector) -> Vector:
    """Where to slew along a great circle from `normal`, to follow this route to `target`."""
    if dot(normal, target) >= _LEAD_COS:
        return target
    if route == DIRECT:
        ahead = tilt(normal, target, _LEAD)
        return ahead if dot(ahead, sunlight) > math.cos(_RIM) else tilt(sunlight, ahead, _RIM)
    side = across(sunlight, normal)
    turning = cross(sunlight, side)
    clock = math.atan2(dot(target, turning), dot(target, side))
    cone = math.acos(min(max(dot(target, sunlight), 0.0), 1.0))
    # It leaves the rim along a slope, and not at a corner.
    cone = min(cone + 0.5 * max(abs(clock) - _LEAD, 0.0), _RIM)
    clock = min(max(clock, -_LEAD), _LEAD)
    return tilt(sunlight, combine(math.cos(clock), side, math.sin(clock), turning), cone)


@kernel
def slewed(
    route: int, normal: Vector, target: Vector, sunlight: Vector, slew: tuple[float, float]
) -> Vector:
    """The normal after one slew along the route. `slew` is the cosine and sine of its angle."""
    cos, sin = slew
    if dot(normal, target) >= cos:
        return target
    return combine(cos, normal, sin, across(normal, waypoint(route, normal, target, sunlight)))
