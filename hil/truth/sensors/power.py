"""The power."""

from hil.truth.sensors.sensor import Sensor

SENSORS: tuple[Sensor, ...] = ()
