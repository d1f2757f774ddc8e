"""The keys of real spacecraft, for the tests of idle keys."""

from tests.support.avionics_keys import (
    attitude_sensors,
    commands,
    faces,
    orbit_sensors,
    pointing,
    power,
)

PARTS = orbit_sensors, attitude_sensors, faces, commands, power, pointing
