"""Sails that are not steered, to compare the laws with: held still, tumbling or spinning."""

import math

from gnc.block import Core
from gnc.guidance.law import Law
from gnc.jit import kernel
from gnc.physics.sun import sun_axes, sun_position
from gnc.physics.vectors import Vector, combine, cross, dot, load, unit
from gnc.records import Array, Struct, array


class BaselineSettings(Struct):
    normal: Array = array(3)
    tumble_rate: float  # turns a second; 0 to hold
    spin_axis: Array = array(3)  # which `normal` turns about; zeros to visit all attitudes
    in_sun_frame: int  # whether those two are, or in EME2000


_GOLDEN = (math.sqrt(5.0) - 1.0) / 2.0


@kernel
def guide(core: Core[BaselineSettings, object], grid: Array, sunlight: Vector) -> Vector:
    settings, state = core.settings, core.state
    if settings.tumble_rate == 0.0:
        return load(settings.normal)
    turns = settings.tumble_rate * state.time
    if load(settings.spin_axis) != (0.0, 0.0, 0.0):
        return _spinning_normal(core, math.tau * turns)
    # Height and azimuth advance evenly and never in step, which visits all attitudes alike.
    z = abs(4.0 * (_GOLDEN * turns % 1.0) - 2.0) - 1.0
    azimuth = math.tau * turns
    return math.sqrt(1.0 - z * z) * math.cos(azimuth), math.sqrt(1.0 - z * z) * math.sin(azimuth), z


@kernel
def _spinning_normal(core: Core[BaselineSettings, object], angle: float) -> Vector:
    axis, start = unit(load(core.settings.spin_axis)), unit(load(core.settings.normal))
    turned = combine(math.cos(angle), start, math.sin(angle), cross(axis, start))
    normal = combine(1.0, turned, (1.0 - math.cos(angle)) * dot(axis, start), axis)
    if not core.settings.in_sun_frame:
        return normal
    sun = core.vehicle.sun
    y, z, x = sun_axes(sun_position(sun, core.state.time), load(sun.axes[2]))
    return combine(normal[0], x, 1.0, combine(normal[1], y, normal[2], z))


LAW = Law("baseline", guide, BaselineSettings.dtype, first_added="spin_axis")
