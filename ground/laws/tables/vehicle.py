"""The section of a flight table that every law has."""

import math

from gnc.physics.constants import SOLAR_PRESSURE
from gnc.records import Record
from gnc.vehicle import Vehicle
from ground.mission.common import Mission

# The board keeps this far inside the cone limit, to cover the error of its series for the Sun.
SUN_MARGIN = math.radians(0.08)


def vehicle_record(
    mission: Mission, sun: Record, push_follows_sun: bool = True, sun_margin: float = SUN_MARGIN
) -> Vehicle:
    sail = mission.sail
    vehicle = Vehicle.new()
    needs_margin = sail.max_cone < math.pi / 2 and sun["mean_motion"] != 0
    vehicle.step, vehicle.sun = mission.step, sun
    vehicle.b[:] = sail.lit_optics.coefficients
    vehicle.push = SOLAR_PRESSURE * sail.area_to_mass
    vehicle.push_follows_sun = push_follows_sun
    vehicle.max_cone = sail.max_cone - sun_margin * needs_margin
    vehicle.max_turn = min(sail.max_slew * mission.step, math.pi)
    vehicle.actuators.lightness[:] = 1.0
    noise = mission.truth.position_noise + mission.truth.velocity_noise * mission.step
    vehicle.largest_jump = 1e4 + 15 * noise
    vehicle.silence = mission.bench.silence
    return vehicle
