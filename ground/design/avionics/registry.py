"""Each module has `section(mission, table)` and `advice(mission, designed)`."""

from ground.design.avionics import (
    actuators,
    attitude_sensors,
    commands,
    faces,
    orbit_sensors,
    phase,
    pointing,
    power,
)

_MODULES = orbit_sensors, attitude_sensors, actuators, faces, commands, power, pointing, phase
FEATURES = {module.__name__.rpartition(".")[2]: module for module in _MODULES}
