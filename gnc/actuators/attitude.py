"""From a wanted force to a sail normal, and from a normal to a quaternion within the limits."""

import math

from gnc.jit import kernel
from gnc.physics.quaternions import Quaternion, body_z, swing
from gnc.physics.sail import force_profile
from gnc.physics.vectors import Vector, across, angle_between, combine, dot, scale, subtract, tilt

_SCAN = 48


@kernel
def normal_for_force(b: Vector, max_cone: float, sunlight: Vector, force: Vector) -> Vector:
    """The normal, within the cone limit, whose force is nearest to `force` (in units of ε)."""
    side = across(sunlight, force)
    along, sideways = dot(force, sunlight), dot(force, side)
    spacing = 2.0 * max_cone / _SCAN
    best = max_cone
    least = math.inf
    # The distance has several local minima, so polish from every point of a scan.
    for i in range(_SCAN + 1):
        cone = max_cone - i * spacing
        low, high = max(cone - spacing, -max_cone), min(cone + spacing, max_cone)
        for _ in range(8):
            axial, lateral = force_profile(b, math.cos(cone), math.sin(cone))
            error_along, error_sideways = axial[0] - along, lateral[0] - sideways
            distance = error_along**2 + error_sideways**2
            if distance < least:
                best, least = cone, distance
            curvature = (
                axial[1] ** 2
                + lateral[1] ** 2
                + error_along * axial[2]
                + error_sideways * lateral[2]
            )
            cone -= (error_along * axial[1] + error_sideways * lateral[1]) / curvature
            if not (curvature > 0.0 and low <= cone <= high):
                break
    return combine(math.cos(best), sunlight, math.sin(best), side)


@kernel
def feathered(sunlight: Vector, normal: Vector) -> Vector:
    """The edge-on normal nearest to `normal`."""
    return across(sunlight, normal)


@kernel
def point_sail(
    attitude: Quaternion, wanted: Vector, sunlight: Vector, max_cone: float, max_turn: float
) -> Quaternion:
    """The next attitude of a slew towards the normal `wanted`, within the cone and slew limits.

    `max_turn` is in rad per step. The slew is about an axis in the sail's plane, so there is no
    roll, and the quaternion keeps its sign. Both faces are alike, so without a cone limit the
    nearer face is used.
    """
    normal = body_z(attitude)
    if max_cone >= 0.5 * math.pi:
        target = wanted if dot(wanted, normal) >= 0.0 else scale(-1.0, wanted)
        return swing(attitude, normal, _approach(normal, target, max_turn))
    axis = sunlight if dot(normal, sunlight) >= 0.0 else scale(-1.0, sunlight)
    target = _approach(axis, wanted if dot(wanted, axis) >= 0.0 else scale(-1.0, wanted), max_cone)
    # The Sun's motion can leave the sail just outside the cone. Getting back in comes first.
    inside = _approach(normal, _approach(axis, normal, max_cone), max_turn)
    spare = max(max_turn - angle_between(normal, inside), 0.0)
    return swing(attitude, normal, _approach(inside, target, spare))


@kernel
def _approach(start: Vector, target: Vector, most: float) -> Vector:
    apart = subtract(target, start)
    if dot(apart, apart) < 0.4 * most * most:  # an arc is under π/2 times its chord
        return target
    return target if angle_between(start, target) <= most else tilt(start, target, most)
