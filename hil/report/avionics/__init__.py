"""What real sensors, constraints, power and commands add to a run's report and its steps.csv."""

from typing import Any

from hil.report.avionics import attitude_sensors, commands, orbit_sensors, pointing, power

_PARTS = orbit_sensors, attitude_sensors, pointing, power, commands


def from_each(function: str, subject: Any) -> list[Any]:
    """What that function gives, of each part that has it."""
    return [getattr(each, function)(subject) for each in _PARTS if hasattr(each, function)]
